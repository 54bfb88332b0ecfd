package main

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A setting is a kind of index, and whether the query's file lies in its lake or says nothing of where it is from.
type setting struct {
	index       string
	isElsewhere bool
}

// small is an exact index of the query's own database and one other, in which no table is far from another.
const small = "exact, of two databases"

var settings = []setting{{"exact", false}, {"exact", true}, {"0.1", false}, {"0.1", true}, {small, false}}

// So many of each database's columns are queries for training: those with a parent, and as many without.
const trainedOn = 24

type query struct {
	database  *database
	setting   setting
	mine      *joins.Side
	parent    string // declared, or ""
	isAsked   bool   // one of the keys that the figures are about
	isPartial bool   // only some of its values are in the lake, so it has no parent there but is related as before
	matches   []*joins.Match
}

func (q *query) isParent(m *joins.Match) bool { return spell(m.Theirs) == q.parent }
func (q *query) isNumeric() bool              { return q.mine.Length == 0 }

func withTables(ctx context.Context, names, memos []string, use func(*source.Set) error) error {
	opened, err := engine.Open(ctx, names, engine.Options{}, engine.Config{Memos: memos})
	if err != nil {
		return err
	}
	defer opened.Close()
	set, err := opened.Tables(ctx)
	if err != nil {
		return err
	}
	return use(set)
}

func buildLake(ctx context.Context, name string, folders []string, budget string) *joins.Lake {
	b := measure.Must(indexing.NewBuild(index.Options{KeyType: "VARCHAR", Budget: measure.Must(sketchcore.ParseBudget(budget))}))
	measure.Check(b.AddColumns(ctx, func(memos []string, use func(*source.Set) error) error { return withTables(ctx, folders, memos, use) }, false))
	path := filepath.Join(measure.Folder(), "joins-"+name+".gbkmv")
	measure.Must(b.Finish().WriteFile(ctx, path))
	return measure.Must(joins.Open(measure.Must(index.Open(path))))
}

// ask gives each chosen column's candidates, with their features, in every setting.
func ask(ctx context.Context, root string, databases []*database) (queries []*query) {
	var folders []string
	if _, err := os.Stat(filepath.Join(root, "lake")); err == nil {
		folders = append(folders, filepath.Join(root, "lake"))
	}
	for _, d := range databases {
		folders = append(folders, d.folder)
	}
	lakes := map[string]*joins.Lake{"exact": buildLake(ctx, "exact", folders, "exact"), "0.1": buildLake(ctx, "sampled", folders, "0.1")}
	for i, d := range databases {
		other := databases[(i+len(databases)/2)%len(databases)]
		lakes[small] = buildLake(ctx, d.name, []string{d.folder, other.folder}, "exact")
		sides, values := d.columns(ctx)
		keys, others := 0, 0
		for _, name := range shuffled(root, slices.Collect(maps.Keys(sides))) {
			count := &others
			if d.parents[name] != "" {
				count = &keys
			}
			*count++
			for i := 0; *count <= trainedOn && i < len(settings); i++ {
				q := &query{database: d, setting: settings[i], mine: sides[name], parent: d.parents[name]}
				q.isAsked = q.parent != "" && keys <= keysAsked
				q.ask(lakes[q.setting.index], values[name])
				queries = append(queries, q)
				if q.setting.index != "0.1" && !q.isNumeric() && !q.mine.Integers && q.mine.Distinct >= 4 {
					partial, some := q.partial(values[name])
					partial.ask(lakes[q.setting.index], some)
					queries = append(queries, partial)
				}
			}
		}
	}
	return queries
}

// partial makes of a column of text one such as another source would have: it lacks some of the values, and has others.
func (q *query) partial(values *joins.Values) (*query, *joins.Values) {
	random := rand.New(rand.NewPCG(values.AsTheyAre[0], uint64(len(q.setting.index))+uint64(one(q.setting.isElsewhere))))
	all := float64(len(values.AsTheyAre))
	some := slices.Clone(values.AsTheyAre[:int(math.Ceil(all*(0.2+0.7*random.Float64())))])
	for range int(all * 3 * random.Float64() * random.Float64()) {
		some = append(some, random.Uint64())
	}
	mine := *q.mine
	mine.Distinct = int64(len(some))
	mine.Values = mine.Values * mine.Distinct / q.mine.Distinct
	return &query{database: q.database, setting: q.setting, mine: &mine, parent: q.parent, isPartial: true}, &joins.Values{AsTheyAre: some}
}

func (q *query) ask(lake *joins.Lake, values *joins.Values) {
	mine := *q.mine
	if q.setting.isElsewhere { // and under another name, so that the lake does not know it for a copy
		table := *mine.Table
		table.Identity, table.Columns = "/elsewhere/file\x00\x00", append(slices.Clone(table.Columns), indexing.Column{Name: "extra"})
		mine.Table = &table
	}
	q.matches = slices.DeleteFunc(measure.Must(lake.Candidates(&mine, values, 0, 0)), func(m *joins.Match) bool {
		return spell(m.Theirs) == spell(q.mine)
	})
	joins.Rank(q.matches)
	// The weights in the product must not decide what new ones are trained on.
	slices.SortFunc(q.matches, func(a, b *joins.Match) int { return cmp.Compare(a.Theirs.Key, b.Theirs.Key) })
}

// shuffled orders columns by a hash that does not depend on where the data lies.
func shuffled(root string, names []string) []string {
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Compare(xxhash.Sum64String(a[len(root):]), xxhash.Sum64String(b[len(root):]))
	})
	return names
}

func (d *database) columns(ctx context.Context) (map[string]*joins.Side, map[string]*joins.Values) {
	sides, values := map[string]*joins.Side{}, map[string]*joins.Values{}
	measure.Check(withTables(ctx, []string{d.folder}, nil, func(set *source.Set) error {
		for _, table := range set.Tables {
			read, distinct, err := joins.Read(ctx, table, nil)
			if err != nil {
				return err
			}
			for i, side := range read {
				if side.Distinct > 0 {
					sides[spell(side)], values[spell(side)] = side, distinct[i]
				}
			}
		}
		return nil
	}))
	return sides, values
}
