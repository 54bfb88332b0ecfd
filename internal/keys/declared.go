package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// Evidence is what people say of the keys, apart from the data. Its tables and columns must be among those searched.
type Evidence struct {
	// Accepted keys are certain, as declared ones are. Rejected ones are no candidates, whatever else speaks for them.
	Accepted, Rejected []side.Key
	Joins              []UsedJoin
	// Tested keys are those of a dbt project, and are certain too.
	Tested []side.Key
	// Downstream has, for each table that is loaded from outside, the tables made from it. It refers to none of them.
	Downstream map[string][]string
}

// AddEvidence adds the foreign keys that the databases declare, and takes in what people say. All are counted like the
// rest, since a database need not enforce what it declares, and people make mistakes.
func AddEvidence(g *Ground, candidates Candidates, evidence Evidence) {
	numberOf := map[string]int{}
	for t, table := range g.Known {
		numberOf[table.Name] = t
	}
	for t, table := range g.Known {
		candidates[t] = slices.DeleteFunc(candidates[t], func(o *candidate) bool { return slices.Contains(evidence.Downstream[table.Name], g.Known[o.To].Name) })
		for _, key := range g.Declared(t).Foreign {
			// The parent is missing if it could not be read.
			if to, ok := numberOf[key.Parent]; ok {
				candidates[t] = g.declare(candidates[t], t, to, key)
			}
		}
	}
	for _, key := range evidence.Accepted {
		from := numberOf[key.From.Table]
		candidates[from] = g.accept(candidates[from], from, g.parentOf(key, numberOf), key, acceptedVoucher)
	}
	for _, key := range evidence.Tested {
		from := numberOf[key.From.Table]
		candidates[from] = g.accept(candidates[from], from, g.parentOf(key, numberOf), key, testedVoucher)
	}
	g.addUsed(candidates, evidence.Joins, numberOf)
	for _, key := range evidence.Rejected {
		from := numberOf[key.From.Table]
		candidates[from] = reject(candidates[from], key)
	}
}

// parentOf is the table that a key refers to today. That is the whole, if the one that it names is a part.
func (g *Ground) parentOf(key side.Key, numberOf map[string]int) int {
	to := numberOf[key.ListedParent()]
	if whole := g.Map.Tables[to].Whole; whole != g.Map.Tables[numberOf[key.From.Table]].Whole {
		return whole
	}
	return to
}

func (g *Ground) declare(others []*candidate, from, to int, key catalog.DeclaredReference) []*candidate {
	order := key.ParentColumns
	if found := unique.Find(g.Keys[to], order); found != nil {
		order = found.Columns
	}
	o := &candidate{Candidate: features.Candidate{From: from, To: to, Declared: true}, needsCount: true}
	for _, column := range order {
		o.child = append(o.child, g.Known[from].Columns[key.Columns[slices.Index(key.ParentColumns, column)]])
		o.parent = append(o.parent, g.Known[to].Columns[column])
	}
	if slices.ContainsFunc(o.parent, (*known.Column).IsList) || len(order) > 1 && slices.ContainsFunc(o.child, (*known.Column).IsList) {
		return others // whole lists are not compared
	}
	isCollated := false
	for i, parent := range o.parent {
		// The parent's column decides how the two compare.
		collation := parent.Heading().Collation
		if collation.IsPlain() {
			continue
		}
		isCollated = true
		o.child[i] = o.child[i].Read(collation)
		o.parent[i] = parent.Read(collation)
	}
	o.describe()
	at := slices.IndexFunc(others, func(found *candidate) bool {
		return found.To == to && found.Condition == nil && slices.Equal(found.FromColumns, o.FromColumns) && slices.Equal(found.ToColumns, o.ToColumns)
	})
	switch {
	case at < 0:
		others = append(others, o)
	case isCollated && (others[at].Shared < others[at].Distinct || others[at].Reading != "" || len(order) > 1):
		others[at] = o
	case others[at].markers != nil, others[at].Reading != "" && o.parent[0].Heading().Type == "VARCHAR":
		// To a database, only NULL means "no parent", and text has no other spelling.
		others[at] = o
	default:
		others[at].Declared = true
	}
	return others
}
