package postgres

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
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

// item spells the attribute's values as its header expects them.
func (a attribute) item(from string) string {
	item, brackets := quote.Name(a.name), ""
	if a.isList {
		brackets = "[]"
	}
	// What the server takes for equal in a foreign key must be spelled alike.
	switch {
	case a.isList:
	case a.typ == "float4" && a.joinedTo == "float8":
		item += "::float8"
	case a.typ == "date" && strings.HasPrefix(a.joinedTo, "timestamp"):
		// Where one date has no year of four digits, the column is text, and must then be spelled as the other is.
		item = "CASE WHEN EXISTS (SELECT FROM " + from + " WHERE " + item + " NOT BETWEEN '0001-01-01' AND '9999-12-31' AND isfinite(" + item +
			")) THEN " + item + "::" + a.joinedTo + "::text ELSE " + item + "::text END"
	case a.typ == "interval" && a.joinedTo != "":
		item = "pg_catalog.justify_interval(" + item + ")"
	case a.typ == "numeric" && a.joinedTo != "":
		item = "pg_catalog.regexp_replace(" + item + "::text, '[.]0*$|([.].*[1-9])0+$', E'\\\\1')"
	}
	switch a.typ {
	case "money":
		item += "::numeric" + brackets + "::text" + brackets
	case "inet":
		// As text, a single address would gain /32.
	default:
		// As text, a truth value is spelled out and a char(n) loses its padding.
		item += "::text" + brackets
	}
	if a.isList {
		return "pg_catalog.array_to_json(" + item + ")"
	}
	return item
}

func copyRelation(ctx context.Context, conn *pgconn.PgConn, in *driver.Input, r *relation) (*grid.Sheet, error) {
	if len(r.attributes) == 0 {
		return nil, errors.New("has no columns")
	}
	spool, err := in.NewSpool()
	if err != nil {
		return nil, err
	}
	from := quote.Name(r.Schema) + "." + quote.Name(r.Name)
	if r.isParent {
		from = "ONLY " + from
	}
	items := make([]string, len(r.attributes))
	for i, a := range r.attributes {
		kind, known := kinds[a.typ]
		if !known {
			kind = grid.Varchar
		}
		spool.Headers, items[i] = append(spool.Headers, grid.Header{Name: a.distinct, List: a.isList, Declared: kind, Enforced: true}), "NULL"
		if a.readable {
			items[i] = a.item(from)
		}
	}
	result := conn.ExecParams(ctx, "SELECT "+strings.Join(items, ", ")+" FROM "+from, nil, nil, nil, nil)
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
