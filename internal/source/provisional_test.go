package source_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// lateRows is enough rows of a few cells to reach past the sample that types are guessed from.
const lateRows = 3000

var filler = strings.Repeat("x", 100)

// withLateRows makes a file whose rows follow a pattern, in which %d is the row's number, until some last ones.
func withLateRows(header, pattern, late string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range lateRows {
		text.WriteString(strings.NewReplacer("%d", fmt.Sprint(i), "…", filler).Replace(pattern) + "\n")
	}
	return text.String() + late
}

// account profiles the folder, and spells all that a user could learn of its tables.
func account(t *testing.T, opts source.Options) (facts []string, wasProvisional bool) {
	t.Helper()
	opts.Spelling = asFlag
	opts.Warn = func(path, _, message string) { facts = append(facts, path+": "+message) }
	set, err := source.Open(t.Context(), shared, []string{"."}, opts)
	check(t, err)
	defer set.Close()
	wasProvisional = slices.ContainsFunc(set.Tables, (*source.Table).IsProvisional)
	scanned, err := engine.Scan(t.Context(), set.Tables, catalog.Detail{Comparable: true}, count.Limits{}, false)
	check(t, err)
	for _, failure := range slices.Concat(set.Failed, scanned.Failed) {
		facts = append(facts, failure.Error())
	}
	for _, table := range scanned.Tables.All {
		facts = append(facts, fmt.Sprint(table.Rows, " rows from ", scanned.Source(table.Name).Origin()))
		for i, c := range table.Columns {
			facts = append(facts, fmt.Sprint(c.Cells(), table.Headings[i].Notation, c.Sketch.Hashes()))
		}
	}
	slices.Sort(facts)
	return facts, wasProvisional
}

func wantSameAccounts(t *testing.T, opts source.Options) {
	t.Helper()
	want, _ := account(t, opts)
	opts.GuessAbove = 1000
	got, wasProvisional := account(t, opts)
	equal(t, "some table was provisional", wasProvisional, true)
	equal(t, "facts", len(got), len(want))
	for i := range min(len(got), len(want)) {
		equal(t, "with a guess", got[i], want[i])
	}
}

func TestLateRowsCorrectTheGuessedTypes(t *testing.T) {
	for name, content := range map[string]string{
		"nothing":           withLateRows("id,price,whole,day,note", "%d,-%d.25,%d.00,2024-01-31,…", ""),
		"other types":       withLateRows("a,b,c,d,e,note", "%d,%d,%d,2024-01-31,,…", "x,1.5,99999999999999999999,2024-01-31 10:00,7,\n"),
		"words for NULL":    withLateRows("n,code,word,note", "%d,NA,None,…", "None,US,x,\n"),
		"order of dates":    withLateRows("a,b,note", "01/02/2024,03/04/2024,…", "31/01/2024,05/06/2024,\n"),
		"decimal mark":      withLateRows("a;b;note", "1.234;%d;…", "1.234,5;7;\n"),
		"codes":             withLateRows("code,note", "%d.1,…", "7.10,\n"),
		"untidy rows":       withLateRows("id,n,note", "%d,1,…", "5\nid,n,note\n,,\n6, 2 ,caf\xE9\nTotal,9,\n"),
		"backslashes":       withLateRows("id,note", "%d,…", "1,\"a\\\",\nb\"\n"),
		"unpaired quotes":   withLateRows("id\tnote", "%d\t…", "1\t\"a\n2\tb\n"),
		"a row is too wide": withLateRows("id,note", "%d,…", "1,2,3\n"),
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.csv", content, "u.csv", tiny)
			wantSameAccounts(t, source.Options{})
		})
	}
}

func TestGuessesOverPartsAndChosenColumns(t *testing.T) {
	write(t, "t/k=1/part-0.csv", withLateRows("id,a,b,note", "%d,01/02/2024,7,…", "x,,-,\n5,31/01/2024,,\n"),
		"t/k=2/part-0.csv", withLateRows("note,id,c", "…,%d,03/04/2024", ""), "t/k=3/part-0.csv", "id,b\n1,2\n")
	wantSameAccounts(t, source.Options{})
	wantSameAccounts(t, source.Options{Exclude: []string{"t.a"}}) // which still settles the order of c's dates
	wantSameAccounts(t, source.Options{Nulls: []string{"7", "x"}})
}

