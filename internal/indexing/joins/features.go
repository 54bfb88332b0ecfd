package joins

import (
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// clues are what is known of a match, from which its features and its reason are made.
type clues struct {
	*Match
	child, parent     *Side
	names             *naming.Names
	childAt, parentAt naming.Place
	named             naming.Match
	backward          float64 // how well the parent's name points to the child
	evidence          float64 // of the values, softened
	kind              features.Kind
}

// readClues reads the names of the tables that the matches of one column lie in, together.
func readClues(matches []*Match) []clues {
	var tables []naming.Table
	numbers := map[*indexing.Table]int{}
	placeOf := func(s *Side) naming.Place {
		table := s.Table
		if table.Identity != "" && table.Identity == matches[0].Mine.Table.Identity {
			table = matches[0].Mine.Table
		}
		if _, ok := numbers[table]; !ok {
			numbers[table] = len(tables)
			tables = append(tables, naming.Table{Name: bareName(table), Folder: folderOf(table)})
			for _, c := range table.Columns {
				tables[len(tables)-1].Columns = append(tables[len(tables)-1].Columns, c.Name)
			}
		}
		t := &tables[numbers[table]]
		if !slices.Contains(t.Columns, s.Name) { // the file has changed since it was indexed
			t.Columns = append(t.Columns, s.Name)
		}
		return naming.Place{Table: numbers[table], Column: slices.Index(t.Columns, s.Name)}
	}
	all := make([]clues, len(matches))
	var keys []naming.Place
	for i, m := range matches {
		c := &all[i]
		c.Match = m
		c.child, c.parent = m.Sides()
		c.childAt, c.parentAt = placeOf(c.child), placeOf(c.parent)
		if c.parent.IsUnique() && c.parent.Position == 0 && !slices.Contains(keys, c.parentAt) {
			keys = append(keys, c.parentAt)
		}
	}
	names := naming.Read(tables)
	names.SetKeys(keys)
	for i := range all {
		c := &all[i]
		c.names, c.named, c.backward = names, names.Match(c.childAt, c.parentAt), names.Match(c.parentAt, c.childAt).Strength
		c.kind = c.Mine.statistics().Kind
		shared := max(1, min(int64(math.Round(c.Shared)), c.child.Distinct, c.parent.Distinct))
		counts := features.Candidate{Distinct: c.child.Distinct, ToDistinct: c.parent.Distinct, Shared: shared}
		if c.Theirs.Table.Rows >= 0 || c.kind != features.Integer {
			c.evidence = features.Soften(features.ValueEvidence(&counts, c.child.statistics(), c.parent.statistics()))
		}
	}
	return all
}

// statistics gives a column as the evidence of values takes it.
func (s *Side) statistics() *features.Column {
	c := &features.Column{Distinct: s.Distinct, Kind: features.Text, Length: float64(s.Length)}
	is := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(s.Type, name) })
	}
	switch {
	case s.Integers:
		c.Kind, c.Integers = features.Integer, evenlySpread{s.Min, s.Max, min(s.Distinct, s.Max-s.Min+1)}
	case is("DATE", "TIME"):
		c.Kind = features.Temporal
	case is("FLOAT", "DOUBLE", "DECIMAL", "BOOLEAN", "INTERVAL"):
		c.Kind = features.Other
	case s.Length == 0: // a UUID, bytes or a huge integer
		c.Length = 16
	}
	return c
}

// evenlySpread stands for integers of which only the ends and the number are known.
type evenlySpread struct{ min, max, count int64 }

func (s evenlySpread) Min() int64 { return s.min }
func (s evenlySpread) Max() int64 { return s.max }

func (s evenlySpread) Runs() int64 { return min(s.count, s.max-s.min+2-s.count) }

func (s evenlySpread) Rank(v int64) int64 {
	switch {
	case v < s.min:
		return 0
	case v >= s.max:
		return s.count
	}
	return 1 + int64(float64(v-s.min)/float64(s.max-s.min)*float64(s.count-1))
}

// isCounter reports whether the column numbers its rows from 0 or 1, as any table may.
func (s *Side) isCounter() bool {
	return s.Integers && s.IsUnique() && s.Min >= 0 && s.Min <= 1 && 10*s.Distinct >= 9*s.Max
}

// FeatureNames lists the features in the order of Match.Features.
func FeatureNames() (names []string) {
	side := &Side{Table: &indexing.Table{Columns: make([]indexing.Column, 1)}}
	readClues([]*Match{{Mine: side, Theirs: side}})[0].describe(func(name string, _ float64) { names = append(names, name) })
	return names
}

// describe gives every feature, always in the same order.
func (c *clues) describe(add func(name string, value float64)) {
	add("bias", 1)
	c.describeValues(add)
	c.describeKeys(add)
	c.describeNames(add)
}

