package mysql

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// kindOf says how a type is read. A decimal is Unknown, so that its values decide.
func kindOf(typ string) grid.Kind {
	switch typ {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "bit", "year":
		return grid.Bigint
	case "float", "double":
		return grid.Double
	case "decimal":
		return grid.Unknown
	case "date":
		return grid.Date
	case "time":
		return grid.Time
	case "datetime":
		return grid.Timestamp
	case "timestamp":
		return grid.TimestampTZ
	case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector", "geometry", "point", "linestring", "polygon",
		"multipoint", "multilinestring", "multipolygon", "geometrycollection", "geomcollection":
		return grid.Blob
	}
	return grid.Varchar
}

// item spells the column's values as its header expects them.
func (c column) item() string {
	switch kindOf(c.typ) {
	case grid.Double:
		return quoted(c.name) + " + 0e0" // the server would round a FLOAT to six digits
	case grid.Bigint, grid.Unknown:
		return quoted(c.name) + " + 0" // which drops the zeros of ZEROFILL, and makes a number of bits
	}
	return quoted(c.name)
}

// copyRelation streams the rows into a spool. It counts, for each column, the dates that are no day.
func copyRelation(ctx context.Context, conn *sql.Conn, in *driver.Input, r *relation) (_ *grid.Sheet, zeroDates []int, err error) {
	if len(r.columns) == 0 {
		return nil, nil, errors.New("has no columns that can be read; a view may refer to what is gone")
	}
	spool, err := in.NewSpool()
	if err != nil {
		return nil, nil, err
	}
	items := make([]string, len(r.columns))
	for i, c := range r.columns {
		items[i] = c.item()
		spool.Headers = append(spool.Headers, grid.Header{Name: c.name, Declared: kindOf(c.typ), Enforced: true})
	}
	zeroDates = make([]int, len(r.columns))
	var cell []byte
	err = eachRow(ctx, conn, "SELECT "+strings.Join(items, ", ")+" FROM "+fullName(r.Entry), func(row []sql.RawBytes) error {
		for i, value := range row {
			if value == nil {
				continue
			}
			if a := r.columns[i].alphabet; a != nil {
				a.add(value)
			}
			var mark grid.Mark
			cell, mark = spell(cell[:0], value, spool.Headers[i].Declared, r.columns[i].typ == "float")
			if mark == grid.Missing {
				zeroDates[i]++
			} else if err := spool.Add(i, mark, cell); err != nil {
				return err
			}
		}
		return spool.EndRow()
	})
	if err != nil {
		return nil, nil, err
	}
	sheet, err := spool.Finish()
	return sheet, zeroDates, err
}

// spell appends a value's cell. It is Missing for a date such as 0000-00-00.
func spell(cell, value []byte, kind grid.Kind, isSingle bool) ([]byte, grid.Mark) {
	switch kind {
	case grid.Varchar:
		return append(cell, value...), grid.String
	case grid.Blob:
		return append(cell, value...), grid.Bytes
	case grid.Date, grid.Timestamp, grid.TimestampTZ:
		if len(value) < 10 || string(value[5:7]) == "00" || string(value[8:10]) == "00" {
			return cell, grid.Missing
		}
	}
	if isSingle {
		if number, err := strconv.ParseFloat(string(value), 64); err == nil {
			return strconv.AppendFloat(cell, number, 'g', -1, 32), grid.Bare
		}
	}
	cell = append(cell, value...)
	if kind == grid.TimestampTZ {
		cell = append(cell, "+00"...)
	}
	return cell, grid.Bare
}

// eachRow runs a query. A row is valid until visit returns, and NULL is nil.
func eachRow(ctx context.Context, conn *sql.Conn, query string, visit func(row []sql.RawBytes) error) error {
	rows, err := conn.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return err
	}
	row := make([]sql.RawBytes, len(names))
	targets := make([]any, len(names))
	for i := range row {
		targets[i] = &row[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return rows.Err()
}
