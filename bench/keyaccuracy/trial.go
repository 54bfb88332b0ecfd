package main

import (
	"slices"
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
	inWiderKey         map[features.Columns]bool // the columns of true composite keys
	undeclared         map[features.Columns]bool // the children that look like references, though nobody declared them
}

func newTrial(r *recipe, e *extract) *trial {
	t := &trial{
		recipe: r, names: e.Names, schema: features.New(e.Tables),
		truth: spellAll(e.Keys), unsupported: spellAll(e.Unsupported), right: map[*features.Evidence]bool{}, inWiderKey: map[features.Columns]bool{},
		undeclared: map[features.Columns]bool{},
	}
	t.schema.LearnKeys()
	for _, c := range e.Candidates {
		t.schema.Add(&c)
	}
	undeclared, joined := spellAll(e.Undeclared), map[[2]string]bool{}
	isParent := map[string]bool{}
	for _, key := range slices.Concat(e.Keys, e.Unsupported, e.Undeclared) {
		isParent[key.ToTable] = true
		joined[[2]string{key.FromTable, key.ToTable}] = true
	}
	t.groups = t.schema.Groups()
	t.describer = t.schema.Describer(t.groups)
	for _, group := range t.groups {
		t.own = append(t.own, t.describer.Describe(group))
		for _, c := range group {
			// A calendar that nothing is declared to refer to is there for something all the same.
			if r.members[0].origin != generated && e.Tables[c.To].Calendar >= 0.9 && !isParent[t.names[c.To].Table] {
				t.undeclared[c.Child()] = true
			}
			if !joined[[2]string{t.names[c.From].Table, t.names[c.To].Table}] {
				continue
			}
			key := t.keyOf(c.Candidate)
			if undeclared[key] {
				t.undeclared[c.Child()] = true
			}
			if t.truth[key] || t.unsupported[key] {
				t.right[c] = true
				for _, column := range c.FromColumns {
					if c.IsComposite() {
						t.inWiderKey[features.ColumnsOf(c.From, column)] = true
					}
				}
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

// isTrainedOn leaves out the layers without names, where nothing tells a copy from the table that the truth means.
func (t *trial) isTrainedOn() bool {
	return t.origin() != reserved && t.origin() != setAside && t.kind != layeredNameless
}
