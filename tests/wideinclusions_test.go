package tests

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
)

// A plainTable has its rows as numbers, with -1 for NULL.
type plainTable [][]int

const plainColumns = 4

// relatedTables are drawn from one pool of rows, so that many of their tuples are contained, and many nearly.
func relatedTables(r *rand.Rand) (tables []plainTable) {
	pool := make(plainTable, 400)
	for i := range pool {
		pool[i] = []int{r.IntN(3), r.IntN(3), r.IntN(12), r.IntN(200)}
	}
	for _, rows := range []int{4, 60, 500, 2500} {
		table, order := make(plainTable, rows), r.Perm(plainColumns)
		for i := range table {
			source := pool[r.IntN(min(len(pool), rows))]
			for _, c := range order {
				table[i] = append(table[i], source[c])
			}
			if r.IntN(20) == 0 {
				table[i][r.IntN(plainColumns)] = -1
			} else if rows == 60 && i%25 == 0 {
				table[i][0] = pool[r.IntN(len(pool))][order[0]]
			}
		}
		tables = append(tables, table)
	}
	return tables
}

func (table plainTable) tuples(columns []int) map[[plainColumns]int]bool {
	tuples := map[[plainColumns]int]bool{}
	for _, row := range table {
		var tuple [plainColumns]int
		for i, c := range columns {
			tuple[i] = row[c]
		}
		if !slices.Contains(tuple[:], -1) {
			tuples[tuple] = true
		}
	}
	return tuples
}

// arrangements lists the ways to pick so many different columns in order.
func arrangements(width int) (all [][]int) {
	if width == 0 {
		return [][]int{nil}
	}
	for _, shorter := range arrangements(width - 1) {
		for c := range plainColumns {
			if !slices.Contains(shorter, c) {
				all = append(all, append(slices.Clone(shorter), c))
			}
		}
	}
	return all
}

type wideFigures struct {
	containment float64
	from, to    int64
}

// plainWideInclusions tries every candidate, and keeps to the words of the manual.
func plainWideInclusions(tables []plainTable, opts inclusion.WideSearch) map[string]wideFigures {
	listed, implied := map[string]wideFigures{}, map[string]bool{}
	for width := 1; width <= opts.MaxColumns; width++ {
		for a, child := range tables {
			for _, from := range slices.DeleteFunc(arrangements(width), func(columns []int) bool { return !slices.IsSorted(columns) }) {
				for b, parent := range tables {
					for _, to := range arrangements(width) {
						var parts []string
						for i := 0; i < width && width > 1; i++ {
							parts = append(parts, fmt.Sprint(a, slices.Delete(slices.Clone(from), i, i+1), b, slices.Delete(slices.Clone(to), i, i+1)))
						}
						if a == b && slices.ContainsFunc(from, func(c int) bool { return slices.Contains(to, c) }) ||
							slices.ContainsFunc(parts, func(part string) bool { return listed[part].from == 0 }) {
							continue
						}
						tuples, others, shared := child.tuples(from), parent.tuples(to), 0.0
						for tuple := range tuples {
							if others[tuple] {
								shared++
							}
						}
						figures := wideFigures{shared / float64(len(tuples)), int64(len(tuples)), int64(len(others))}
						if figures.containment >= opts.Threshold && figures.from >= opts.MinDistinct {
							listed[fmt.Sprint(a, from, b, to)] = figures
							for _, part := range parts {
								implied[part] = opts.Maximal
							}
						}
					}
				}
			}
		}
	}
	maps.DeleteFunc(listed, func(name string, _ wideFigures) bool { return implied[name] })
	return listed
}

func TestWideInclusionsEqualPlainSets(t *testing.T) {
	t.Parallel()
	tables := relatedTables(rand.New(rand.NewPCG(16, 1)))
	queries := map[string]string{}
	for i, table := range tables {
		rows := strings.NewReplacer("] [", "], [", " ", ",").Replace(fmt.Sprint(table))
		queries[fmt.Sprintf("%c.parquet", 'a'+i)] = "SELECT nullif(r[1], -1) AS w, nullif(r[2], -1)::VARCHAR AS x, nullif(r[3], -1)::DOUBLE AS y, nullif(r[4], -1) AS z " +
			"FROM unnest('" + rows + "'::INTEGER[][]) t(r)"
	}
	// With little memory no table but the smallest is held whole, and exact counts take several passes.
	for _, scan := range []scanOptions{{}, {K: 16, Limits: count.Limits{Memory: 100_000}}} {
		scanned := profileFiles(t, scan, queries)
		for _, opts := range []inclusion.WideSearch{
			{Search: inclusion.Search{Threshold: 1, Estimate: true}, MaxColumns: 3},
			{Search: inclusion.Search{Threshold: 1}, MaxColumns: 4},
			{Search: inclusion.Search{Threshold: 1}, MaxColumns: 3, Maximal: true},
			{Search: inclusion.Search{Threshold: 0.8, MinDistinct: 4}, MaxColumns: 2},
			{Search: inclusion.Search{Threshold: 0.9}, MaxColumns: 3},
		} {
			want := plainWideInclusions(tables, opts)
			found, err := scanned.WideInclusions(t.Context(), opts)
			if err != nil || len(found) == 0 || len(found[len(found)-1].Parts) != opts.MaxColumns {
				t.Fatalf("%+v: %d found, none of them wide: %v", opts, len(found), err)
			}
			for _, w := range found {
				var from, to []int
				for _, part := range w.Parts {
					from, to = append(from, part.From.Position), append(to, part.To.Position)
				}
				name := fmt.Sprint(w.Parts[0].From.Table.Number, from, w.Parts[0].To.Table.Number, to)
				if got := (wideFigures{w.Containment, w.FromDistinct, w.ToDistinct}); !opts.Estimate && got != want[name] {
					t.Errorf("%+v: %s is given as %v, want %v", opts, name, got, want[name])
				}
				delete(want, name)
			}
			if len(want) > 0 {
				t.Errorf("%+v: missed %v", opts, want)
			}
		}
	}
}

func TestTooManyWideCandidatesAreRefused(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	var header []string
	for c := range 50 {
		header = append(header, fmt.Sprint("flag", c))
	}
	text := strings.Join(header, ",") + "\n" + strings.Repeat("0,", 49) + "0\n" + strings.Repeat("1,", 49) + "1\n"
	if err := os.WriteFile(filepath.Join(folder, "survey.csv"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	refused := command(t, folder, "", "inds", ".", "--max-columns", "2")
	for _, words := range []string{`over 1000000 of "survey" in "survey"`, "--min-distinct", "--max-columns 1"} {
		if refused.status == 0 || !strings.Contains(refused.stderr, words) {
			t.Errorf("status %d, and no %q in: %s", refused.status, words, refused.stderr)
		}
	}
	if rows := command(t, folder, "", "inds", ".", "--max-columns", "2", "--min-distinct", "3").records(t); len(rows) > 0 {
		t.Errorf("with the option that helps: %v", rows)
	}
}