func TestRandomLateCells(t *testing.T) {
	cells := []string{
		"%d", "-%d", "%d.0", "%d.50", "-0", "1.5", `"1,234"`, " 7 ", `"8"`, "007", "1e+05", "inf", "123456789012", "", "NA", `"NA"`, "-",
		"US", "true", "12:30:00", "2024-01-31", "2024-01-31T10:00:00Z", "01/02/2024", "13/02/2024", "infinity",
	}
	random := rand.New(rand.NewPCG(1, 2))
	row := func() string {
		picked := make([]string, 12)
		for i := range picked {
			picked[i] = cells[random.IntN(len(cells))]
		}
		return strings.Join(picked, ",")
	}
	for range 12 {
		late := strings.ReplaceAll(row(), "%d", "3") + ",\n"
		write(t, "t.csv", withLateRows("a,b,c,d,e,f,g,h,i,j,k,l,note", row()+",…", late))
		wantSameAccounts(t, source.Options{Header: "yes", Skip: new(0), Delimiter: ","})
	}
}

func TestDecideTypesEndsTheGuess(t *testing.T) {
	write(t, "t.csv", withLateRows("id,note", "%d,…", "x,y\n"), "u.csv", withLateRows("id,note", "%d,…", "1,2,3\n"))
	o := open(t, source.Options{GuessAbove: 1000}, ".")
	equal(t, "the guess", columnsOf(o.Tables[0]), "id BIGINT, note VARCHAR")
	check(t, o.DecideTypes(t.Context()))
	equal(t, "tables", o.names(), "t")
	equal(t, "columns", columnsOf(o.Tables[0]), "id VARCHAR, note VARCHAR")
	equal(t, "rows", len(scanned(t, o.Tables[0])), lateRows+1)
	wantError(t, o.Failed[0], "u.csv: line 3002 has 3 fields")
}

func TestScansDecideTheTypesThemselves(t *testing.T) {
	write(t, "t.csv", withLateRows("id,note", "%d,…", "x,y\n"))
	var rowsRead atomic.Int64
	o := open(t, source.Options{GuessAbove: 1000, Scanned: func(rows int) { rowsRead.Add(int64(rows)) }}, ".")
	table := o.Tables[0]
	equal(t, "the guess", columnsOf(table), "id BIGINT, note VARCHAR")
	wantText := func() func([]column.Vector) error {
		return func(vectors []column.Vector) error {
			if vectors[0].Type.Kind != column.Text {
				return errors.New("id came with its guessed type")
			}
			return nil
		}
	}
	const scans = 3
	var group errgroup.Group
	for range scans {
		group.Go(func() error { return table.Scan(t.Context(), nil, wantText) })
	}
	check(t, group.Wait())
	equal(t, "rows read, with one pass for the types", rowsRead.Load(), int64((scans+1)*(lateRows+1)))

	check(t, open(t, source.Options{GuessAbove: 1000}, ".").Tables[0].Head(t.Context(), 1, nil, wantText))
}

func TestDecideTypesFailsIfNoTableIsLeft(t *testing.T) {
	write(t, "u.csv", withLateRows("id,note", "%d,…", "1,2,3\n"))
	o := open(t, source.Options{GuessAbove: 1000}, ".")
	wantError(t, o.DecideTypes(t.Context()), "u.csv: line 3002 has 3 fields")
}

func TestAnInterruptedFirstScanCanBeginAgain(t *testing.T) {
	write(t, "t/part-0.csv", withLateRows("id,note", "%d,…", "x,y\n"), "t/part-1.csv", withLateRows("id,note", "%d,…", "7\n"))
	var warnings string
	set, err := source.Open(t.Context(), shared, []string{"t"}, source.Options{GuessAbove: 1000, Warn: func(_, _, text string) { warnings += text }})
	check(t, err)
	defer set.Close()
	rows := 0
	_, err = set.Tables[0].ScanFirst(t.Context(), func() func([]column.Vector) error {
		return func(vectors []column.Vector) error {
			rows += vectors[0].Len
			if rows > lateRows+1 {
				return errors.New("stopped in the second part")
			}
			return nil
		}
	})
	wantError(t, err, "stopped")
	check(t, set.DecideTypes(t.Context()))
	equal(t, "columns", columnsOf(set.Tables[0]), "id VARCHAR, note VARCHAR")
	equal(t, "rows", len(scanned(t, set.Tables[0])), 2*lateRows+2)
	opened{warnings: warnings}.wantWarning(t, "1 row with fewer than 2 fields")
}
