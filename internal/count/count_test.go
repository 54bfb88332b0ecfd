package count_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// plainSide counts the rows of each tuple in a map.
func plainSide(tables []*stagetest.Table, s side.Side) map[string]int64 {
	rows := map[string]int64{}
	for _, t := range tables {
		if !slices.Contains(side.PartsOf(s.Table), t.Name) {
			continue
		}
		for _, row := range t.Rows {
			cell := func(name string) string { return row[slices.Index(t.Header, name)] }
			var tuple []string
			for i, c := range s.Columns {
				value := cell(c.Name)
				if prefix, found := c.Reading.Find(reading.Prefix); found {
					value = strings.TrimPrefix(value, prefix.Text)
				}
				if value != "" && (s.NoParent == nil || !slices.Contains(s.NoParent[i], value)) {
					tuple = append(tuple, value)
				}
			}
			if len(tuple) == len(s.Columns) && (s.Where == nil || cell(s.Where.Column) == s.Where.Value) {
				rows[strings.Join(tuple, ",")]++
			}
		}
	}
	return rows
}

func plainOverlap(tables []*stagetest.Table, q count.Overlap) (o count.Overlapped) {
	children, parents := plainSide(tables, q.Child), plainSide(tables, q.Parent)
	o.Child.Distinct, o.Parent.Distinct = int64(len(children)), int64(len(parents))
	for tuple, rows := range children {
		o.Child.Rows += rows
		if parents[tuple] > 0 {
			o.Shared++
		} else if q.Depth == count.Orphans {
			o.OrphanRows += rows
		}
	}
	for _, rows := range parents {
		o.Parent.Rows += rows
		o.Parent.Duplicates += min(1, rows-1)
	}
	if q.Depth == count.Values {
		o.Child.Rows, o.Parent.Rows, o.Parent.Duplicates = 0, 0, 0
	}
	return o
}

func figures(o count.Overlapped) [7]int64 {
	return [...]int64{o.Child.Distinct, o.Child.Rows, o.Parent.Distinct, o.Parent.Rows, o.Parent.Duplicates, o.Shared, o.OrphanRows}
}

func someTables(rows int) []*stagetest.Table {
	return stagetest.Parse(fmt.Sprintf(`
== child
a,b,kind,code
%[1]dx {h1%%%[1]d},{h2%%3},k{h3%%2},C{h1%%%[1]d}
7x -1,,k0,N/A
== parent
a,b,code
%[1]dx {h4%%%[1]d},{h5%%3},C{i}
== more
a,b,code
50x {i*1000},1,D{i}
== digits
d
3x {i%%3}
== empty
a
`, rows))
}

func someOverlaps() (all []count.Overlap) {
	marked, typed, read := side.Of("child", "a"), side.Of("child", "a", "b"), side.Of("child", "code")
	marked.NoParent = [][]string{{"-1", "5"}}
	typed.Where = &side.Condition{Column: "kind", Value: "k1"}
	read.Columns[0].Reading = reading.Of(reading.Step{Op: reading.Prefix, Text: "C"})
	one, two := side.Of("parent", "a"), side.Of("parent", "a", "b")
	for _, pair := range [][2]side.Side{
		{side.Of("child", "a"), one}, {marked, one}, {read, one}, {side.Of("child", "code"), side.Of("parent", "code")},
		{side.Of("child", "a", "b"), two}, {side.Of("child", "b", "a"), two}, {typed, two}, {{}, two},
		{side.Of("child", "b"), side.Of("digits", "d")}, {side.Of("child", "a"), side.Of("digits", "d")}, {{}, side.Of("digits", "d")},
		{side.Of("empty", "a"), one}, {side.Of("more", "a"), side.Of("child", "a")}, {marked, side.Of(side.Whole([]string{"parent", "more"}), "a")},
	} {
		for _, depth := range []count.Depth{count.Values, count.Rows, count.Orphans} {
			all = append(all, count.Overlap{Child: pair[0], Parent: pair[1], Depth: depth})
		}
	}
	return all
}

