package keys

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// mostByValues bounds the parents that are offered for a type that names no table.
const mostByValues = 4

// shortestUnlikely is the length from which texts do not fit another table's key by chance.
const shortestUnlikely = 10

// A typedID is a column of identifiers, and the column beside it that says which table each belongs to.
type typedID struct {
	kind, id *inclusion.Column
	// labels has the text of each type, by its hash.
	labels map[uint64]string
	// isNamedPair says that the two are named as owner_type and owner_id are.
	isNamedPair bool
	// namesTables says that some of the types are the names of tables.
	namesTables bool
}

// findPolymorphic offers a reference for each type of each typed identifier.
func (f *finder) findPolymorphic(ctx context.Context) error {
	tables, found := f.indexTableNames(), make([][]typedID, len(f.tables))
	if err := f.eachTable(ctx, func(t int) { found[t] = f.typedIDs(t, tables) }); err != nil {
		return err
	}
	if err := f.completeLabels(ctx, slices.Concat(found...)); err != nil {
		return err
	}
	if err := f.respellTyped(ctx, slices.Concat(found...), tables); err != nil {
		return err
	}
	return f.eachTable(ctx, func(t int) {
		for _, typed := range found[t] {
			for _, hash := range slices.Sorted(maps.Keys(typed.labels)) {
				f.offerType(typed, hash, tables)
			}
		}
	})
}

// typedIDs finds the pairs that are named as such, and the identifiers next to a column whose values name tables.
func (f *finder) typedIDs(t int, tables tableNames) (found []typedID) {
	names, columns := f.ranker.Names(), f.catalog.Tables[t].Columns
	for _, kind := range columns {
		labels := f.view(kind).labels
		isCode := kind.Family() == column.Text || kind.HoldsOnlyIntegers()
		// A table with a row for each table, as one of sequences or of statistics is, refers to none of their rows.
		isListOfTables := kind.Distinct == kind.Rows-kind.Nulls
		if isListOfTables || kind.Distinct > tuples.MostLabels || len(labels) == 0 || !isCode || kind.Type == "BLOB" {
			continue
		}
		naming := 0
		for _, label := range labels {
			if len(tables.namedBy(label, f.tables[t].Folder)) > 0 {
				naming++
			}
		}
		stem, isType := typeStem(kind.Name)
		namesTables := naming > 0 && (isType || 2*naming >= len(labels))
		if kind.Distinct == 1 && (!isType || !namesTables) {
			continue
		}
		var paired, beside []typedID
		for _, id := range columns {
			at := f.place(id)
			if id == kind || f.data[t].Sampled(id.Slot) == 0 || !f.canBeTyped(at) {
				continue
			}
			follows := id.Position == kind.Position+1
			isNext := follows || id.Position == kind.Position-1
			switch {
			case isType && stem != "" && stem == idStem(id.Name):
				paired = append(paired, typedID{kind, id, maps.Clone(labels), true, namesTables})
			case !namesTables || kind.Distinct == 1:
			case names.Marked(at) > 0 && (isNext || isType), isNext && names.Spelling(at) == "", follows && naming > 1 && !names.IsMeasure(at):
				beside = append(beside, typedID{kind, id, maps.Clone(labels), false, true})
			}
		}
		if len(paired) == 0 {
			paired = beside
		}
		found = append(found, paired...)
	}
	return found
}

// canBeTyped rules out a table's own identifier, and a column that plainly has one parent: beside order_type, order_id
// is still about orders.
func (f *finder) canBeTyped(at Place) bool {
	kind, table := f.column(at).Kind, &f.tables[at.Table]
	if kind != features.Integer && kind != features.Text || slices.Equal(table.Primary, []int{at.Column}) && at.Column == 0 {
		return false
	}
	return f.ranker.Names().Claimed(at) < 0.9 || !slices.ContainsFunc(f.children[at.Table].offers, func(o *offer) bool {
		return len(o.Child) == 1 && o.FromColumns[0] == at.Column && containment(&o.Candidate) >= 0.9 && f.ranker.Points(at, f.place(o.Parent[0]))
	})
}

// completeLabels looks up the types that the sample did not have.
func (f *finder) completeLabels(ctx context.Context, all []typedID) error {
	var lookups []tuples.Lookup
	var asked []typedID
	for _, typed := range all {
		missing := slices.DeleteFunc(slices.Clone(inplace.Hashes(typed.kind.Sketch)), func(hash uint64) bool { return typed.labels[hash] != "" })
		if side := (tuples.Side{Table: f.data[f.position[typed.kind.Table]], Columns: []int{typed.kind.Slot}}); len(missing) > 0 && !side.IsHeld() {
			lookups, asked = append(lookups, tuples.Lookup{Side: side, Hashes: missing, Shown: side.Columns}), append(asked, typed)
		}
	}
	spelled, err := f.counter.Spell(ctx, lookups)
	for i := 0; err == nil && i < len(lookups); i++ {
		for at, cells := range spelled[i] {
			if cells != nil {
				asked[i].labels[lookups[i].Hashes[at]] = cells[0]
			}
		}
	}
	return err
}

