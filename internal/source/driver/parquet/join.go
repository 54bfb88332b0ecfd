package parquet

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// Join has DuckDB match the columns of the parts, unless that would change a value.
func (parquet) Join(ctx context.Context, parts []*driver.Input, partitions [][]locate.Partition) (*driver.Table, error) {
	if t, err := unionByName(ctx, parts, locate.FolderColumns(partitions)); t != nil || err != nil {
		return t, err
	}
	return parts[0].JoinAsText(ctx, parts, partitions, "read_parquet")
}

// unionByName returns nil where the types that DuckDB picks would change a value.
func unionByName(ctx context.Context, parts []*driver.Input, folders []locate.FolderColumn) (*driver.Table, error) {
	session := parts[0].Session
	var locations, lasting, stamps []string
	types := map[string][]string{} // of each column in the parts
	for _, part := range parts {
		locations, lasting = append(locations, part.Local), append(lasting, part.Lasting())
		stamps = append(stamps, part.Stamp)
		for _, c := range part.Tables[0].Columns {
			if key := strings.ToLower(c.Name); !slices.Contains(types[key], c.Type) {
				types[key] = append(types[key], c.Type)
			}
		}
	}
	var t *driver.Table
	var err error
	if areAlike(parts) {
		t = &driver.Table{Columns: slices.Clone(parts[0].Tables[0].Columns), From: readParquet(locations, false), Origin: readParquet(locations, true)}
		attach(t, session, stamps, locations)
	} else {
		t, err = describe(ctx, session, stamps, locations...)
	}
	if err != nil {
		return nil, err
	}
	if len(t.Columns) != len(types) || len(folders) > 0 && driver.Find(t.Columns, "file_index") >= 0 {
		return nil, nil // a struct has become text, or a column hides the number of the file
	}
	for _, c := range t.Columns {
		if exact, err := holdsExactly(ctx, session, t, c, types[strings.ToLower(c.Name)]); err != nil || !exact {
			return nil, err
		}
	}
	var added []locate.FolderColumn
	for _, folder := range folders {
		if driver.Find(t.Columns, folder.Name) >= 0 {
			continue // the files have it too
		}
		added = append(added, folder)
		c := driver.Column{Name: folder.Name, Type: folder.Type, Expression: folderValue(folder)}
		if kind, found := map[string]grid.Kind{"DATE": grid.Date, "BOOLEAN": grid.Boolean}[folder.Type]; found {
			rule := grid.PlainRule(kind)
			c.Notation, c.Accepts = rule.Notation(), rule.Accepts
		}
		t.Columns = append(t.Columns, c)
	}
	if parts[0].Archive != "" {
		t.Origin = driver.Call{Function: "read_parquet", Options: "union_by_name = true"}.On(lasting...)
	}
	t.NameColumns()
	split(t, parts, added)
	return t, nil
}

func sameColumn(a, b driver.Column) bool { return a.Expression == b.Expression && a.Type == b.Type }

// areAlike reports whether some parts have the same columns, none of which is nested or had to be renamed.
func areAlike(parts []*driver.Input) bool {
	return !slices.ContainsFunc(parts, func(part *driver.Input) bool {
		return !part.Tables[0].Whole || !slices.EqualFunc(part.Tables[0].Columns, parts[0].Tables[0].Columns, sameColumn)
	})
}

// folderValue spells a column that has the value of each row's folder.
func folderValue(folder locate.FolderColumn) string {
	literals := make([]string, len(folder.Values))
	for i, value := range folder.Values {
		literals[i] = value.Literal()
	}
	return fmt.Sprintf("CAST([%s] AS %s[])[CAST(file_index AS BIGINT) + 1]", strings.Join(literals, ", "), folder.Type)
}

// holdsExactly reports whether the type that DuckDB chose for a column keeps the values that its parts have under their
// own. pandas writes ids as DOUBLE in just those parts where one is missing.
func holdsExactly(ctx context.Context, session *driver.Session, t *driver.Table, c driver.Column, types []string) (bool, error) {
	switch {
	case len(types) == 1:
		return true, nil
	case c.Type == "DOUBLE":
		rows, err := session.DB.Query(ctx, fmt.Sprintf("SELECT 1 FROM %s WHERE abs(%s) >= 2 ** 53 LIMIT 1", t.From, c.Expression))
		if err != nil {
			return false, locate.Brief(err)
		}
		return len(rows) == 0, nil
	case strings.HasPrefix(c.Type, "VARCHAR"):
		// 12.0 as text is not 12.
		return !slices.ContainsFunc(types, func(typ string) bool { return isFloat(typ) || strings.HasPrefix(typ, "DECIMAL") }), nil
	}
	return !isFloat(c.Type), nil
}

func isFloat(typ string) bool {
	return strings.HasPrefix(typ, "DOUBLE") || strings.HasPrefix(typ, "FLOAT")
}
