package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// lineageScore is that of a key between copies. It was not weighed, and is no reference.
const lineageScore = 0.001

// Lineage is the questions that count the key between each copy and its origin, to be listed among the runners-up.
type Lineage struct {
	Questions count.Questions

	keys []*candidate // of each question
}

// AskLineage leaves out the pairs of tables that some reference joins already.
func AskLineage(g *Ground, references []Reference) *Lineage {
	l := &Lineage{Questions: count.Questions{Step: "Counting"}}
	isJoined := map[[2]int]bool{}
	for _, ref := range references {
		isJoined[[2]int{ref.From, ref.To}] = true
	}
	for t, table := range g.Known {
		link := g.Map.Origin(t)
		if link == nil || table.IsWhole() || isJoined[[2]int{t, link.To}] {
			continue
		}
		c := &candidate{Candidate: features.Candidate{From: t, To: link.To}}
		for _, pair := range identifierOf(g, link) {
			c.child = append(c.child, table.Columns[pair[0]])
			c.parent = append(c.parent, g.Known[link.To].Columns[pair[1]])
		}
		c.describe()
		key := c.key()
		l.Questions.Overlaps = append(l.Questions.Overlaps, count.Overlap{Child: key.From, Parent: key.To, Depth: count.Rows})
		l.keys = append(l.keys, c)
	}
	return l
}

// identifierOf gives the origin's primary key with the copy's columns for it, or else the columns that paired the rows.
func identifierOf(g *Ground, link *entity.Link) (pairs [][2]int) {
	for _, column := range g.Tables[link.To].Primary {
		at := slices.IndexFunc(link.Columns, func(pair [2]int) bool { return pair[1] == column })
		if at < 0 {
			return link.Columns[:link.Key]
		}
		pairs = append(pairs, link.Columns[at])
	}
	if pairs == nil {
		return link.Columns[:link.Key]
	}
	return pairs
}

// AddTo returns the references with the keys between copies among them.
func (l *Lineage) AddTo(references []Reference, a count.Answers) []Reference {
	for i, c := range l.keys {
		o := &a.Overlaps[i]
		c.Distinct = o.Child.Distinct
		c.ToDistinct = o.Parent.Distinct
		c.Shared = o.Shared
		c.Unique = o.Child.Unique()
		c.Duplicates = o.Parent.Duplicates
		reason := "the rows with the same key agree in other columns too; not chosen: its table is made from " +
			c.parent[0].Table.ShownName() + ", so this is lineage and no reference"
		references = append(references, Reference{Candidate: c.Candidate, Key: c.key(), Score: lineageScore, Reason: reason})
	}
	sortByChild(references)
	return references
}
