// Package parquet has DuckDB read Parquet files.
package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(parquet{}) }

type parquet struct{}

func (parquet) Format() driver.Format {
	return driver.Format{
		Name: "Parquet", Extensions: []string{".parquet", ".parq", ".pq"}, Single: true, Remote: true, CodecFirst: true,
		Magic: func(head []byte) bool {
			return bytes.HasPrefix(head, []byte("PAR1")) || bytes.HasPrefix(head, []byte("PARE"))
		},
	}
}

func (parquet) Read(ctx context.Context, in *driver.Input) error {
	if !utf8.ValidString(in.Local) {
		return errors.New("its path is not UTF-8, which DuckDB needs; rename it")
	}
	// DuckDB takes minutes to bind a table far beyond the limit, and no time to count its columns.
	if hasLongFooter(in.Local) {
		rows, err := in.DB.Query(ctx, "SELECT count(type) FROM parquet_schema("+locate.QuotePaths(in.Local)+")")
		if err != nil {
			return locate.Brief(err)
		}
		if columns, _ := rows[0][0].(int64); columns > grid.MaxColumns {
			return grid.ErrTooWide
		}
	}
	t, err := describe(ctx, in.Session, []string{in.Stamp}, in.Local)
	if err == nil {
		if in.Archive != "" {
			t.Origin = driver.Call{Function: "read_parquet"}.On(in.Lasting())
		}
		in.Add(t)
	}
	return err
}

// hasLongFooter reports whether a local file's metadata is long enough to describe too many columns.
func hasLongFooter(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var length uint32
	_, err = file.Seek(-8, io.SeekEnd)
	return err == nil && binary.Read(file, binary.LittleEndian, &length) == nil && length > 8*grid.MaxColumns
}

// readParquet spells the rows of some files. To match their columns by name, each query first reads every footer.
func readParquet(locations []string, byName bool) string {
	var options string
	if len(locations) > 1 && byName {
		options = ", union_by_name = true"
	}
	// Left to itself, DuckDB makes a column of every key=value in the path, those above the source included.
	if strings.Contains(strings.Join(locations, ""), "=") {
		options += ", hive_partitioning = false"
	}
	return "read_parquet(" + locate.QuotePaths(locations...) + options + ")"
}

// describe makes one table of Parquet files, whose stamps are given.
func describe(ctx context.Context, session *driver.Session, stamps []string, locations ...string) (*driver.Table, error) {
	t, err := session.Describe(ctx, readParquet(locations, true), stamps...)
	if err == nil {
		attach(t, session, stamps, locations)
	}
	return t, err
}

// attach tells a table of its files.
func attach(t *driver.Table, session *driver.Session, stamps, locations []string) {
	t.Locations = locations
	t.Bounds = func(ctx context.Context, columns []string) ([]driver.Bounds, error) {
		return readBounds(ctx, session, locations, columns)
	}
	t.Inspect = func(ctx context.Context, columns []driver.Column) {
		noteLongDecimals(ctx, session, locations[0], stamps[0], columns)
	}
}

// readBounds takes them from the statistics of the files' row groups.
func readBounds(ctx context.Context, session *driver.Session, locations, columns []string) (all []driver.Bounds, err error) {
	rows, err := session.DB.Query(ctx, "SELECT path_in_schema, stats_min_value, stats_max_value FROM parquet_metadata("+
		locate.QuotePaths(locations...)+") WHERE stats_min_value IS NOT NULL AND stats_max_value IS NOT NULL AND list_contains("+
		quote.List(columns)+", path_in_schema)")
	for _, row := range rows {
		all = append(all, driver.Bounds{Column: fmt.Sprint(row[0]), Least: fmt.Sprint(row[1]), Greatest: fmt.Sprint(row[2])})
	}
	return all, err
}

// noteLongDecimals tells of the columns that DuckDB reads as DOUBLE because no DECIMAL of its own is wide enough.
func noteLongDecimals(ctx context.Context, session *driver.Session, location, stamp string, columns []driver.Column) {
	if !slices.ContainsFunc(columns, func(c driver.Column) bool { return c.Type == "DOUBLE" }) {
		return
	}
	rows, _ := session.QueryFiles(ctx, "SELECT name FROM parquet_schema("+locate.QuotePaths(location)+") WHERE precision > 38", stamp) // a scan will fail too
	for _, row := range rows {
		if i := driver.Find(columns, row[0]); i >= 0 {
			columns[i].Note = grid.Notef(grid.AboutLostDigits, "is a decimal of more than 38 digits, which was rounded to a DOUBLE; export it as text to keep every digit")
		}
	}
}
