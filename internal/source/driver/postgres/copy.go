package postgres

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// kinds lists the types that are not read as text. A numeric is Unknown, so that its values decide.
var kinds = map[string]grid.Kind{
	"bool": grid.Boolean, "bytea": grid.Blob,
	"int2": grid.Bigint, "int4": grid.Bigint, "int8": grid.Bigint, "oid": grid.Bigint,
	"float4": grid.Double, "float8": grid.Double, "numeric": grid.Unknown, "money": grid.Unknown,
	"date": grid.Date, "time": grid.Time, "timestamp": grid.Timestamp, "timestamptz": grid.TimestampTZ,
}

// listTypes gives the type of each element of an array of type numbers, or for an array type, of its elements.
const listTypes = `SELECT coalesce(e.typname, t.typname), e.oid IS NOT NULL
	FROM unnest($1::oid[]) WITH ORDINALITY AS f(oid, position) JOIN pg_catalog.pg_type t ON t.oid = f.oid
	LEFT JOIN pg_catalog.pg_type e ON e.oid = t.typelem AND t.typcategory = 'A' ORDER BY position`

// describe gives a table's headers, and the query that spells its values as they expect.
func describe(ctx context.Context, conn *pgconn.PgConn, table string) ([]grid.Header, string, error) {
	// A result's description has the base type of a domain, which the catalog's does not.
	statement, err := conn.Prepare(ctx, "", "SELECT * FROM "+table, nil)
	if err != nil {
		return nil, "", err
	}
	var numbers []string
	for _, field := range statement.Fields {
		numbers = append(numbers, strconv.FormatUint(uint64(field.DataTypeOID), 10))
	}
	types := conn.ExecParams(ctx, listTypes, [][]byte{[]byte("{" + strings.Join(numbers, ",") + "}")}, nil, nil, nil).Read()
	if types.Err != nil {
		return nil, "", types.Err
	}
	var headers []grid.Header
	var items []string
	for i, field := range statement.Fields {
		typ, list := string(types.Rows[i][0]), string(types.Rows[i][1]) == "t"
		kind, ok := kinds[typ]
		if !ok {
			kind = grid.Varchar
		}
		item, brackets := quote.Name(field.Name), ""
		if list {
			brackets = "[]"
		}
		if typ == "money" {
			item += "::numeric" + brackets
		}
		// As text, a truth value is spelled out and a char(n) loses its padding.
		item += "::text" + brackets
		if list {
			item = "pg_catalog.array_to_json(" + item + ")"
		}
		headers, items = append(headers, grid.Header{Name: field.Name, List: list, Declared: kind}), append(items, item)
	}
	return headers, "SELECT " + strings.Join(items, ", ") + " FROM " + table, nil
}

func copyTable(ctx context.Context, conn *pgconn.PgConn, table string, in *driver.Input) (*grid.Sheet, error) {
	headers, query, err := describe(ctx, conn, table)
	if err != nil {
		return nil, err
	}
	spool, err := in.NewSpool()
	if err != nil {
		return nil, err
	}
	spool.Headers = headers
	result := conn.ExecParams(ctx, query, nil, nil, nil, nil)
	for err == nil && result.NextRow() {
		err = addRow(spool, result.Values())
	}
	_, closeErr := result.Close()
	if err := errors.Join(err, closeErr); err != nil {
		return nil, err
	}
	return spool.Finish()
}

func addRow(spool *grid.Spool, values [][]byte) error {
	for i, value := range values {
		var err error
		switch {
		case value == nil:
		case spool.Headers[i].List:
			var elements any
			err = json.Unmarshal(value, &elements)
			if err == nil {
				err = addElements(spool, i, elements)
			}
		default:
			err = addValue(spool, i, value)
		}
		if err != nil {
			return err
		}
	}
	return spool.EndRow()
}

func addElements(spool *grid.Spool, column int, value any) error {
	switch v := value.(type) {
	case string:
		return addValue(spool, column, []byte(v))
	case []any:
		for _, element := range v {
			if err := addElements(spool, column, element); err != nil {
				return err
			}
		}
		return nil
	}
	return spool.Add(column, grid.Missing, nil)
}

func addValue(spool *grid.Spool, column int, text []byte) error {
	switch spool.Headers[column].Declared {
	case grid.Varchar:
		return spool.Add(column, grid.String, text)
	case grid.Blob:
		raw, err := hex.AppendDecode(nil, bytes.TrimPrefix(text, []byte(`\x`)))
		if err != nil {
			return err
		}
		return spool.Add(column, grid.Bytes, raw)
	}
	return spool.Add(column, grid.Bare, text)
}
