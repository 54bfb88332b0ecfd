package discover

import (
	"io"

	"github.com/gbkmv/gbkmv/internal/saved"
)

// A SavedKey is a line of an earlier result. Several columns are joined with +.
type SavedKey struct {
	FromTable, FromColumns, ToTable, ToColumns string
	// Orphans is how many the key may have. Where the file does not say it is -1, and the key must keep its Containment.
	Orphans     int64
	Containment float64
	// Duplicates is how many of the parent's values may occur more than once.
	Duplicates int64
	// Match is that of the ForeignKey.
	Match string
	// Score is 1, and JoinCondition empty, where the file does not say. Check uses neither.
	Score         float64
	JoinCondition string

	baseline saved.Baseline
}

// ReadKeys reads foreign keys saved as CSV or JSON. It leaves out those that were rejected, and the runners-up that were
// not accepted. Columns are found by their headings, and only the first four are needed, so the file may have been
// written by hand or been through a spreadsheet. [Catalog.CheckSaved] reads Parquet and Arrow too.
func ReadKeys(r io.Reader) ([]SavedKey, error) {
	content, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	file, err := saved.Parse(content)
	if err != nil {
		return nil, err
	}
	var keys []SavedKey
	for _, k := range file.Standing() {
		keys = append(keys, SavedKey{
			FromTable: k.FromTable, FromColumns: k.FromColumns, ToTable: k.ToTable, ToColumns: k.ToColumns,
			Orphans: k.Orphans, Containment: k.Containment, Duplicates: k.Duplicates, Match: k.Match,
			Score: k.Score, JoinCondition: k.JoinCondition, baseline: k.Baseline,
		})
	}
	return keys, nil
}

// rowsOf gives keys as a check takes them.
func rowsOf(keys []SavedKey) []saved.Key {
	rows := make([]saved.Key, len(keys))
	for i, k := range keys {
		rows[i] = saved.Key{
			FromTable: k.FromTable, FromColumns: k.FromColumns, ToTable: k.ToTable, ToColumns: k.ToColumns,
			Orphans: k.Orphans, Containment: k.Containment, Duplicates: k.Duplicates, Match: k.Match, Baseline: k.baseline,
		}
	}
	return rows
}