func (c *clues) describeValues(add func(string, float64)) {
	isText, isInteger := one(c.kind == features.Text), one(c.kind == features.Integer)
	size, coverage := math.Log(float64(max(1, c.child.Distinct))), min(1, max(c.Shared, 0.5)/float64(max(1, c.parent.Distinct)))
	add("text", isText)
	add("temporal", one(c.kind == features.Temporal))
	add("fraction", one(c.kind == features.Other))
	add("containment", c.Containment(c.Shared))
	add("may_be_whole", one(c.Containment(c.Upper) > 0.999))
	add("nearly_whole", one(c.Containment(c.Upper) > 0.9))
	add("coverage", coverage)
	add("log_coverage", math.Log(coverage))
	add("log_containment", math.Log(c.Containment(max(c.Shared, 0.5))))
	add("one_value", one(c.child.Distinct == 1))
	add("integer_values", isInteger*size)
	add("text_values", isText*min(size, 5))
	add("integer_evidence", isInteger*c.evidence)
	add("text_evidence", isText*c.evidence)
	add("prose", one(c.Mine.Length > 40))
	add("same_type", one(c.child.Type == c.parent.Type))
	bothIntegers := c.child.Integers && c.parent.Integers
	add("same_maximum", one(bothIntegers && c.child.Max == c.parent.Max))
	add("beyond_the_parent", one(bothIntegers && (c.child.Max > c.parent.Max || c.child.Min < min(0, c.parent.Min))))
	// The more tables lie as near as this one, the less likely it is to be the right one.
	distance := math.Log(float64(max(c.neighbours, 10)) / 10)
	add("distance", distance)
	add("distance_of_text", isText*distance)
	add("distance_unless_named", (1-c.named.Strength)*distance)
	add("outside_my_folder", one(c.isOutside))
	add("outside_unless_named", (1-c.named.Strength)*one(c.isOutside))
	add("same_table", one(c.childAt.Table == c.parentAt.Table))
}

func (c *clues) describeKeys(add func(string, float64)) {
	add("undescribed", one(c.Theirs.Table.Rows < 0))
	add("refers_to_mine", one(c.RefersToMine))
	add("parent_unique", one(c.parent.IsUnique()))
	add("parent_nearly_unique", one(c.parent.isKey()))
	add("parent_repeats", math.Log(max(1, float64(c.parent.Values)/float64(max(1, c.parent.Distinct)))))
	add("parent_has_nulls", one(c.parent.Values < c.parent.Table.Rows))
	add("parent_first", one(c.parent.Position == 0 && c.parent.Table.Rows >= 0))
	add("parent_first_and_unique", one(c.parent.Position == 0 && c.parent.IsUnique()))
	add("parent_position", math.Log1p(float64(c.parent.Position)))
	add("parent_counter", one(c.parent.isCounter()))
	add("child_unique", one(c.child.IsUnique()))
	add("child_first_and_unique", one(c.child.Position == 0 && c.child.IsUnique()))
	add("both_counters", one(c.parent.isCounter() && c.child.isCounter()))
}

func (c *clues) describeNames(add func(string, float64)) {
	n := c.names
	ofTable, ofKey, ofColumn := n.Letters(c.childAt, c.parentAt)
	add("name", c.named.Strength)
	add("name_is_plain", one(c.named.Strength > 0.95))
	add("name_and_key", c.named.Strength*one(c.parent.isKey()))
	add("name_of_table", c.named.Table.Strength())
	add("name_of_key", c.named.Key.Strength())
	add("name_of_role", one(c.named.Agent || c.named.Relative))
	add("name_points_to_mine", c.named.Strength*one(c.RefersToMine))
	add("name_backward", c.backward)
	add("same_name", one(c.named.Same))
	add("same_spelling", one(c.child.Name == c.parent.Name && !n.IsBare(c.childAt)))
	add("same_generic_name", one(c.named.Same && n.IsGeneric(c.childAt)))
	add("same_style", one(styleOf(c.child.Table) == styleOf(c.parent.Table)))
	add("letters_of_table", ofTable)
	add("letters_of_key", ofKey)
	add("letters_of_column", ofColumn)
	add("kinship", n.Kinship(c.childAt.Table, c.parentAt.Table)*one(c.childAt.Table != c.parentAt.Table))
	add("child_marked", n.Marked(c.childAt))
	add("parent_marked", n.Marked(c.parentAt))
	add("child_own_key", n.Owns(c.childAt))
	add("parent_own_key", n.Owns(c.parentAt))
	add("child_bare", one(n.IsBare(c.childAt)))
	add("quantity", one(c.isQuantity()))
}

func (c *clues) isQuantity() bool {
	return c.names.IsMeasure(c.childAt) || c.names.IsMeasure(c.parentAt)
}

// styleOf tells order_id from OrderId and ORDERID. The tables of one schema are mostly written in one style.
func styleOf(t *indexing.Table) (style [3]bool) {
	for _, c := range t.Columns {
		style[0] = style[0] || c.Name != strings.ToLower(c.Name)
		style[1] = style[1] || c.Name != strings.ToUpper(c.Name)
		style[2] = style[2] || style[0] && strings.Contains(c.Name, "_")
	}
	return style
}
