package discover

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/check"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/side"
)

// addBaselines fills in what a later check holds each key's child against. That takes a scan only for a key with
// markers, and for a child without a unique key.
func addBaselines(ctx context.Context, scanned *engine.Scanned, schema *Schema) error {
	grains := map[string][]string{}
	for _, table := range schema.Tables {
		grains[table.Name] = provenGrain(&table)
	}
	measuring := check.NewMeasuring(scanned.Tables)
	for i := range schema.ForeignKeys {
		key := &schema.ForeignKeys[i]
		key.FromGrain = grains[key.FromTable]
		if key.FromGrain == nil {
			key.RepeatColumns = check.RepeatColumns(scanned.Tables.Find(key.FromTable, side.Column{Name: key.FromColumns[0]}).Table)
		}
		measuring.Add(key.sides.From, side.Of(key.FromTable, key.RepeatColumns...))
	}
	answers, err := scanned.Counter.Answer(ctx, measuring.Questions)
	if err != nil {
		return err
	}
	for i, load := range measuring.Loads(answers) {
		key := &schema.ForeignKeys[i]
		key.FromRows = load.Rows
		key.NullRows = load.NullRows
		key.NoParentRows = load.NoParentRows
		key.RepeatedRows = load.RepeatedRows
	}
	listOtherTables(scanned, schema)
	return nil
}

// provenGrain is the table's grain if that is known to be unique and never NULL, and else its primary key, or nil.
// Anything less would fail a check of the very data that it was saved from.
func provenGrain(table *SchemaTable) []string {
	grain := table.Role.Grain
	isListed := slices.ContainsFunc(table.UniqueKeys, func(key []string) bool { return slices.Equal(key, grain) })
	hasNulls := slices.ContainsFunc(table.Columns, func(c SchemaColumn) bool { return c.Nulls > 0 && slices.Contains(grain, c.Name) })
	if isListed && !hasNulls {
		return grain
	}
	return table.PrimaryKey
}

// listOtherTables gives the first chosen key the tables that no chosen key names.
func listOtherTables(scanned *engine.Scanned, schema *Schema) {
	first := slices.IndexFunc(schema.ForeignKeys, func(key ForeignKey) bool { return key.Chosen })
	if first < 0 {
		return
	}
	isNamed := map[string]bool{}
	for _, key := range schema.Chosen() {
		isNamed[key.FromTable] = true
		isNamed[key.ToTable] = true
	}
	for _, table := range schema.Tables {
		if !isNamed[table.Name] {
			schema.ForeignKeys[first].OtherTables = append(schema.ForeignKeys[first].OtherTables, scanned.Source(table.Name).FullName())
		}
	}
}
