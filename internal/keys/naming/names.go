// Package naming reads the names of tables and columns for evidence of what refers to what.
//
// It learns a schema's own conventions first (prefixes, words run together, the word that marks an identifier), and
// reduces each name to the words that say what it is about. Names such as c1 and c2 reduce to nothing.
package naming

import (
	"cmp"
	"slices"
	"strings"
)

// A Table is the names of one table. Tables with the same Folder follow the same conventions.
type Table struct {
	Name, Folder string
	Columns      []string
}

// A Place is a column, by the positions of its table and of itself.
type Place struct{ Table, Column int }

// Names is the reading of some tables' names. After SetKeys it is safe for concurrent use.
type Names struct {
	tables  []*table
	columns [][]column       // those of each table, a step nearer
	byName  map[string][]int // by the words run together, and by the literal name
	byKey   map[string][]int // by the spelling of the primary key
}

// A dialect is the tables that were named together, and their conventions.
type dialect struct {
	tables  []*table
	markers map[string]bool // true for a strong one
	leading map[string]int  // how many tables start with a column of this spelling
	keyed   map[string]int  // how many have one as their primary key
	spelled map[string]int  // how many have one anywhere
	heads   map[string]int  // how many tables' names end in this word
	spoken  vocabulary      // the words of all column names
	people  []int           // the tables that list people
}

type table struct {
	position int
	dialect  *dialect
	phrase
	joined   string // the words run together
	literal  string // for a name with a number in it, its letters and digits
	columns  []column
	topic    topic
	initials initials
	// isOfPeople and isOfLogins go by the last word.
	isOfPeople, isOfLogins bool
}

type column struct {
	joined            string // the words run together
	spelling          string // the name without case, punctuation or the table's prefix
	literal           string // for a name with a number in it, its letters and digits without the marker
	prefix            string // what every column of the table starts with
	phrase                   // without markers
	marker            string
	initials          initials
	isMarkerStrong    bool
	isMeasure         bool
	topic             topic
	isAuthor, isAgent bool     // whether it has a word of those lists
	isPlural          bool     // whether the name ends in a plural
	markerFirst       bool     // id_client, in languages that put qualifiers last
	targets           []target // the tables of its dialect that the words spell, best first
}

// fewestInDialect is the number of tables from which a folder has conventions of its own. Smaller folders are read as one.
const fewestInDialect = 3

// Read learns the conventions of each folder of tables.
func Read(tables []Table) *Names {
	n := &Names{tables: make([]*table, len(tables)), byName: map[string][]int{}}
	sizes, members := map[string]int{}, map[string][]int{}
	for _, t := range tables {
		sizes[t.Folder]++
	}
	for i, t := range tables {
		folder := ""
		if sizes[t.Folder] >= fewestInDialect {
			folder = "/" + t.Folder
		}
		members[folder] = append(members[folder], i)
	}
	for _, positions := range members {
		for _, t := range readDialect(tables, positions).tables {
			n.tables[t.position] = t
		}
	}
	for i, t := range n.tables {
		n.columns = append(n.columns, t.columns)
		for _, name := range []string{t.joined, t.literal} {
			if name != "" {
				n.byName[name] = append(n.byName[name], i)
			}
		}
	}
	return n
}

func readDialect(tables []Table, positions []int) *dialect {
	d := &dialect{leading: map[string]int{}, spelled: map[string]int{}, heads: map[string]int{}, spoken: vocabulary{}}
	var tableNames, columnNames []string
	for _, at := range positions {
		tableNames, columnNames = append(tableNames, tables[at].Name), append(columnNames, tables[at].Columns...)
	}
	tableWords := vocabulary{}
	for i, words := range splitAll(tableNames, placeholder(tableNames, 0.7)) {
		d.tables = append(d.tables, &table{position: positions[i], dialect: d, phrase: phrase{words: words}, literal: literal(tableNames[i])})
		for _, word := range words {
			tableWords[word] = true
		}
	}
	everywhere := placeholder(columnNames, 0.5)
	for _, t := range d.tables {
		names := tables[t.position].Columns
		t.columns = readColumns(splitAll(names, cmp.Or(everywhere, ownPlaceholder(names))), tableWords)
		for i, name := range names {
			if t.columns[i].spelling != "" {
				t.columns[i].literal = literal(name)
				words := split(name)
				t.columns[i].isPlural = singular(words[len(words)-1]) != words[len(words)-1]
			}
		}
	}
	d.dropFillers()
	d.learnMarkers()
	d.separate()
	d.dropFillers()
	d.count()
	d.intern()
	d.findTargets()
	return d
}

func (d *dialect) count() {
	d.eachColumn(func(c *column) {
		d.spelled[c.spelling]++
		c.initials = initialsOf(c.words)
		c.isMarkerStrong = d.markers[c.marker]
		c.isMeasure = c.marker == "" && len(c.words) > 0 && (measures[c.words[len(c.words)-1]] || tests[c.words[0]] || slices.Contains(c.words, "per"))
		c.topic = topics[c.subject()]
		c.isAuthor = c.hasWordOf(authors)
		c.isAgent = c.hasWordOf(agents)
		for _, word := range c.words {
			d.spoken[word] = true
		}
	})
	for _, t := range d.tables {
		if len(t.columns) > 0 {
			d.leading[t.columns[0].spelling]++
		}
		if len(t.words) > 0 {
			d.heads[t.head()]++
		}
		t.topic = t.findTopic()
		t.initials = initialsOf(t.words)
		t.isOfPeople, t.isOfLogins = people[t.head()], logins[t.head()]
		if t.isOfPeople {
			d.people = append(d.people, t.position)
		}
	}
}

// intern completes the phrases, and makes equal names share their memory. Comparing a column with thousands of others then stays in the cache.
func (d *dialect) intern() {
	texts := map[string]string{}
	shared := func(text string) string {
		if _, ok := texts[text]; !ok {
			texts[text] = text
		}
		return texts[text]
	}
	phrases := map[string][]string{}
	sharedWords := func(words []string) []string {
		said := strings.Join(words, " ")
		if _, ok := phrases[said]; !ok {
			phrases[said] = nil
			for _, word := range words {
				phrases[said] = append(phrases[said], shared(word))
			}
		}
		return phrases[said]
	}
	for _, t := range d.tables {
		t.phrase = d.phraseOf(sharedWords(t.words))
		t.joined = strings.Join(t.words, "")
	}
	d.eachColumn(func(c *column) {
		c.phrase = d.phraseOf(sharedWords(c.words))
		c.joined = shared(strings.Join(c.words, ""))
		c.spelling = shared(c.spelling)
		c.marker = shared(c.marker)
	})
}

// head is the last word of a table's name, which in English says what kind of thing a row is.
func (t *table) head() string {
	if len(t.words) == 0 {
		return ""
	}
	return t.words[len(t.words)-1]
}

// SetKeys says which columns are primary keys by themselves, which Match and Targets need to know.
func (n *Names) SetKeys(keys []Place) {
	n.byKey = map[string][]int{}
	for _, t := range n.tables {
		if t == t.dialect.tables[0] {
			t.dialect.keyed = map[string]int{}
		}
	}
	for _, key := range keys {
		n.tables[key.Table].dialect.keyed[n.at(key).spelling]++
		if spelling := n.Spelling(key); spelling != "" {
			n.byKey[spelling] = append(n.byKey[spelling], key.Table)
		}
	}
}

func (n *Names) at(p Place) *column { return &n.columns[p.Table][p.Column] }