// The sizes are those of a table that is held whole, and of one that is scanned.
func TestOverlapsEqualAPlainMap(t *testing.T) {
	for _, rows := range []int{700, 34000} {
		tables := someTables(rows)
		var first []count.Overlapped
		for _, limits := range []count.Limits{{}, {Memory: 3 << 20, Threads: 3}} {
			_, counter := stagetest.Describe(t, stagetest.ForKeys, limits, tables...)
			q := count.Questions{Wholes: []string{side.Whole([]string{"parent", "more"})}, Overlaps: someOverlaps()}
			together, err := counter.Answer(t.Context(), q)
			stagetest.Check(t, err)
			if first != nil {
				if !reflect.DeepEqual(together.Overlaps, first) {
					t.Errorf("%d rows: the answers change with %+v", rows, limits)
				}
				continue
			}
			first = together.Overlaps
			for i, overlap := range q.Overlaps {
				alone, err := counter.Answer(t.Context(), count.Questions{Overlaps: q.Overlaps[i : i+1]})
				stagetest.Check(t, err)
				if want := figures(plainOverlap(tables, overlap)); figures(first[i]) != want || !reflect.DeepEqual(alone.Overlaps[0], first[i]) {
					t.Errorf("%d rows, %+v: got %+v in a batch and %+v alone, want %v", rows, overlap, first[i], alone.Overlaps[0], want)
				}
			}
		}
	}
}

// Columns of integers that fill their ranges are counted by their places in those, and the others by their hashes.
func TestCountsOfIntegerTuplesEqualAPlainMap(t *testing.T) {
	tables := stagetest.Parse(`
== lines
order,line,far,some
34000x {i},{h1%3},{i*1000},{h2%2}
3x -4,-1,7,
2x 34001,3,7,1
`)
	_, counter := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, tables...)
	var q count.Questions
	for _, columns := range [][]string{{"order", "line"}, {"line", "order"}, {"line", "line", "order"}, {"far", "line"}, {"line", "some"}} {
		for _, depth := range []count.Depth{count.Values, count.Rows} {
			q.Overlaps = append(q.Overlaps, count.Overlap{Parent: side.Of("lines", columns...), Depth: depth})
		}
	}
	a, err := counter.Answer(t.Context(), q)
	stagetest.Check(t, err)
	for i, overlap := range q.Overlaps {
		if got, want := figures(a.Overlaps[i]), figures(plainOverlap(tables, overlap)); got != want {
			t.Errorf("%+v: got %v, want %v", overlap, got, want)
		}
	}
	for _, changed := range []string{"4", "-2", ""} {
		tables[0].Rows[0][1] = changed
		_, err = counter.Answer(t.Context(), count.Questions{Overlaps: q.Overlaps[:1]})
		if err == nil || !strings.Contains(err.Error(), "changed while it was being read") {
			t.Errorf("a line that became %q gave %v", changed, err)
		}
	}
}

