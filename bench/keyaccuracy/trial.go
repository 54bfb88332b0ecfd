package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/rank"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// A database is a folder of tables with known keys.
type database struct {
	name, group, folder string
	keys                []schemagen.Key
	// unsupported are declared keys that the data does not bear out. They count neither way.
	unsupported []schemagen.Key
}

// names are the declared names of a table and its columns.
type names struct {
	table   string
	columns []string
}

// A trial is one database, in one style, ready to be judged.
type trial struct {
	*database
	style          string
	names          []names
	ranker         *rank.Ranker
	truth, ignored map[string]bool
	weight         float64
}

func (d *database) readKeys(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return err
	}
	for _, row := range rows[1:] {
		key := schemagen.Key{FromTable: row[0], FromColumns: row[1], ToTable: row[2], ToColumns: row[3]}
		if containment, _ := strconv.ParseFloat(row[4], 64); containment >= 0.9 {
			d.keys = append(d.keys, key)
		} else {
			d.unsupported = append(d.unsupported, key)
		}
	}
	return nil
}

// spell gives a key one spelling, whatever the order of its pairs of columns.
func spell(from string, fromColumns []string, to string, toColumns []string) string {
	pairs := make([]string, len(fromColumns))
	for i := range pairs {
		pairs[i] = fromColumns[i] + "=" + toColumns[i]
	}
	slices.Sort(pairs)
	return fmt.Sprintf("%s -> %s (%s)", from, to, strings.Join(pairs, ", "))
}

func spellAll(keys []schemagen.Key) map[string]bool {
	all := map[string]bool{}
	for _, k := range keys {
		all[spell(k.FromTable, strings.Split(k.FromColumns, "+"), k.ToTable, strings.Split(k.ToColumns, "+"))] = true
	}
	return all
}

func (n names) pick(columns []int) (picked []string) {
	for _, c := range columns {
		picked = append(picked, n.columns[c])
	}
	return picked
}

func (t *trial) keyOf(c *rank.Candidate) string {
	from, to := t.names[c.From], t.names[c.To]
	return spell(from.table, from.pick(c.FromColumns), to.table, to.pick(c.ToColumns))
}

// isImplied reports whether the child is only some of the columns of a true key, and no true key itself.
func (t *trial) isImplied(v *rank.Verdict) (implied bool) {
	child := t.names[v.From].pick(v.FromColumns)
	for _, key := range t.keys {
		if key.FromTable != t.names[v.From].table {
			continue
		}
		columns := strings.Split(key.FromColumns, "+")
		if !slices.ContainsFunc(child, func(c string) bool { return !slices.Contains(columns, c) }) {
			if len(columns) == len(child) {
				return false
			}
			implied = true
		}
	}
	return implied
}

// score gives F1, and the mistakes.
func (t *trial) score(w rank.Weights) (f1 float64, mistakes []string) {
	found, hits, offered := 0, 0, map[string]bool{}
	for _, v := range t.ranker.JudgeWith(w) {
		key := t.keyOf(&v.Candidate)
		offered[key] = true
		if v.Chosen && !t.ignored[key] {
			if found++; t.truth[key] {
				hits++
			} else {
				mistakes = append(mistakes, fmt.Sprintf("wrong  %s %.2f: %s", key, v.Score, t.ranker.Reason(&v)))
			}
		} else if t.truth[key] {
			mistakes = append(mistakes, fmt.Sprintf("missed %s %.2f: %s", key, v.Score, t.ranker.Reason(&v)))
		}
	}
	for key := range t.truth {
		if !offered[key] {
			mistakes = append(mistakes, "missed "+key+": no candidate")
		}
	}
	slices.SortFunc(mistakes, func(a, b string) int { return strings.Compare(a[7:], b[7:]) })
	return 2 * float64(hits) / float64(found+len(t.truth)), mistakes
}

// restyle gives the tables new names, which stay distinct within a table.
func (d *database) restyle(declared []names, s style) []names {
	refers, referred := map[[2]string]bool{}, map[[2]string]bool{}
	for _, key := range d.keys {
		refers[[2]string{key.FromTable, key.FromColumns}], referred[[2]string{key.ToTable, key.ToColumns}] = true, true
	}
	renamed := make([]names, len(declared))
	for t, n := range declared {
		renamed[t].table = s.table(site{name: n.table, words: wordsOf(n.table), position: t})
		for c, name := range n.columns {
			at := [2]string{n.table, name}
			name = s.column(site{name, wordsOf(name), c, wordsOf(n.table), referred[at] && !refers[at]})
			if slices.Contains(renamed[t].columns, name) {
				name += strconv.Itoa(c)
			}
			renamed[t].columns = append(renamed[t].columns, name)
		}
	}
	return renamed
}