// namedParents lists the primary keys of the tables that a type names.
func (f *finder) namedParents(id Place, label string, tables tableNames) (parents []Place) {
	for _, t := range tables.namedBy(label, f.tables[id.Table].Folder) {
		if primary := f.tables[t].Primary; len(primary) == 1 {
			parents = append(parents, Place{Table: t, Column: primary[0]})
		}
	}
	return parents
}

// respellTyped finds the spelling in which each typed identifier best fits the tables that its types name. Each of
// those has only some of its values.
func (f *finder) respellTyped(ctx context.Context, all []typedID, tables tableNames) error {
	const anyShare = 0.01
	search := inclusion.Respelling{Threshold: anyShare}
	for _, typed := range all {
		for _, label := range slices.Sorted(maps.Values(typed.labels)) {
			for _, to := range f.namedParents(f.place(typed.id), label, tables) {
				pair := inclusion.Pair{From: typed.id, To: f.profile(to)}
				if pair.From == pair.To || typed.id.HoldsOnlyIntegers() && pair.To.HoldsOnlyIntegers() {
					continue
				}
				search.Named, search.Children, search.Parents = append(search.Named, pair), append(search.Children, pair.From), append(search.Parents, pair.To)
			}
		}
	}
	if len(search.Named) == 0 {
		return nil
	}
	for _, columns := range []*[]*inclusion.Column{&search.Children, &search.Parents} {
		slices.SortFunc(*columns, func(a, b *inclusion.Column) int { return a.ID() - b.ID() })
		*columns = slices.Compact(*columns)
	}
	return f.respell(ctx, search)
}

// offerType offers the rows of one type to the tables that it names, or failing those to a few that its values fit.
func (f *finder) offerType(typed typedID, hash uint64, tables tableNames) {
	at, label := f.place(typed.id), typed.labels[hash]
	data, own := f.data[at.Table], &f.children[at.Table]
	rows := tuples.Side{Table: data, Columns: []int{typed.id.Slot}, Where: tuples.Filter{Column: typed.kind.Slot, Hash: hash}}.Sampled()
	parents, least := f.namedParents(at, label, tables), f.Threshold
	// Where other types name their tables, the table of this one is missing. Short identifiers would fit any other.
	isMissing := typed.namesTables && (f.column(at).Kind == features.Integer || f.column(at).Length < shortestUnlikely)
	if len(parents) == 0 && typed.isNamedPair && !isMissing {
		parents, least = f.fittingParents(at, label, rows), max(f.Threshold, 0.9)
	}
	for _, to := range parents {
		spelled, isCounted := own.counts[[2]Place{at, to}]
		if !isCounted {
			spelled = overlap{from: typed.id, to: f.profile(to)}
		}
		if spelled.from.IsList() {
			continue
		}
		o := &offer{
			Candidate: features.Candidate{From: at.Table, To: to.Table, Condition: &features.Condition{Column: typed.kind.Position, Value: label}},
			Match: Match{
				Child: []*inclusion.Column{spelled.from}, Parent: []*inclusion.Column{spelled.to},
				Where: &joinsql.Filter{Column: typed.kind.Position, Value: label},
			},
			needsCount: true, least: least,
		}
		typedRows := f.pair(o).Child.Sampled()
		markers, _ := f.markersBetween(spelled.from, spelled.to)
		o.setMarkers(0, slices.DeleteFunc(markers, func(m marker) bool { return !slices.Contains(typedRows, m.hash) && int64(len(typedRows)) == data.Rows }))
		o.describe()
		read := *cmp.Or(f.readAs(spelled.from, nil), f.column(at))
		if values := setRows(&read, data, slices.Clone(f.pair(o).Child.Sampled())); len(values) > 0 && (int64(len(rows)) == data.Rows || read.Integers == nil) {
			setValues(&read, values)
		}
		o.ReadAs, o.ParentReadAs, own.offers = &read, f.readAs(spelled.to, nil), append(own.offers, o)
	}
}

// fittingParents finds the smallest primary keys that have the values of some rows. Tables that start as the type does
// come first: C may stand for customers.
func (f *finder) fittingParents(child Place, label string, rows []uint64) []Place {
	var values []uint64
	for _, hash := range rows {
		if hash != tuples.Null && len(values) < 32 && !slices.Contains(values, hash) &&
			!slices.ContainsFunc(f.view(f.profile(child)).markers, func(m marker) bool { return m.hash == hash }) {
			values = append(values, hash)
		}
	}
	var abbreviated, others []Place
	for _, p := range f.parents.all {
		table := &f.tables[p.place.Table]
		if table.Folder != f.tables[child.Table].Folder || !slices.Equal(table.Primary, []int{p.Position}) || p.place == child {
			continue
		}
		lacking := 0
		for _, hash := range values {
			if has, known := p.Has(hash); known && !has {
				lacking++
			}
		}
		switch {
		case len(values) == 0 || 10*lacking > len(values) || f.column(p.place).Kind != f.column(child).Kind:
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
