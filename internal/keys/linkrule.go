package keys

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// The scores of links, by what speaks for them. They are set by rule, and are not measured probabilities.
const (
	scoreOfBoth   = 0.9
	scoreOfValues = 0.8
	scoreOfNames  = 0.7
	scoreOfLoser  = 0.3
)

// A Ruling is the questions that count each link, and test it against chance.
type Ruling struct {
	*Links
	Questions count.Questions

	cases, tooLow []*ruled
}

// ruled is a link with its verdict.
type ruled struct {
	*link
	Reference
	neighbours neighbours
	probes     []int // in Questions, one for each parent
	steps      int
	isUnlikely bool
	objection  string
}

// Rule asks about each link that nobody has decided on.
func (l *Links) Rule() *Ruling {
	r := &Ruling{Links: l, Questions: count.Questions{Step: "Linking"}}
	for _, k := range l.found {
		if parent := k.parent[0].Table.Number; l.isDownstream(parent, k.child[0].Table.Number) || l.isOwnIdentifier(k.child, parent) {
			continue
		}
		c := &ruled{link: k, Reference: Reference{Key: l.keyOf(k)}, neighbours: neighboursOf(k.values)}
		accepted := l.accepted[survey.PlaceOf(k.child[0])]
		if IsAmong(c.Key, l.rejected) || IsAmong(c.Key, accepted) || accepted != nil && k.kind == wholeColumn {
			continue
		}
		r.cases = append(r.cases, c)
		r.Questions.Overlaps = append(r.Questions.Overlaps, count.Overlap{Child: c.Key.From, Parent: c.Key.To, Depth: count.Rows})
		own := c.Key.To
		own.Or = nil
		for _, parent := range append([]side.Side{own}, c.Key.To.Or...) {
			if hashes := c.neighbours.all(); len(hashes) > 0 {
				c.probes = append(c.probes, len(r.Questions.Probes))
				r.Questions.Probes = append(r.Questions.Probes, count.Probe{Side: parent, Hashes: hashes})
			}
		}
	}
	return r
}

// AddTo puts the links that the rule accepts among the references, in place of the keys that they do better than.
func (r *Ruling) AddTo(references []Reference, a count.Answers, withRunnersUp bool) []Reference {
	var accepted []*ruled
	for i, c := range r.cases {
		if r.weigh(c, &a.Overlaps[i], a.Probes) && !r.addsNothing(c, references) {
			accepted = append(accepted, c)
		}
	}
	slices.SortStableFunc(accepted, r.byMerit)
	var listed []Reference
	winners := map[Place][]*ruled{}
	isLinked := map[[2]Place]bool{}
	type end struct {
		column     Place
		otherTable int
	}
	hasCounterpart := map[end]bool{}
	for _, c := range accepted {
		from, to := survey.PlaceOf(c.child[0]), survey.PlaceOf(c.parent[0])
		rivals := winners[from]
		switch {
		case isLinked[[2]Place{to, from}], isLinked[[2]Place{from, to}] && c.where == nil:
			continue
		case c.Unique && c.where == nil && (hasCounterpart[end{from, to.Table}] || hasCounterpart[end{to, from.Table}]):
			continue // a name is also in the domain that is made from it
		case slices.ContainsFunc(rivals, c.excludes):
			c.objection = r.Tables[rivals[0].To].Name + " fits better"
		case c.containment() < r.Threshold:
			c.objection = "too few of its values are there"
			r.tooLow = append(r.tooLow, c)
		default:
			c.Chosen = true
			winners[from] = append(rivals, c)
			if c.Unique && r.AreSystems(c.From, c.To) {
				hasCounterpart[end{from, to.Table}] = true
				hasCounterpart[end{to, from.Table}] = true
			}
		}
		isLinked[[2]Place{from, to}] = true
		if !c.Chosen {
			c.Score = scoreOfLoser
		}
		c.Reason = r.reasonOf(c)
		if c.Chosen || withRunnersUp {
			listed = append(listed, c.Reference)
		}
	}
	references = slices.DeleteFunc(slices.Clone(references), func(old Reference) bool {
		from, to := Place{Table: old.From, Column: old.FromColumns[0]}, Place{Table: old.To, Column: old.ToColumns[0]}
		return !old.IsComposite() && !old.Declared && (old.Chosen && winners[from] != nil && old.Condition == nil || !old.Chosen && (isLinked[[2]Place{from, to}] || isLinked[[2]Place{to, from}]))
	})
	references = append(listed, references...)
	sortByChild(references)
	return references
}

