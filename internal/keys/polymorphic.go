package keys

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
)

// mostByValues bounds the parents that are offered for a type that names no table.
const mostByValues = 4

// shortestUnlikely is the length from which texts do not fit another table's key by chance.
const shortestUnlikely = 10

// A typedID is a column of identifiers, and the column beside it that says which table each belongs to.
type typedID struct {
	kind, id *known.Column
	// labels has the text of each type, by its hash.
	labels map[uint64]string
	// values, unless nil, has the text of each type that is a reference. Its label is then a name from its parent's row.
	values map[uint64]string
	// isNamedPair says that the two are named as owner_type and owner_id are.
	isNamedPair bool
	// namesTables says that some of the types are the names of tables.
	namesTables bool
}

// Typed are the identifiers whose parent depends on a type beside them.
type Typed struct {
	*Ground
	// Counting counts the identifiers, so that all of their markers are known.
	*known.Counting

	tableNames tableNames
	// typeTables has, for a key, the function that gives tablesNamedIn it.
	typeTables sync.Map
	ids        [][]typedID // by table
}

// ProposeTyped looks for typed identifiers among the columns that do not plainly have one parent already.
func ProposeTyped(ctx context.Context, g *Ground, candidates Candidates) (*Typed, error) {
	f := &Typed{Ground: g, tableNames: g.indexTableNames(), ids: make([][]typedID, len(g.Tables))}
	if err := g.EachTable(ctx, func(t int) { f.ids[t] = f.typedIDs(t, candidates[t]) }); err != nil {
		return nil, err
	}
	var ids []*known.Column
	for _, typed := range slices.Concat(f.ids...) {
		ids = append(ids, typed.id)
	}
	f.Counting = known.Count(nil, ids, count.Values)
	return f, nil
}

// Learn takes in the counts.
func (f *Typed) Learn(a count.Answers) {
	f.Counting.Learn(a)
	if len(a.Overlaps) > 0 {
		f.Refresh()
	}
}

// AddTo adds a reference for each type of each identifier.
func (f *Typed) AddTo(ctx context.Context, candidates Candidates) error {
	return f.EachTable(ctx, func(t int) {
		for _, typed := range f.ids[t] {
			for _, hash := range slices.Sorted(maps.Keys(typed.labels)) {
				candidates[t] = append(candidates[t], f.referencesOf(typed, hash)...)
			}
		}
	})
}

// typedIDs finds the pairs that are named as such, and the identifiers next to a column whose values name tables.
func (f *Typed) typedIDs(t int, others []*candidate) (found []typedID) {
	names := f.Names()
	columns := f.Known[t].Columns
	own := make([][]*candidate, len(columns)) // those of each single column
	for _, o := range others {
		if !o.IsComposite() {
			own[o.FromColumns[0]] = append(own[o.FromColumns[0]], o)
		}
	}
	ids := sync.OnceValue(func() []*known.Column {
		return slices.DeleteFunc(slices.Clone(columns), func(id *known.Column) bool {
			return id.Sampled() == 0 || !f.canBeTyped(survey.PlaceOf(id), own[id.Position])
		})
	})
	for _, kind := range columns {
		// If each table's name occurs only once, this is a list of tables (of their sequences, say), not a polymorphic reference.
		isListOfTables := kind.Distinct == kind.Rows-kind.Nulls
		if isListOfTables || kind.Table.IsWhole() {
			continue
		}
		labels := labelsOf(kind)
		if len(labels) == 0 {
			continue
		}
		var values map[uint64]string
		if looked := f.lookUpTypes(kind, labels, own[kind.Position]); looked != nil {
			labels, values = looked, labels
		}
		naming := 0
		for _, label := range labels {
			if len(f.tableNames.namedBy(label, f.Tables[t].Folder)) > 0 {
				naming++
			}
		}
		stem, isType := typeStem(kind.Name)
		namesTables := naming > 0 && (isType || 2*naming >= len(labels))
		if !isType && !namesTables && values == nil || kind.Distinct == 1 && (!isType || !namesTables) {
			continue
		}
		var paired, beside, apart []typedID
		for _, id := range ids() {
			at := survey.PlaceOf(id)
			if id == kind {
				continue
			}
			follows := id.Position == kind.Position+1
			isNext := follows || id.Position == kind.Position-1
			switch {
			case isType && stem != "" && stem == idStem(id.Name):
				paired = append(paired, typedID{kind, id, labels, values, true, namesTables})
			case values != nil && names.Owns(at) >= plainly:
			case values != nil && !isNext:
				if names.Marked(at) > 0 && names.Claimed(at) < plainly && !names.IsRole(at) {
					apart = append(apart, typedID{kind, id, labels, values, false, true})
				}
			case !namesTables || kind.Distinct == 1:
			case names.Marked(at) > 0 && (isNext || isType), isNext && names.Spelling(at) == "", follows && naming > 1 && !names.IsMeasure(at):
				beside = append(beside, typedID{kind, id, labels, values, false, true})
			}
		}
		if len(paired) == 0 {
			paired = beside
		}
		if len(paired) == 0 {
			paired = apart
		}
		found = append(found, paired...)
	}
	return found
}

