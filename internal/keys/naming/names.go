// Package naming reads the names of tables and columns for evidence of what refers to what.
//
// It learns a schema's own conventions first (prefixes, words run together, the word that marks an identifier), and
// reduces each name to the words that say what it is about. Names such as c1 and c2 reduce to nothing.
package naming

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Table is the names of one table.
type Table struct {
	Name    string
	Columns []string
}

// A Place is a column, by the positions of its table and of itself.
type Place struct{ Table, Column int }

// Names is the reading of one schema.
type Names struct {
	tables  []table
	markers map[string]bool // true for a strong one
	leading map[string]int  // how many tables start with a column of this spelling
	keyed   map[string]int  // how many have one as their primary key
	heads   map[string]int  // how many tables' names end in this word
	spoken  vocabulary      // the words of all column names
	byWord  map[byte][]int  // the tables that have a word with this first byte
}

type table struct {
	words   []string
	columns []column
}

type column struct {
	spelling    string   // the name without case, punctuation or the table's prefix
	prefix      string   // what every column of the table starts with
	words       []string // without markers
	marker      string
	markerFirst bool // id_client, in languages that put qualifiers last
}

// Read learns the conventions of a schema.
func Read(tables []Table) *Names {
	n := &Names{tables: make([]table, len(tables)), leading: map[string]int{}, heads: map[string]int{}, spoken: vocabulary{}, byWord: map[byte][]int{}}
	var tableNames, columnNames []string
	for _, given := range tables {
		tableNames, columnNames = append(tableNames, given.Name), append(columnNames, given.Columns...)
	}
	tableWords := vocabulary{}
	for t, words := range splitAll(tableNames, placeholder(tableNames, 0.7)) {
		n.tables[t].words = words
		for _, word := range words {
			tableWords[word] = true
		}
	}
	everywhere := placeholder(columnNames, 0.5)
	for t, given := range tables {
		n.tables[t].columns = readColumns(splitAll(given.Columns, cmp.Or(everywhere, placeholder(given.Columns, 1))), tableWords)
	}
	n.dropFillers()
	n.learnMarkers()
	n.separate()
	n.dropFillers()
	n.eachColumn(func(c *column) {
		for _, word := range c.words {
			n.spoken[word] = true
		}
	})
	for t, table := range n.tables {
		if len(table.columns) > 0 {
			n.leading[table.columns[0].spelling]++
		}
		if len(table.words) > 0 {
			n.heads[table.words[len(table.words)-1]]++
		}
		for _, word := range table.words {
			n.byWord[word[0]] = append(n.byWord[word[0]], t)
		}
	}
	return n
}

// SetKeys says which columns are primary keys by themselves, which Match needs to know.
func (n *Names) SetKeys(keys []Place) {
	n.keyed = map[string]int{}
	for _, key := range keys {
		n.keyed[n.at(key).spelling]++
	}
}

// placeholder returns the word that, with a number, makes at least the given share of the names: the c of c1, c2, c3.
func placeholder(names []string, share float64) string {
	count := map[string]int{}
	for _, name := range names {
		if words := split(name); len(words) == 1 && strings.ContainsAny(name, "0123456789") {
			if count[words[0]]++; count[words[0]] >= 3 && float64(count[words[0]]) >= share*float64(len(names)) {
				return words[0]
			}
		}
	}
	return ""
}

// splitAll gives the singular words of each name, and none for a placeholder.
func splitAll(names []string, placeholder string) [][]string {
	const longest = 12 // words; a longer name is a sentence, and would only cost time
	all := make([][]string, len(names))
	for i, name := range names {
		words := split(name)
		if len(words) == 1 && words[0] == placeholder {
			continue
		}
		for _, word := range words[:min(len(words), longest)] {
			all[i] = append(all[i], singular(word))
		}
	}
	return all
}