// Notes tells of the links between two systems that fall short of the threshold, which the user knows by the given name.
func (r *Ruling) Notes(thresholdName string) (notes []Note) {
	for _, c := range r.tooLow {
		notes = append(notes, Note{Kind: "unmatched", Message: fmt.Sprintf("%s matches %s beyond chance, but only %.3g%% of its values are there; a lower %s accepts that",
			c.child[0], c.parent[0], 100*c.containment(), thresholdName)})
	}
	return notes
}

func (c *ruled) containment() float64 { return float64(c.Shared) / float64(c.Distinct) }

// excludes reports whether two links of one column cannot both hold.
func (c *ruled) excludes(other *ruled) bool {
	return c.kind != other.kind || c.kind == wholeColumn || c.kind == underCondition && *c.where == *other.where
}

// weigh takes in the counts, and reports whether the values or the names are evidence enough.
func (r *Ruling) weigh(c *ruled, counts *count.Overlapped, probes [][]uint64) bool {
	c.Candidate = features.Candidate{
		From: c.child[0].Table.Number, To: c.parent[0].Table.Number, FromColumns: positions(c.child), ToColumns: positions(c.parent),
		Distinct: counts.Child.Distinct, ToDistinct: counts.Parent.Distinct, Shared: counts.Shared, Unique: counts.Child.Unique(),
		Duplicates: counts.Parent.Duplicates, ExtraRows: counts.Parent.Rows - counts.Parent.Distinct,
	}
	if c.Shared == 0 || c.Duplicates > 0 && (c.kind == sharedOut || len(c.parent) > 1 || r.Column(survey.PlaceOf(c.parent[0])).Kind == features.Other) {
		return false
	}
	isFound := map[uint64]bool{}
	for _, at := range c.probes {
		for _, hash := range probes[at] {
			isFound[hash] = true
		}
	}
	for _, column := range slices.Concat(c.child, c.parent) {
		c.steps += column.Reading.Steps()
	}
	share, parent := c.containment(), c.parent[0]
	isNearlyAll := share >= 0.9 && c.Shared >= 2*fewestUnnamed
	switch plain := r.Column(survey.PlaceOf(parent)); {
	case parent.Reading.IsDigest(): // the hash of 42 is in every hashed counter
		c.isUnlikely = !isCounter(plain.Integers, parent.Plain())
	case c.child[0].Reading.IsDigest():
		c.isUnlikely = false
	case evidenceAgainstChance(c.Shared, c.Distinct, c.neighbours.chance(isFound)) >= evidenceNeeded(c.steps):
		c.isUnlikely = true
	case len(c.parent) > 1:
		c.isUnlikely = isNearlyAll && 5*c.Shared >= 4*c.ToDistinct
	case parent.Sketch != nil && c.kind != sharedOut:
		c.isUnlikely = isNearlyAll && isRemote(parent.Integers())
	}
	areSystems := r.AreSystems(c.From, c.To)
	switch {
	case c.isUnlikely && c.support != "" && (areSystems || share >= r.Threshold):
		c.Score = scoreOfBoth
	case c.isUnlikely && (areSystems && c.Shared >= fewestUnnamed || share >= max(r.Threshold, leastLinked)):
		c.Score = scoreOfValues
	case c.isVouched && share >= max(r.Threshold, leastLinked):
		c.Score = scoreOfNames
	}
	return c.Score > 0
}

