package udf

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/duckdb/snapshot"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var snapshotFunctions = []function{
	{
		Function: &capi.Aggregate{
			Name: "gbkmv_snapshot", Overloads: [][]*capi.Type{{capi.Any}}, Result: capi.Blob,
			New: func() capi.State { return new(snapshotState) },
		},
		usage: "gbkmv_snapshot(row)",
		description: "A copy of a table's rows, as an Arrow IPC stream of at most 2 GiB; NULL if there are none. " +
			"A MAP from table names to snapshots is a source for the table functions.",
		example: "SELECT octet_length(gbkmv_snapshot(t)) FROM range(3) t(i)",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_snapshot_sql", Overloads: [][]*capi.Type{{capi.ListOf(capi.Varchar)}}, Result: capi.Varchar,
			Row: snapshotSQL, TakesNull: true,
		},
		usage: "gbkmv_snapshot_sql(names)",
		description: "A query for the MAP of snapshots of the named tables, views or data frames. " +
			"query() runs it in the caller's own connection.",
		example: "SELECT gbkmv_snapshot_sql(['orders', 'customers'])",
	},
}

type snapshotState struct{ snapshot.Builder }

func (s *snapshotState) Update(_ *capi.Batch, args []column.Vector) error {
	if args[0].Type.Kind != column.Struct {
		return fmt.Errorf("the argument must be a row, such as a table's name or struct_pack(*COLUMNS(*)), but is %s", args[0].Type.Name)
	}
	return s.Add(&args[0])
}

func (s *snapshotState) Merge(other capi.State) error {
	return s.Builder.Merge(&other.(*snapshotState).Builder)
}

func (s *snapshotState) Result() (any, error) {
	stream, err := s.Bytes()
	if stream == nil {
		return nil, err
	}
	return stream, err
}

// snapshotSQL joins the tables with UNION ALL. A subquery for each would nest as deep as there are tables.
func snapshotSQL(_ *capi.Batch, args []column.Vector, row int) (any, error) {
	names, err := listedNames(&args[0], row)
	if err != nil {
		return nil, err
	}
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("SELECT %s, gbkmv_snapshot(struct_pack(*COLUMNS(*))) FROM %s", source.QuoteString(name), source.QuoteName(name))
	}
	return "SELECT map_from_entries(list((name, snapshot) ORDER BY name)) AS snapshots FROM (" +
		strings.Join(parts, " UNION ALL ") + ") AS t(name, snapshot)", nil
}