// readColumns drops the prefix that all of a table's columns share, unless it names a table or is all that a column has.
func readColumns(all [][]string, tableWords vocabulary) []column {
	prefix := sharedPrefix(all)
	if tableWords[prefix] && len(prefix) > 2 || strongMarkers[prefix] {
		prefix = ""
	}
	columns := make([]column, len(all))
	for i, words := range all {
		if prefix != "" {
			rest := words[1:]
			if words[0] != prefix {
				rest = append([]string{words[0][len(prefix):]}, rest...)
			}
			if words = rest; len(rest) == 1 && (strongMarkers[rest[0]] || weakMarkers[rest[0]]) {
				words = []string{prefix, rest[0]}
			}
		}
		columns[i] = column{spelling: strings.Join(words, ""), prefix: prefix, words: words}
	}
	return columns
}

// sharedPrefix finds the l of l_orderkey and l_tax, or the cus of cusno, cusname, cuszip and custel.
func sharedPrefix(all [][]string) string {
	if len(all) < 2 || slices.ContainsFunc(all, func(words []string) bool { return len(words) == 0 }) {
		return ""
	}
	prefix, apart, glued := all[0][0], true, len(all) >= 4
	for _, words := range all {
		apart = apart && len(words) > 1 && words[0] == all[0][0]
		for !strings.HasPrefix(words[0], prefix) {
			_, size := utf8.DecodeLastRuneInString(prefix)
			prefix = prefix[:len(prefix)-size]
		}
	}
	for _, words := range all {
		glued = glued && len(words[0]) > len(prefix)
	}
	if apart && len(prefix) <= 4 || glued && len(prefix) <= 3 && len(prefix)*len(all) >= 8 {
		return prefix
	}
	return ""
}

// dropFillers removes from table names the words that do not tell one table from another.
func (n *Names) dropFillers() {
	for changed := true; changed; {
		first, alone := map[string]int{}, map[string]bool{}
		for _, t := range n.tables {
			if len(t.words) > 0 {
				first[t.words[0]]++
				alone[t.words[0]] = alone[t.words[0]] || len(t.words) == 1
			}
		}
		changed = false
		for i, t := range n.tables {
			if len(t.words) > 1 && !alone[t.words[0]] && first[t.words[0]] > max(1, len(n.tables)*2/3) {
				n.tables[i].words, changed = t.words[1:], true
			}
		}
	}
	for i, t := range n.tables {
		kept := slices.DeleteFunc(slices.Clone(t.words), func(w string) bool { return fillers[w] || len(w) == 1 })
		if len(kept) > 0 {
			n.tables[i].words = kept
		}
	}
}

// isPrefixOnly is true of c_id, beside c_name.
func (c *column) isPrefixOnly() bool { return len(c.words) == 1 && c.words[0] == c.prefix }

func (n *Names) at(p Place) *column { return &n.tables[p.Table].columns[p.Column] }

// Marked says how plainly a column's name calls it an identifier: 1 for customer_id, a half for zip_code, else 0.
func (n *Names) Marked(p Place) float64 {
	switch marker := n.at(p).marker; {
	case marker == "":
		return 0
	case n.markers[marker]:
		return 1
	}
	return 0.5
}

// IsMeasure reports whether a column is named as a quantity or a flag.
func (n *Names) IsMeasure(p Place) bool {
	c := n.at(p)
	return c.marker == "" && len(c.words) > 0 && (measures[c.words[len(c.words)-1]] || tests[c.words[0]])
}

// IsRole reports whether a column is named for the part that a person, or another row of its table, plays.
func (n *Names) IsRole(p Place) bool {
	return slices.ContainsFunc(n.at(p).words, func(w string) bool { return agents[w] || relatives[w] })
}

// IsScoped reports whether a table starts as (tenant_id, id) does: with a column that others start with too, and
// then a bare identifier, which is meant to be unique only beside it.
func (n *Names) IsScoped(table int) bool {
	columns := n.tables[table].columns
	return len(columns) > 1 && len(columns[0].words) > 0 && len(columns[1].words) == 0 && columns[1].marker != "" &&
		n.leading[columns[0].spelling] >= max(3, 2*n.leading[columns[1].spelling])
}

// Spelling is a column's name without what varies between tables. It is empty where the name says nothing.
func (n *Names) Spelling(p Place) string {
	if c := n.at(p); len(c.words) > 0 {
		return c.spelling
	}
	return ""
}