// addsNothing reports whether the model's keys say as much as a link, or better.
func (r *Ruling) addsNothing(c *ruled, references []Reference) bool {
	from, to := survey.PlaceOf(c.child[0]), survey.PlaceOf(c.parent[0])
	if back := r.chosen[to]; back != nil && back.To == from.Table && back.ToColumns[0] == from.Column {
		return true
	}
	if old := r.chosen[from]; old != nil {
		isNamed := r.Ranker.Points(from, Place{Table: old.To, Column: old.ToColumns[0]})
		isBetter := c.kind == underCondition || c.Shared*old.Distinct > old.Shared*c.Distinct
		// One item of each list may have fewer orphans than all of them, and still leave the other items out.
		isPartOfList := old.To == c.To && old.Key.From.Columns[0].Reading.Separator != "" && old.Shared > c.Shared && c.kind == wholeColumn
		return !isBetter || isPartOfList || isNamed && !c.isUnlikely && old.To != c.To || len(c.child) > 1
	}
	if r.AreSystems(c.From, c.To) || c.kind != wholeColumn || c.support == namedForParent {
		return false
	}
	// A label or an address that is made from a reference beside it leads to the same rows.
	return slices.ContainsFunc(references, func(old Reference) bool {
		isAlike := old.Shared == c.Shared && old.Shared < old.ToDistinct || r.Column(from).Unique || len(c.child) > 1 || !c.isUnlikely
		return old.Chosen && old.From == c.From && old.To == c.To && isAlike
	})
}

// byMerit puts first the link that a column should have, and of two directions the one that a pair should.
// Where both do as well, the source that was named first has the parent.
func (r *Ruling) byMerit(a, b *ruled) int {
	merit := func(c *ruled) float64 {
		const ofPrimary, ofName, ofCoverage, ofStep = 0.1, 0.2, 0.05, 0.01
		merit := c.containment() + ofCoverage*float64(c.Shared)/float64(c.ToDistinct) - ofStep*float64(c.steps)
		if slices.Equal(r.Tables[c.To].Primary, c.ToColumns) {
			merit += ofPrimary
		}
		if c.support != "" && c.support != namedForSystem && c.support != fillsParent || squash(c.child[0].Name) == squash(c.parent[0].Name) {
			merit += ofName
		}
		if c.isUnlikely {
			merit += ofName
		}
		if c.Duplicates > 0 || c.containment() < r.Threshold {
			merit--
		}
		return merit
	}
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(merit(b), merit(a)), cmp.Compare(r.Known[a.To].Source, r.Known[b.To].Source))
}

func (r *Ruling) reasonOf(c *ruled) string {
	var phrases []string
	say := func(when bool, format string, args ...any) {
		if when {
			phrases = append(phrases, fmt.Sprintf(format, args...))
		}
	}
	if where := c.where; where != nil {
		say(where.Reading.IsPlain(), "where %s is %q", where.Column, where.Value)
		say(!where.Reading.IsPlain(), "where its prefix is %q", where.Value)
	}
	say(c.support != "", "%s", c.support)
	if how := reading.Phrase(c.child[0].Reading, c.parent[0].Reading); len(c.child) == 1 {
		say(how != "", "matches %s", how)
	}
	say(len(c.child) > 1, "matches as two columns written together")
	whose := "the parent's"
	if c.others != nil {
		whose = "their"
		say(true, "its values are shared out with %s", strings.Join(tableNamesOf(c.others), " and "))
	}
	say(c.Shared == c.ToDistinct, "uses all %d of %s keys", c.Shared, whose)
	say(c.Shared < c.ToDistinct, "uses %d of %s %d keys", c.Shared, whose, c.ToDistinct)
	for _, text := range slices.Concat(c.Key.From.NoParent...) {
		say(true, "%s means no parent", marker.Show(text))
	}
	say(c.isUnlikely, "unlikely by chance")
	say(c.Unique && c.Distinct > 1 && c.Duplicates == 0, "one-to-one")
	say(c.Shared == c.Distinct-1, "against: 1 value is an orphan")
	say(c.Shared < c.Distinct-1, "against: %d values are orphans", c.Distinct-c.Shared)
	say(c.Duplicates > 0, "%d of the parent's keys repeat, so a join will multiply rows", c.Duplicates)
	say(!c.Chosen, "not chosen: %s", c.objection)
	return strings.Join(phrases, "; ")
}

func tableNamesOf(columns []*known.Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Table.ShownName())
	}
	return names
}