// The smaller memory has room for the key, and counts it against its children in several ranges.
func TestAProvenKeyIsNotScannedAgain(t *testing.T) {
	tables := stagetest.Parse(`
== child
a,b
40000x k{h1%50000},{h2%2}
== parent
a,b
34000x k{i},{h3%2}
`)
	key := side.Of("parent", "a", "b")
	overlap := count.Overlap{Child: side.Of("child", "a", "b"), Parent: key, Depth: count.Orphans}
	reversed := count.Overlap{Child: key, Parent: overlap.Child, Depth: count.Orphans}
	has := side.Extend(canon.Text([]byte(tables[1].Rows[7][0])), canon.Text([]byte(tables[1].Rows[7][1])))
	for _, limits := range []count.Limits{{}, {Memory: 1200 << 10, Threads: 1}} {
		_, counter := stagetest.Describe(t, catalog.Detail{K: 64}, limits, tables...)
		_, err := counter.Answer(t.Context(), count.Questions{Overlaps: []count.Overlap{{Parent: key, Depth: count.Rows}}})
		stagetest.Check(t, err)
		scans := tables[1].Scans.Load()
		q := count.Questions{Overlaps: []count.Overlap{overlap, reversed}, Probes: []count.Probe{{Side: key, Hashes: []uint64{has + 1, has}}}}
		a, err := counter.Answer(t.Context(), q)
		stagetest.Check(t, err)
		for i, overlap := range q.Overlaps {
			if got, want := figures(a.Overlaps[i]), figures(plainOverlap(tables, overlap)); got != want {
				t.Errorf("%+v, %+v: got %v, want %v", limits, overlap, got, want)
			}
		}
		if !slices.Equal(a.Probes[0], []uint64{has}) || tables[1].Scans.Load() != scans {
			t.Errorf("%+v: found %v in %d scans, want %v in none", limits, a.Probes[0], tables[1].Scans.Load()-scans, has)
		}
	}
}

func TestABatchScansEachTableOnce(t *testing.T) {
	tables := someTables(34000)
	_, counter := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, tables...)
	code := side.Column{Name: "code", Reading: reading.Of(reading.Step{Op: reading.Prefix, Text: "C"})}
	notThere, marker := canon.Text([]byte("D1")), canon.Text([]byte("N/A"))
	a, err := counter.Answer(t.Context(), count.Questions{
		Overlaps:     []count.Overlap{{Child: side.Of("child", "code"), Parent: side.Of("parent", "code"), Depth: count.Orphans}},
		Probes:       []count.Probe{{Side: side.Of("child", "code"), Hashes: []uint64{notThere, marker}}},
		Sketches:     []count.Sketch{{Side: side.Of("child", "kind", "b"), Size: 16}, {Side: side.Of("more", "a", "b"), Size: 64}},
		Lookups:      []count.Lookup{{Side: side.Side{Table: "parent", Columns: []side.Column{code}}, Hashes: []uint64{canon.Int(42), notThere}}},
		Profiles:     []count.Profile{{Table: "parent", Column: code}},
		Translations: []count.Translation{{Table: "parent", Column: code, Hashes: []uint64{canon.Text([]byte("C7")), side.Null}}},
	})
	stagetest.Check(t, err)
	got := fmt.Sprint(a.Overlaps[0].Orphans, a.Overlaps[0].Child.Markers, a.Probes, a.Sketches[0].Cardinality(), a.Sketches[1].Cardinality(),
		a.Lookups, *a.Profiles[0].Max, a.Translations, tables[0].Scans.Load(), tables[1].Scans.Load(), tables[2].Scans.Load())
	want := fmt.Sprint([]uint64{marker}, []uint64{marker}, [][]uint64{{marker}}, 6.0, 50.0,
		[][][]string{{{"C42"}, nil}}, "9999", [][]uint64{{canon.Int(7), side.Null}}, 2, 2, 1)
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestQuestionsSurviveTheWire(t *testing.T) {
	sent := count.Questions{Step: "Counting", Overlaps: someOverlaps()}
	text, err := json.Marshal(sent)
	stagetest.Check(t, err)
	var received count.Questions
	if err := json.Unmarshal(text, &received); err != nil || !reflect.DeepEqual(received, sent) {
		t.Errorf("received %+v, %v", received, err)
	}
}

func TestBadQuestionsAndChangedTablesAreErrors(t *testing.T) {
	tables := someTables(34000)
	_, counter := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, tables...)
	tables[0].Rows = tables[0].Rows[1:]
	for want, s := range map[string]side.Side{
		`there is no table "kid"`: side.Of("kid", "a"), `table "child" has no column "z"`: side.Of("child", "z"),
		"child changed while it was being read: it had 34007 rows and now has 34006": side.Of("child", "a", "b"),
	} {
		if _, err := counter.Answer(t.Context(), count.Questions{Overlaps: []count.Overlap{{Parent: s}}}); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
