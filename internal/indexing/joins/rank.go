package joins

import (
	"cmp"
	_ "embed" // the weights
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// A Model is two sets of weights, in the order of FeatureNames.
type Model struct {
	// Parent weighs the matches of a column against one another, and against its having no parent in the lake.
	Parent []float64
	// Related gives the odds that two columns hold the same kind of identifier, as two children of one parent do.
	Related []float64
}

//go:embed weights.json
var weights []byte

var trained = sync.OnceValue(func() (m Model) {
	var byName map[string][2]float64
	if err := json.Unmarshal(weights, &byName); err != nil {
		panic(err) // the file is embedded, and a test reads it
	}
	for _, name := range FeatureNames() {
		m.Parent, m.Related = append(m.Parent, byName[name][0]), append(m.Related, byName[name][1])
	}
	return m
})

// Rank describes and scores the matches of one column, and sorts them best first.
func Rank(matches []*Match) {
	if len(matches) == 0 {
		return
	}
	model := trained()
	all := readClues(matches)
	for i := range all {
		m := all[i].Match
		m.Features = make([]float64, 0, len(model.Parent))
		all[i].describe(func(_ string, value float64) { m.Features = append(m.Features, value) })
		m.Reason = all[i].reason()
	}
	model.Score(matches)
}

// LeastListed is the score below which a match is not worth showing.
const LeastListed = 0.005

// A join to a column's parent is worth 1, and the others this much. Any other is worth less, the less of the two
// columns it joins: by the fourth root of their similarity.
const (
	worthOfChild = 0.9
	worthOfOther = 0.5
)

// Score scores and sorts matches that have their features.
func (model Model) Score(matches []*Match) {
	total := 1.0 // the odds of no parent
	for _, m := range matches {
		m.Score = math.Exp(min(dot(model.Parent, m.Features), 50))
		total += m.Score
	}
	for _, m := range matches {
		isParent, worth := m.Score/total, worthOfOther*math.Pow(m.similarity(), 0.25)
		if m.RefersToMine && m.Mine.isKey() {
			worth = worthOfChild
		}
		// Where the column has a parent, the way to the other tables leads through that.
		worth *= 1 - 0.6*(1-1/total)
		m.Score = isParent + (1-isParent)*worth/(1+math.Exp(-dot(model.Related, m.Features)))
	}
	slices.SortFunc(matches, func(a, b *Match) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(b.commonStart(), a.commonStart()), cmp.Compare(a.Theirs.Key, b.Theirs.Key))
	})
}

// similarity is Jaccard's, or the containment in a key, which loses nothing by having more values.
func (m *Match) similarity() float64 {
	if _, parent := m.Sides(); parent.isKey() {
		return m.Containment(m.Shared)
	}
	return min(1, m.Shared/max(1, float64(m.Mine.Distinct+m.Theirs.Distinct)-m.Shared))
}

// commonStart counts the bytes with which the names of both tables begin. Of equal copies, that of the same year or
// batch as mine then comes first.
func (m *Match) commonStart() (n int) {
	mine, theirs := bareName(m.Mine.Table), bareName(m.Theirs.Table)
	for n < min(len(mine), len(theirs)) && mine[n] == theirs[n] {
		n++
	}
	return n
}

func dot(weights, values []float64) (sum float64) {
	for i, w := range weights {
		sum += w * values[i]
	}
	return sum
}

// reason gives the facts for a match, and then those against it.
func (c *clues) reason() string {
	var pros, cons []string
	note := func(list *[]string, holds bool, format string, args ...any) {
		if holds {
			*list = append(*list, fmt.Sprintf(format, args...))
		}
	}
	isNamed, about := c.named.Strength >= 0.7 && c.named.Kind == naming.TableName, ""
	if !c.IsExact {
		about = "about "
	}
	note(&pros, isNamed, "%s is named for %s", c.child.Name, bareName(c.parent.Table))
	note(&pros, c.named.Same && !isNamed, "the names are the same")
	note(&pros, c.parent.IsUnique(), "%s is unique", c.parent.Name)
	note(&pros, true, "they share %s%.0f of the child's %d values and the parent's %d", about, c.Shared, c.child.Distinct, c.parent.Distinct)
	isLikelyByChance := c.evidence < 1 && c.kind == features.Integer && c.Theirs.Table.Rows >= 0
	note(&pros, c.evidence > 2.5 && c.kind != features.Other, "which is unlikely by chance")
	note(&pros, c.IsFolded, "case and padding are ignored")
	note(&pros, c.childAt.Table != c.parentAt.Table && folderOf(c.child.Table) == folderOf(c.parent.Table), "the tables lie together")

	areCounters := c.child.isCounter() && c.parent.isCounter()
	note(&cons, areCounters, "both number their rows")
	note(&cons, isLikelyByChance && !areCounters, "such integers often overlap by chance")
	note(&cons, c.isQuantity() || c.kind == features.Other, "it looks like a quantity or a flag")
	note(&cons, c.named.Strength < 0.3 && !c.named.Same, "the names do not match")
	note(&cons, c.parent.Values > c.parent.Distinct, "the parent repeats values, so the join multiplies rows")
	reason := strings.Replace(strings.Join(pros, "; "), "; which is unlikely", ", which is unlikely", 1)
	if len(cons) > 0 {
		reason += "; against: " + strings.Join(cons, "; ")
	}
	return reason
}
