package naming

import (
	"slices"
	"strings"
)

// A Match is what the names say for one reference.
type Match struct {
	Strength float64 // from 0 to 1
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

// Match says how well the name of the child column points to a key of one column.
func (n *Names) Match(child, key Place) Match {
	c, k := n.at(child), n.at(key)
	from, to := n.tables[child.Table].words, n.tables[key.Table].words
	var best Match
	offer := func(kind Kind, strength float64) {
		if strength > best.Strength {
			best = Match{strength, kind}
		}
	}
	if child.Table == key.Table && len(c.words) < 2 {
		from = nil // with no role, a part of its own table's name does not stand for the whole
	}
	offer(TableName, n.mentions(c, to, from, k.words))
	offer(KeyName, n.sameName(c, k))
	if k.marker != "" {
		offer(KeyName, 0.85*n.mentions(c, k.words, nil, nil))
	}
	if child.Table == key.Table {
		if c.marker != k.marker && len(c.words) <= len(to) {
			best.Strength /= 2 // page_number beside page_id is another of the row's own numbers
		}
		if slices.ContainsFunc(c.words, func(w string) bool { return relatives[w] }) && n.bestTable(child, child.Table) < 0.7 {
			offer(Role, 0.8)
		}
	}
	if len(to) > 0 && people[to[len(to)-1]] && slices.ContainsFunc(c.words, func(w string) bool { return agents[w] }) {
		offer(Role, 0.5+0.25/float64(len(to)))
	}
	if len(to) > 0 && to[len(to)-1] == "user" && c.marker == "uid" {
		offer(Role, 0.85)
	}
	if c.marker != "" && k.marker != "" && n.markers[c.marker] != n.markers[k.marker] {
		best.Strength *= 0.9 // product_code is more likely products.code than products.id
	}
	if c.isPrefixOnly() && k.isPrefixOnly() {
		best.Strength = min(best.Strength, 0.5) // two tables may have the same initials
	}
	return best
}

// MatchParts is Match for a composite key.
func (n *Names) MatchParts(children, keys []Place) float64 {
	mean, least, spelled := 0.0, 1.0, true
	var role []string
	for i, child := range children {
		part := n.MatchPart(child, keys[i])
		mean, least = mean+part/float64(len(keys)), min(least, part)
		c, k := n.at(child), n.at(keys[i])
		rest := slices.DeleteFunc(slices.Clone(c.words), func(w string) bool { return slices.Contains(k.words, w) })
		spelled = spelled && k.spelling != "" && c.marker == k.marker && len(c.words)-len(rest) == len(k.words) &&
			(len(rest) == 0 || role == nil || slices.Equal(rest, role))
		if len(rest) > 0 {
			role = rest
		}
	}
	if spelled && least > 0 { // the key's names with one role throughout: from_country and from_city
		return max(0.95, (mean+least)/2)
	}
	return (mean + least) / 2
}

// MatchPart is Match for one column of a composite key, where even a common name counts if it is the same.
func (n *Names) MatchPart(child, key Place) float64 {
	c, k := n.at(child), n.at(key)
	if len(c.words) > 0 && c.spelling == k.spelling {
		return 1
	}
	return max(n.Match(child, key).Strength, 0.9*n.mentions(c, k.words, nil, nil))
}

// sameName discounts a name that is not plainly some one thing's identifier by the tables that have it as their key.
func (n *Names) sameName(c, k *column) float64 {
	switch {
	case c.spelling == "" || c.spelling != k.spelling:
		return 0
	case len(c.words) > 0 && c.marker != "":
		return 1
	case len(c.words) == 0 && n.markers[c.marker]:
		return 0
	}
	return 0.75 / float64(max(1, n.keyed[k.spelling]))
}

// Owns says, from 0 to 1, how plainly a column is named as the identifier of its own table.
func (n *Names) Owns(p Place) float64 {
	c, t := n.at(p), n.tables[p.Table].words
	if len(c.words) == 0 {
		return n.Marked(p)
	}
	own := n.mentions(c, t, nil, nil)
	if c.isPrefixOnly() {
		own = max(own, 0.7)
	}
	// In order_notes, order_id is part of the table's name but the whole of another's.
	if own < 0.5 || n.bestTable(p, p.Table) > own {
		return 0
	}
	return own
}

// Claimed says how well a column's name points to any table at all.
func (n *Names) Claimed(p Place) float64 { return n.bestTable(p, -1) }

func (n *Names) bestTable(p Place, except int) float64 {
	c, best := n.at(p), 0.0
	for _, word := range c.words {
		for _, t := range n.byWord[word[0]] {
			if t != except {
				best = max(best, n.mentions(c, n.tables[t].words, nil, nil))
			}
		}
	}
	return best
}

// Extends reports whether the child table is named after the parent, as order_lines is after orders.
func (n *Names) Extends(child, parent int) bool {
	c, p := strings.Join(n.tables[child].words, ""), strings.Join(n.tables[parent].words, "")
	return p != "" && len(c) > len(p) && strings.HasPrefix(c, p)
}

// Includes reports whether the parent table's name is some of the words of the child's, as in actor_film_links.
func (n *Names) Includes(child, parent int) bool {
	c, p := n.tables[child].words, n.tables[parent].words
	for from := 0; len(p) > 0 && len(c) > len(p) && from+len(p) <= len(c); from++ {
		if slices.Equal(c[from:from+len(p)], p) {
			return true
		}
	}
	return false
}

// mentions says, from 0 to 1, how well the column's words spell a name. Words of the name that the column leaves
// out may come from context, its own table's name: in products, type_id spells product_types. Or they may be ones
// that no column ever uses, such as the auth of auth_user. Words of the column that the name lacks are a role
// (billing_address_id), unless they are in key, the name of the column referred to.
func (n *Names) mentions(c *column, name, context, key []string) float64 {
	if len(c.words) == 0 || len(name) == 0 {
		return 0
	}
	var used uint64 // a bit for each of the column's words
	var matched, borrowed, unspoken, quality float64
	hasHead := false
	for i, word := range name {
		if at, like := closest(word, c.words); like > 0 {
			used, matched, quality = used|1<<at, matched+1, quality+like
			hasHead = i == len(name)-1
		} else if _, like := closest(word, context); like >= 0.8 {
			borrowed++
		} else if !n.spoken[word] {
			unspoken++
		}
	}
	strength := 0.0
	if matched > 0 {
		switch recall := (matched + borrowed) / float64(len(name)); {
		case recall == 1 && borrowed == 0:
			strength = 1
		case recall == 1 && (hasHead || c.markerFirst):
			strength = 0.9 + 0.08*min(1, borrowed/float64(len(context)))
		case hasHead && matched+borrowed+unspoken == float64(len(name)):
			strength = 0.88
		case hasHead && n.heads[name[len(name)-1]] == 1 && !generics[name[len(name)-1]]:
			strength = 0.8 // no other table is of this kind
		case hasHead:
			strength = 0.45 + 0.4*recall
		case matched+borrowed+1 == float64(len(name)) && generics[name[len(name)-1]] && n.heads[name[len(name)-2]] == 0:
			strength = 0.8 // package_id for package_types, where there are no packages
		default:
			strength = 0.25 + 0.4*matched/float64(len(name))
		}
		rest := c.unexplained(used, key)
		if rest < 1 && strength < 0.8 {
			rest *= 0.8 // each has a word that the other lacks: tax_type and phone_type
		}
		strength *= quality / matched * rest
	}
	if len(name) > 1 && strength < 1 {
		for at, word := range c.words {
			if contracts(word, name) {
				strength = max(strength, min(1, 0.5+0.08*float64(len(word)))*c.unexplained(1<<at, key))
			}
		}
	}
	if strength < 1 && len(c.words) > len(name) && contracts(name[0], c.words) && len(name) == 1 && len(name[0]) > 5 {
		strength = max(strength, 0.95)
	}
	return strength
}

// unexplained discounts a match for the column's other words. One on the side of the role costs little. One on the
// other side changes the subject: customer_type_id is not about customers.
func (c *column) unexplained(used uint64, key []string) float64 {
	factor := 1.0
	for i, word := range c.words {
		if used>>i&1 == 1 || slices.Contains(key, word) {
			continue
		}
		isRole := used>>i != 0
		if c.markerFirst {
			isRole = used&(1<<i-1) != 0
		}
		if isRole || qualifiers[word] {
			factor = min(0.85, factor*0.97)
		} else {
			factor *= 0.5
		}
	}
	return factor
}

// closest finds the last of the words that is most like word.
func closest(word string, words []string) (at int, like float64) {
	for i, other := range words {
		if l := likeness(word, other); l > 0 && l >= like {
			at, like = i, l
		}
	}
	return at, like
}

// Targets lists the tables that a column's name may point to.
func (n *Names) Targets(p Place) (tables []int) {
	for t := range n.tables {
		if len(tables) < 32 && n.mentions(n.at(p), n.tables[t].words, nil, nil) > 0.5 {
			tables = append(tables, t)
		}
	}
	return tables
}
