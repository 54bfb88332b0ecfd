package main

import (
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// A trial is one copy with the features of its candidates, and the truth.
type trial struct {
	*recipe
	names     []names
	schema    *features.Schema
	describer *features.Describer
	groups    []features.Group
	own       [][]features.Vector // for each group
	// truth and unsupported are by each key's spelling, and right has the candidates that are in either.
	truth, unsupported map[string]bool
	right              map[*features.Evidence]bool
}

func newTrial(r *recipe, e *extract) *trial {
	t := &trial{
		recipe: r, names: e.Names, schema: features.New(e.Tables),
		truth: spellAll(e.Keys), unsupported: spellAll(e.Unsupported), right: map[*features.Evidence]bool{},
	}
	t.schema.LearnKeys()
	for _, c := range e.Candidates {
		t.schema.Add(c)
	}
	joined := map[[2]string]bool{}
	for _, key := range append(e.Keys, e.Unsupported...) {
		joined[[2]string{key.FromTable, key.ToTable}] = true
	}
	t.groups = t.schema.Groups()
	t.describer = t.schema.Describer(t.groups)
	for _, group := range t.groups {
		t.own = append(t.own, t.describer.Describe(group))
		for _, c := range group {
			if !joined[[2]string{t.names[c.From].Table, t.names[c.To].Table}] {
				continue
			}
			if key := t.keyOf(&c.Candidate); t.truth[key] || t.unsupported[key] {
				t.right[c] = true
			}
		}
	}
	return t
}

func spellAll(keys []schemagen.Key) map[string]bool {
	all := map[string]bool{}
	for _, key := range keys {
		all[spell(key)] = true
	}
	return all
}

func (n names) pick(columns []int) string {
	picked := make([]string, len(columns))
	for i, c := range columns {
		picked[i] = n.Columns[c]
	}
	return strings.Join(picked, "+")
}

func (t *trial) keyOf(c *features.Candidate) string {
	from, to := t.names[c.From], t.names[c.To]
	return spell(schemagen.Key{FromTable: from.Table, FromColumns: from.pick(c.FromColumns), ToTable: to.Table, ToColumns: to.pick(c.ToColumns)})
}

func (t *trial) origin() origin { return t.members[0].origin }

func (t *trial) fold() int { return t.members[0].fold }
