// Package joinpath chooses the foreign keys that join some tables, and writes the SELECT that follows them. It reads no
// data: the keys may come from a search or from a saved result.
package joinpath

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// A Key is a foreign key, with what is known of it. A saved key may lack its counts.
type Key struct {
	From, To               string
	FromColumns, ToColumns []string
	// Condition joins the two tables, which it calls child and parent.
	Condition string
	// Score is the probability that this is a foreign key.
	Score float64
	// Orphans counts the child's values that the parent lacks, and Duplicates the values that the parent repeats.
	Orphans, Duplicates int64
	// Nullable says that some rows of the child refer to no parent, and OneToOne that no two refer to the same.
	Nullable, OneToOne bool
	// Where is empty unless the reference is polymorphic. It then holds for the rows in which that column has the value Is.
	Where, Is string
	// PicksVersion says that Condition picks one of the parent's Duplicates.
	PicksVersion bool
	// ToPart says that the parent is a part, and that the child refers to the other parts too.
	ToPart bool
}

// child spells the key's start, as orders.customer_id.
func (k *Key) child() string { return k.From + "." + strings.Join(k.FromColumns, "+") }

// repeatsRows reports whether a row of the child can match several of the parent.
func (k *Key) repeatsRows() bool { return k.Duplicates > 0 && !k.PicksVersion }

// String spells the key as orders.customer_id -> customers.id.
func (k *Key) String() string {
	return k.child() + " -> " + k.To + "." + strings.Join(k.ToColumns, "+")
}

// A Request says what to join.
type Request struct {
	// Tables are spelled as the keys or Wholes spell them. The query starts from the first. One that is named twice is
	// joined twice.
	Tables []string
	// Via names keys that must be used, each by its child's columns or in full. Commas may separate several.
	Via []string
	// Left keeps the rows that have no match in a later table.
	Left bool
	// Roles are by the tables' names. It is nil if they are not known.
	Roles map[string]Role
	// Spelling names the options Via and Left in messages.
	Spelling message.Spelling
}

// A Path is a way to join the tables of a request.
type Path struct {
	// Steps are in the order of the query. The first has only a table.
	Steps    []Step
	Warnings []Warning

	left bool
}

// A Step adds a table to the query.
type Step struct {
	// Alias is the Table's name, with a number if an earlier step has the same table.
	Table, Alias string
	// Key indexes the key that joins this step to the one at the index Earlier.
	Key, Earlier int
	// IsParent says that the table is the key's parent, and the earlier one its child.
	IsParent bool

	key      *Key
	parts    []string // nil unless the table is in parts
	isWanted bool     // the request names the table, which the query does not only pass through
}

// KeyName spells the key that joins the step. A table in parts has the name of the whole in it.
func (s *Step) KeyName() string { return s.key.String() }

// Find chooses among the keys. It prefers few joins and likely keys, and avoids a way on which two tables meet only in a
// parent that they share. It passes through no rollup, and through another layer only where it must.
func Find(ctx context.Context, keys []Key, request Request) (*Path, error) {
	folded := fold(keys, request)
	g := newGraph(folded.keys, request.Tables, folded.roles)
	forced, err := g.keysNamed(request)
	if err != nil {
		return nil, err
	}
	if len(request.Tables) == 0 || len(request.Tables) == 1 && len(forced) == 0 {
		return nil, fmt.Errorf("a join needs at least two tables, and got %d", len(request.Tables))
	}
	s := newSearch(g, request.Tables, forced)
	if err := s.confine(); err != nil {
		return nil, err
	}
	ways, err := s.ways(ctx)
	if err != nil {
		return nil, err
	}
	path := &Path{left: request.Left}
	path.follow(g, ways[0], request.Tables)
	if err := path.joinAgain(g, forced, request.Tables); err != nil {
		return nil, err
	}
	path.warnOfSteps(request.Spelling)
	path.warnOfShape(g, ways[0])
	path.warnOfLayers(s)
	path.warnOfOtherWays(s, ways, request.Spelling)
	for i := range path.Steps {
		step := &path.Steps[i]
		step.parts = folded.wholes[step.Table]
		if i > 0 {
			step.Key = folded.places[step.Key]
		}
	}
	return path, nil
}

// follow lays a tree out from the first table, each branch to its end.
func (p *Path) follow(g *graph, t tree, wanted []string) {
	var add func(step Step)
	add = func(step Step) {
		at, here := len(p.Steps), g.numbers[step.Table]
		step.Alias, step.isWanted = step.Table, slices.Contains(wanted, step.Table)
		p.Steps = append(p.Steps, step)
		for _, k := range t {
			if e := g.edges[k]; k != step.Key && (e.child == here || e.parent == here) {
				add(Step{Table: g.tables[e.across(here)], Key: k, Earlier: at, IsParent: e.child == here, key: &g.keys[k]})
			}
		}
	}
	add(Step{Table: wanted[0], Key: -1, Earlier: -1})
}

// joinAgain adds the keys that lead to a table which the query has already, such as an employee's manager or an order's
// second address: those that were asked for, and then the best ones for each table that is named more often than it is joined.
func (p *Path) joinAgain(g *graph, forced []int, wanted []string) error {
	stepOf := func(table string) int {
		return slices.IndexFunc(p.Steps, func(s Step) bool { return s.Table == table })
	}
	isUsed := func(k int) bool { return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Key == k }) }
	add := func(k int) {
		key := &g.keys[k]
		p.Steps = append(p.Steps, Step{
			Table: key.To, Alias: p.unusedAlias(key.To), Key: k, Earlier: stepOf(key.From), IsParent: true, key: key, isWanted: true,
		})
	}
	for _, k := range forced {
		if !isUsed(k) {
			add(k)
		}
	}
	spare := map[string]int{}
	for _, step := range p.Steps {
		spare[step.Table]++
	}
	for _, table := range wanted {
		spare[table]--
		if spare[table] >= 0 {
			continue
		}
		var candidates []int
		for k, key := range g.keys {
			if key.To == table && stepOf(key.From) >= 0 && !isUsed(k) {
				candidates = append(candidates, k)
			}
		}
		if candidates == nil {
			return fmt.Errorf("%s is named again, but no other key leads to it from the tables that are joined", table)
		}
		add(slices.MinFunc(candidates, func(a, b int) int { return cmp.Compare(g.edges[a].cost, g.edges[b].cost) }))
	}
	return nil
}

func (p *Path) unusedAlias(name string) string {
	alias := name
	for n := 2; slices.ContainsFunc(p.Steps, func(s Step) bool { return strings.EqualFold(s.Alias, alias) }); n++ {
		alias = fmt.Sprint(name, "_", n)
	}
	return alias
}