// canBeTyped rules out a table's own identifier, and a column that plainly has one parent: beside order_type, order_id
// is still about orders.
func (f *Typed) canBeTyped(at Place, own []*candidate) bool {
	kind := f.Column(at).Kind
	table := &f.Tables[at.Table]
	if kind != features.Integer && kind != features.Text || slices.Equal(table.Primary, []int{at.Column}) && at.Column == 0 {
		return false
	}
	return !slices.ContainsFunc(own, func(o *candidate) bool {
		to := survey.PlaceOf(o.parent[0])
		return o.containment() >= 0.9 && f.Ranker.Points(at, to) &&
			max(f.Names().Claimed(at), f.Names().Match(at, to).Strength) >= spelledOut
	})
}

// namedParents lists the primary keys of the tables that a type names.
func (f *Typed) namedParents(id Place, label string) (parents []Place) {
	for _, t := range f.tableNames.namedBy(label, f.Tables[id.Table].Folder) {
		if primary := f.Tables[t].Primary; len(primary) == 1 && !f.isPassedOver(id, t, primary...) {
			parents = append(parents, Place{Table: t, Column: primary[0]})
		}
	}
	return parents
}

// Respelling asks for the reading under which each typed identifier best fits the tables that its types name. Each of
// those has only some of its values.
func (f *Typed) Respelling() inclusion.Respelling {
	const anyShare = 0.01
	search := inclusion.Respelling{Threshold: anyShare}
	for _, typed := range slices.Concat(f.ids...) {
		for _, label := range slices.Sorted(maps.Values(typed.labels)) {
			for _, to := range f.namedParents(survey.PlaceOf(typed.id), label) {
				pair := known.Pair{From: typed.id, To: f.At(to)}
				if pair.From == pair.To || typed.id.HoldsOnlyIntegers() && pair.To.HoldsOnlyIntegers() {
					continue
				}
				search.Named = append(search.Named, pair)
				search.Children = append(search.Children, pair.From)
				search.Parents = append(search.Parents, pair.To)
			}
		}
	}
	for _, columns := range []*[]*known.Column{&search.Children, &search.Parents} {
		slices.SortFunc(*columns, known.Compare)
		*columns = slices.Compact(*columns)
	}
	return search
}

// referencesOf lets the rows of one type refer to the tables that it names, or failing those to a few that its values fit.
func (f *Typed) referencesOf(typed typedID, hash uint64) (found []*candidate) {
	at := survey.PlaceOf(typed.id)
	label := typed.labels[hash]
	rowsOf := func(id *known.Column, markers [][]string) []uint64 {
		tuples := sampledTuples([]*known.Column{id}, markers)
		tuples.Where, tuples.Is = &typed.kind.Sample, []uint64{hash}
		return tuples.All()
	}
	parents := f.namedParents(at, label)
	least := f.Threshold
	// Where other types name their tables, the table of this one is missing. Short identifiers would fit any other.
	isMissing := typed.namesTables && (f.Column(at).Kind == features.Integer || f.Column(at).Length < shortestUnlikely)
	if len(parents) == 0 && typed.isNamedPair && !isMissing {
		parents = f.fittingParents(at, label, rowsOf(typed.id, nil))
		least = max(f.Threshold, 0.9)
	}
	for _, to := range parents {
		spelled, isCounted := f.scanned(typed.id, f.At(to))
		if !isCounted {
			spelled = overlap{from: typed.id, to: f.At(to)}
		}
		if spelled.from.IsList() {
			continue
		}
		o := &candidate{
			Candidate: features.Candidate{From: at.Table, To: to.Table, Condition: &features.Condition{Column: typed.kind.Position, Value: label}},
			child:     []*known.Column{spelled.from}, parent: []*known.Column{spelled.to}, needsCount: true, least: least, typeValue: typed.values[hash],
		}
		typedRows := rowsOf(spelled.from, nil)
		markers := f.MarkersBetween(spelled.from, spelled.to)
		o.setMarkers(0, slices.DeleteFunc(markers, func(m marker.Marker) bool { return !slices.Contains(typedRows, m.Hash) && spelled.from.IsHeld() }))
		o.describe()
		o.ReadAs = f.ReadIn(spelled.from, rowsOf(spelled.from, o.markers))
		o.ParentReadAs = f.ReadAs(spelled.to, nil)
		found = append(found, o)
	}
	return found
}

// fittingParents finds the smallest primary keys that have the values of some rows. Tables that start as the type does
// come first: C may stand for customers.
func (f *Typed) fittingParents(child Place, label string, rows []uint64) []Place {
	var values []uint64
	for _, hash := range rows {
		if hash != side.Null && len(values) < 32 && !slices.Contains(values, hash) &&
			!slices.ContainsFunc(f.Describe(f.At(child)).Markers, func(m marker.Marker) bool { return m.Hash == hash }) {
			values = append(values, hash)
		}
	}
	var abbreviated, others []Place
	for _, p := range f.parents.all {
		table := &f.Tables[p.place.Table]
		if table.Folder != f.Tables[child.Table].Folder || !slices.Equal(table.Primary, []int{p.Position}) || p.place == child ||
			f.isPassedOver(child, p.place.Table, p.Position) {
			continue
		}
		lacking := 0
		for _, hash := range values {
			if has, isKnown := p.Has(hash); isKnown && !has {
				lacking++
			}
		}
		switch {
		case len(values) == 0 || 10*lacking > len(values) || f.Column(p.place).Kind != f.Column(child).Kind:
		case label != "" && strings.HasPrefix(squash(table.Name), squash(label)):
			abbreviated = append(abbreviated, p.place)
		default:
			others = append(others, p.place)
		}
	}
	if len(abbreviated) > 0 {
		others = abbreviated
	}
	return others[:min(len(others), mostByValues)]
}
