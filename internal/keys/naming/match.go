package naming

import "strings"

// A Match is what the names say for a reference from one column to another.
type Match struct {
	// Table compares the column's name with the parent table's, and Key with the parent column's.
	Table, Key Overlap
	// Same says that the two columns have one name, which is more than a bare id.
	Same bool
	// SameMarker says that both names end in one marker, and OtherMarker that one is an id and the other a code.
	SameMarker, OtherMarker bool
	// Agent is true of manager_id for a table of people, and Relative of parent_id for its own table.
	// User is true of created_by for a table of those who log in.
	Agent, Relative, User bool
	// Strength sums these up, from 0 to 1, and Kind says which counted most.
	Strength float64
	Kind     Kind
}

// A Kind is the way in which a column's name points to a key.
type Kind int

// The kinds of match.
const (
	None      Kind = iota
	TableName      // customer_id for customers.id
	KeyName        // isbn for books.isbn
	Role           // manager_id for employees.id, parent_id for its own table
)

func (m *Match) offer(kind Kind, strength float64) {
	if strength > m.Strength {
		m.Strength, m.Kind = strength, kind
	}
}

// Match compares the name of the child column with those of a key column and its table.
func (n *Names) Match(child, key Place) (m Match) {
	c, k := n.at(child), n.at(key)
	from, to := n.tables[child.Table], n.tables[key.Table]
	if c.marker != "" && k.marker != "" {
		m.SameMarker, m.OtherMarker = c.marker == k.marker, c.isMarkerStrong != k.isMarkerStrong
	}
	if len(c.words) == 0 {
		return m
	}
	context := from.words
	if from == to && len(c.words) < 2 {
		context = nil // with no role, a part of its own table's name does not stand for the whole
	}
	if c.initials&to.initials != 0 {
		m.Table = to.overlap(c, context, k.words)
	}
	if c.initials&k.initials != 0 {
		m.Key = c.overlap(&k.phrase, nil, nil)
	}
	if c.literal != "" && to.literal != "" {
		if strings.HasSuffix(c.literal, to.literal) {
			m.Table = Overlap{Found: 1, Likeness: 1, Head: true, Roles: min(1, len(c.literal)-len(to.literal))}
		} else {
			m.Table.Likeness *= 0.7
		}
	}
	m.Same = c.isSame(k)
	m.User = to.isOfLogins && (c.isAuthor || c.marker == "uid")
	m.Agent = m.User || to.isOfPeople && c.isAgent
	m.Relative = from == to && c.hasWordOf(relatives) && n.ClaimedElsewhere(child) < 0.6
	n.sumUp(&m, child, key)
	return m
}

// isSame is false of a bare id. Two tables may have the same initials, and then c_id is the name of both their keys.
func (c *column) isSame(key *column) bool {
	return len(c.words) > 0 && c.spelling == key.spelling && (c.literal == key.literal || key.literal == "") && (!c.isPrefixOnly() || !key.isPrefixOnly())
}

func (n *Names) sumUp(m *Match, child, key Place) {
	c, k, to := n.at(child), n.at(key), n.tables[key.Table]
	m.offer(TableName, m.Table.Strength())
	switch {
	case m.Same && c.marker != "":
		m.offer(KeyName, 1)
	case m.Same: // a name such as title counts for less, the more tables have it as their key
		m.offer(KeyName, 0.75/float64(max(1, to.dialect.keyed[k.spelling])))
	case k.marker != "" && !c.isPrefixOnly():
		m.offer(KeyName, 0.85*m.Key.Strength())
	}
	if c.endsIn(to.head()) || k.marker != "" && len(k.words) == 1 && c.endsIn(k.words[0]) {
		m.offer(KeyName, 0.65)
	}
	if child.Table == key.Table && c.marker != k.marker && len(c.words) <= len(to.words) {
		m.Strength /= 2 // page_number beside page_id is another of the row's own numbers
	}
	if m.Relative {
		m.offer(Role, 0.8)
	}
	if m.Agent {
		m.offer(Role, 0.5+0.25/float64(len(to.words)))
	}
	if m.User {
		m.offer(Role, 0.7+0.15/float64(len(to.words)))
	}
	if m.OtherMarker {
		m.Strength *= 0.9 // product_code is more likely products.code than products.id
	}
}

// MatchPart is the strength of a match for one column of a composite key, where even a common name counts if it is the same.
func (n *Names) MatchPart(child, key Place) float64 {
	if n.at(child).isSame(n.at(key)) {
		return 1
	}
	m := n.Match(child, key)
	return m.AsPart()
}

// AsPart is MatchPart, for a match that is at hand.
func (m *Match) AsPart() float64 {
	if m.Same {
		return 1
	}
	return max(m.Strength, 0.9*m.Key.Strength())
}

// MatchValue is the strength with which a value, such as the type beside a polymorphic reference, spells a table's name.
func (n *Names) MatchValue(value string, table int) float64 {
	return n.tables[table].overlap(&column{phrase: phrase{words: Words(value)}}, nil, nil).Strength()
}

// Letters compares names letter by letter, whatever their words. It gives the longest stretch that the column's name
// shares with the table's or the key's, as a share of that name and of the column's own.
func (n *Names) Letters(child, key Place) (ofTable, ofKey, ofColumn float64) {
	column := n.at(child).joined
	share := func(name string) float64 {
		run := commonRun(column, name)
		if run < 3 {
			return 0
		}
		ofColumn = max(ofColumn, float64(run)/float64(len(column)))
		return float64(run) / float64(len(name))
	}
	ofTable, ofKey = share(n.tables[key.Table].joined), share(n.at(key).joined)
	return ofTable, ofKey, ofColumn
}
