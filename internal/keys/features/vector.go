package features

import (
	"math"
	"slices"
)

// A Value is one feature of a candidate. ID is the feature's place in Names.
type Value struct {
	ID uint16
	X  float32
}

// A Vector is the features of a candidate that are not 0, by ascending ID.
type Vector []Value

// Get returns one feature.
func (v Vector) Get(id int) float32 {
	at, found := slices.BinarySearchFunc(v, id, func(value Value, id int) int { return int(value.ID) - id })
	if !found {
		return 0
	}
	return v[at].X
}

// A feature is a named number. Most run from 0 to 1, and none far beyond, so that one penalty suits all weights.
type feature struct {
	name    string
	leaning Leaning
	of      func(*view) float64
}

// A Leaning is the way in which a feature is known to count. Training keeps to it, so that a habit of a few databases
// cannot turn it round.
type Leaning int

// The leanings.
const (
	Against Leaning = iota - 1
	Either
	For
)

// A family is the features that apply to the same candidates. Elsewhere they are 0.
type family struct {
	applies  func(*view) bool
	features []feature
}

// The first stage sees a candidate and its rivals. Later ones also see what the stage before made of the whole schema.
var (
	ownFamilies = []family{
		{always, overlapFeatures}, {always, dirtFeatures}, {always, tableFeatures},
		{isSingle, childFeatures}, {isSingle, parentFeatures}, {areIntegers, integerFeatures},
		{isSingle, nameFeatures}, {isOneToOne, oneToOneFeatures}, {isComposite, compositeFeatures},
		{always, warehouseFeatures}, {isToCalendar, calendarFeatures},
	}
	schemaFamilies = []family{{always, graphFeatures}, {always, habitFeatures}, {isSingle, namesakeFeatures}, {isComposite, partFeatures}}
)

func always(*view) bool        { return true }
func isSingle(v *view) bool    { return !v.IsComposite() }
func isComposite(v *view) bool { return v.IsComposite() }
func isOneToOne(v *view) bool  { return v.isUnique() && v.From != v.To }
func areIntegers(v *view) bool {
	return !v.IsComposite() && v.child.Integers != nil && v.parent.Integers != nil
}

// Names and Leanings describe each feature. The first OwnCount are those of the first stage.
var (
	allNames, allLeanings = list(slices.Concat(ownFamilies, schemaFamilies))
	ownNames, _           = list(ownFamilies)

	Names    = allNames
	Leanings = allLeanings
	OwnCount = len(ownNames)
)

func list(families []family) (names []string, leanings []Leaning) {
	for _, f := range families {
		for _, feature := range f.features {
			names = append(names, feature.name)
			leanings = append(leanings, feature.leaning)
		}
	}
	return names, leanings
}

// describe appends the features of some families, whose first has the given ID.
func (v *view) describe(vector Vector, families []family, id int) Vector {
	for _, f := range families {
		if f.applies(v) {
			for i, feature := range f.features {
				// A statistic that is out of range, as an estimate may be, must not make the score NaN.
				if x := feature.of(v); math.Abs(x) > 1e-4 && !math.IsInf(x, 0) {
					vector = append(vector, Value{uint16(id + i), float32(x)})
				}
			}
		}
		id += len(f.features)
	}
	return vector
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// ratio is from 0 to 1.
func ratio[N int | int64 | float64](part, whole N) float64 {
	if whole <= 0 {
		return 0
	}
	return max(0, min(1, float64(part)/float64(whole)))
}

// magnitude is 0 for nothing, about 1 for a hundred, and 2 from ten thousand on.
func magnitude[N int | int64 | float64](count N) float64 {
	return magnitudes.of(max(0, float64(count)))
}

// some turns an expected count into the chance that there is at least about one.
func some(expected float64) float64 { return max(0, min(1, expected)) }
