package discover

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/frontend"
)

// ProfileOptions say how to profile. The zero value is the default.
type ProfileOptions struct {
	// K is the size of each column's sketch.
	K int `option:"k" short:"k" default:"4096" least:"2" most:"67108864" help:"hashes kept for each column; counts up to this are exact"`
	// JSONFields adds a column for each field of the JSON in cells, as ForeignKeys always does.
	JSONFields bool `option:"json_fields" help:"add a column for each field of the JSON in cells"`
}

// A Profile describes one column. For a list column it describes the items.
type Profile struct {
	Table  string `column:"table_name"`
	Column string `column:"column_name"`
	// Type is spelled as DuckDB spells it.
	Type  string `column:"column_type"`
	Rows  int64  `column:"row_count"`
	Nulls int64  `column:"null_count"`
	// Distinct is a count if IsExact, and else an estimate with a standard error of 1 / √K.
	Distinct int64 `column:"distinct_count"`
	IsExact  bool  `column:"is_exact"`
	// Min and Max are nil for a column with no values.
	Min *string `column:"min_value"`
	Max *string `column:"max_value"`
	// Sketch is in the stored format, which sketchcore.ParseSketch and the SQL functions read.
	Sketch []byte `column:"sketch,sketch"`
}

// Profile counts, bounds and sketches every column, in one scan.
func (c *Catalog) Profile(ctx context.Context, opts ProfileOptions) ([]Profile, error) {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return nil, typed(err)
	}
	scanned, err := c.engine.Scan(ctx, catalog.Detail{K: opts.K, Fields: opts.JSONFields})
	if err != nil {
		return nil, typed(err)
	}
	var profiles []Profile
	for _, table := range scanned.Tables.All {
		for _, col := range table.Columns {
			profiles = append(profiles, Profile{
				Table: table.Name, Column: col.Name, Type: col.Type, Rows: col.Rows, Nulls: col.Nulls,
				Distinct: col.Distinct, IsExact: col.IsExact, Min: col.Min, Max: col.Max, Sketch: col.Sketch.Bytes(),
			})
			col.Sketch = nil // so that the sketches of a wide lake are not all held twice
		}
	}
	return profiles, nil
}
