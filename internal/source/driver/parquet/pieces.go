package parquet

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// split makes a piece of each part of a table, whose last columns are the given values of folders.
func split(t *driver.Table, parts []*driver.Input, folders []locate.FolderColumn) {
	inFiles := t.Columns[:len(t.Columns)-len(folders)]
	if parts[0].Memory == nil || driver.Find(inFiles, "file_index") >= 0 {
		return
	}
	for i, part := range parts {
		piece := part.Piece()
		for _, folder := range folders {
			piece.Reading += folder.Values[i].Literal()
		}
		t.Pieces = append(t.Pieces, piece)
	}
	t.Only = func(_ context.Context, pieces []int) (*driver.Table, error) {
		only := &driver.Table{Columns: slices.Clone(t.Columns), Locations: driver.Pick(t.Locations, pieces)}
		differs := func(i int) bool { return !slices.EqualFunc(parts[i].Tables[0].Columns, inFiles, sameColumn) }
		if slices.ContainsFunc(pieces, differs) {
			// The types depend on the other files, so DuckDB has to look at their footers.
			only.From = t.From + " WHERE file_index IN (" + strings.ReplaceAll(strings.Trim(fmt.Sprint(pieces), "[]"), " ", ", ") + ")"
			return only, nil
		}
		only.From = readParquet(only.Locations, !areAlike(driver.Pick(parts, pieces)))
		for i, folder := range folders {
			folder.Values = driver.Pick(folder.Values, pieces)
			only.Columns[len(inFiles)+i].Expression = folderValue(folder)
		}
		return only, nil
	}
}
