package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/side"
)

// wrongJoins lists joins of a column to a primary key that are no keys: all between columns of one type, and those
// that the data allows, in which the primary key has every value of the column.
func (d *database) wrongJoins(ctx context.Context, catalog *discover.Catalog, schema *discover.Schema) (sameType, allowed []side.Key, err error) {
	isContained := map[string]bool{}
	for in, err := range catalog.Inclusions(ctx, discover.InclusionOptions{}) {
		if err != nil {
			return nil, nil, err
		}
		isContained[spell(side.Key{From: side.Of(in.FromTable, in.FromColumns...), To: side.Of(in.ToTable, in.ToColumns...)})] = true
	}
	truth := setOf(slices.Concat(d.keys, d.unsupported))
	for _, parent := range schema.Tables {
		at := slices.IndexFunc(parent.Columns, func(c discover.SchemaColumn) bool { return slices.Equal(parent.PrimaryKey, []string{c.Name}) })
		for _, child := range schema.Tables {
			for _, column := range child.Columns {
				if at < 0 || column.Type != parent.Columns[at].Type || column.Distinct == 0 || child.Name == parent.Name {
					continue
				}
				key := side.Key{From: side.Of(child.Name, column.Name), To: side.Of(parent.Name, parent.PrimaryKey...)}
				if truth[spell(key)] || truth[spell(side.Key{From: key.To, To: key.From})] {
					continue
				}
				sameType = append(sameType, key)
				if isContained[spell(key)] {
					allowed = append(allowed, key)
				}
			}
		}
	}
	return sameType, allowed, nil
}

// drawLog takes half of the keys, and so many wrong joins that they are one in ten. Each join stands in one query, so
// that how often it is used gives nothing away.
func (d *database) drawLog(wrong []side.Key, seed uint64) []side.Key {
	random := rand.New(rand.NewPCG(seed, uint64(len(d.keys))))
	// The count is rounded at random, or small databases would never get a wrong join.
	take := func(from []side.Key, count float64) []side.Key {
		whole := min(len(from), int(count+random.Float64()))
		from = slices.Clone(from)
		random.Shuffle(len(from), func(i, j int) { from[i], from[j] = from[j], from[i] })
		return from[:whole]
	}
	right := take(d.keys, float64(len(d.keys))/2)
	return append(right, take(wrong, float64(len(right))/9)...)
}

// forms are the ways in which a join is written. The arguments are the child, the parent, the condition, and each
// side's columns.
var forms = []string{
	"SELECT * FROM %[1]s a JOIN %[2]s b ON %[3]s",
	"SELECT count(*) FROM %[2]s b, %[1]s a WHERE %[3]s AND a.c1 <> 'x'",
	"WITH recent AS (SELECT * FROM %[1]s) SELECT * FROM recent a LEFT JOIN (SELECT * FROM %[2]s) b ON %[3]s",
	"SELECT * FROM %[2]s b WHERE EXISTS (SELECT 1 FROM %[1]s a WHERE %[3]s)",
	"SELECT * FROM %[1]s WHERE (%[4]s) IN (SELECT %[5]s FROM %[2]s)",
}

func asSQL(log []side.Key) string {
	var script strings.Builder
	for i, key := range log {
		var equal []string
		for c, from := range key.From.Names() {
			equal = append(equal, "a."+from+" = b."+key.To.Columns[c].Name)
		}
		fmt.Fprintf(&script, forms[i%len(forms)]+";\n", key.From.Table, key.To.Table, strings.Join(equal, " AND "),
			strings.Join(key.From.Names(), ", "), strings.Join(key.To.Names(), ", "))
	}
	return script.String()
}
