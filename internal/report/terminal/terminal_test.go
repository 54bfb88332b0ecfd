package terminal

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/report/rows"
)

func named(names string) (columns []rows.Column) {
	for name := range strings.FieldsSeq(names) {
		columns = append(columns, rows.Column{Name: name})
	}
	return columns
}

var keyColumns = named("from_table from_columns to_table to_columns containment is_exact score reason is_chosen orphan_rows")

func draw(t *testing.T, screen Screen, view View, columns []rows.Column, cells ...[]any) string {
	t.Helper()
	var out strings.Builder
	w := screen.NewWriter(&out, view, columns)
	for _, row := range cells {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

var escapes = regexp.MustCompile("\x1b\\[\\d+m")

// Whatever the names and the width, every line fits, every name and number is whole, and colour changes nothing else.
func TestEverythingFitsAndNothingIsCut(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		screen := Screen{Width: 60 + random.IntN(100)}
		var whole []string
		name := func() string {
			letters := []rune("abc_ 表é")
			text := "n"
			for limit := 1 + random.IntN(1+random.IntN(screen.Width-5)); width(text) < limit; {
				text += string(letters[random.IntN(len(letters))])
			}
			whole = append(whole, text+"z")
			return text + "z"
		}
		count := func() int64 {
			n := 1 + random.Int64N(1<<random.IntN(63))
			whole = append(whole, fmt.Sprint(n))
			return n
		}
		words := func() string { return strings.Repeat("some words ", random.IntN(60)) + "end" }
		var view View
		var columns []rows.Column
		var cells [][]any
		kind := random.IntN(4)
		for range 1 + random.IntN(5) {
			switch kind {
			case 0:
				view, columns = keysView(nil, nil), keyColumns
				cells = append(cells, []any{name(), []string{name(), name()}, name(), []string{name()}, 0.5, true, 0.999, words(), random.IntN(2) == 0, count()})
				whole = append(whole, "0.999")
			case 1:
				view, columns = Profiles(), named("table_name column_name column_type row_count null_count distinct_count is_exact min_value max_value")
				cells = append(cells, []any{"t", name(), words(), count(), count(), count(), false, words(), fmt.Sprint(count())})
			case 2:
				view, columns = Pairs(), named("container query containment lower upper size is_exact query_size")
				cells = append(cells, []any{name(), name(), 0.5, 0.25, 0.75, count(), false, count()})
			case 3:
				columns = []rows.Column{{Name: "a"}, {Name: "b", Type: rows.Int}, {Name: "c", Type: rows.TextList}, {Name: "d"}, {Name: "e"}, {Name: "f"}}
				view = Everything(columns)
				cells = append(cells, []any{words(), count(), []string{name()}, strings.Repeat("x", random.IntN(500)), nil, fmt.Sprint(count())})
			}
		}
		got := draw(t, screen, view, columns, cells...)
		for line := range strings.SplitSeq(got, "\n") {
			if width(line) > screen.Width {
				t.Fatalf("%q is wider than %d:\n%s", line, screen.Width, got)
			}
		}
		for _, text := range whole {
			if !strings.Contains(got, text) {
				t.Fatalf("%q is not whole at %d columns:\n%s", text, screen.Width, got)
			}
		}
		screen.Color = true
		if painted := draw(t, screen, view, columns, cells...); painted == got || escapes.ReplaceAllString(painted, "") != got {
			t.Fatalf("in colour:\n%s\nwithout:\n%s", painted, got)
		}
	}
}

func TestALaterPageMayMoveTheColumns(t *testing.T) {
	columns := []rows.Column{{Name: "n", Type: rows.Int}}
	cells := make([][]any, 2*pageRows+1)
	for i := range cells {
		cells[i] = []any{int64(i % 10)}
	}
	cells[2*pageRows] = []any{int64(12345)}
	got := draw(t, Screen{Width: 60}, Everything(columns), columns, cells...)
	if strings.Count(got, "n\n") != 2 || !strings.HasSuffix(got, "9\n\n    n\n─────\n12345\n") {
		t.Errorf("the table ends with %q", got[len(got)-40:])
	}
}

func TestShorten(t *testing.T) {
	for text, want := range map[string]string{
		"short":                    "short",
		"TIMESTAMP WITH TIME ZONE": "TIMESTAMP…",
		"2024-01-31 12:00:00":      "2024-01-31…",
		"Customer#000001500":       "Customer#…",
		"abcdefghijklmnopqrstuv":   "abcdefghijklm…",
		"顧客顧客顧客顧客顧客":               "顧客顧客顧客…",
		"-12345678901234567.890":   "-12345678901234567.890",
	} {
		if got := shorten(text, 14); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestWrappingKeepsQuotedTextTogether(t *testing.T) {
	screen := Screen{Width: 30}
	if got, want := screen.Paragraph(`the parent's table is "Order Details" here`), "the parent's table is\n  \"Order Details\" here"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	got := screen.SQL(`  SELECT * FROM read_csv('a folder, and (more)/b.csv') WHERE "a b" = 'it''s so'`)
	if want := "  SELECT * FROM read_csv(\n  'a folder, and (more)/b.csv')\n    WHERE \"a b\" = 'it''s so'"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
