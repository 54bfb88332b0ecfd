// Package unread recognises the table formats that gbkmv does not read, in order to refuse them. Their folders keep old
// and deleted rows beside the current ones, so reading their Parquet files would give a wrong answer.
package unread

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

func init() {
	const export = "write its current rows out as Parquet, Delta or Iceberg"
	driver.Register(&format{name: "Hudi", signs: []string{".hoodie"}, wayRound: export})
	driver.Register(&format{name: "Paimon", signs: []string{"schema/schema-[0-9]*", "snapshot/snapshot-[0-9]*"}, wayRound: export})
	driver.Register(&format{
		name: "DuckLake", signs: []string{"ducklake-*-*-*-*-*.parquet"},
		wayRound: "only its catalog knows which rows are current, so attach that with the command's --init and name it with --catalog",
	})
	driver.Register(icebergData{})
}

// icebergData is the folder of an Iceberg table whose metadata is kept elsewhere. It is known by the names that the
// libraries for Java and Python give to data files.
type icebergData struct{}

func (icebergData) Format() driver.Format {
	const file = "[0-9][0-9][0-9][0-9][0-9]-[0-9]*-????????-????-????-????-????????????*.parquet"
	return driver.Format{
		Name: "Iceberg", Single: true,
		Folder: func(has func(string) bool) bool {
			return (has("data/"+file) || has("data/*=*/"+file)) && !has("*/*.metadata.json*") && !has("_delta_log")
		},
	}
}

func (icebergData) Read(context.Context, *driver.Input) error {
	return errors.New("has the data files of an Iceberg table, but not the metadata that says which rows are current; " +
		"name its metadata file or folder, or name the folder data to read every row of every file")
}

type format struct {
	name     string
	signs    []string // patterns that such a folder has all of
	wayRound string
}

func (f *format) Format() driver.Format {
	return driver.Format{
		Name: f.name, Single: true,
		Folder: func(has func(string) bool) bool {
			return !slices.ContainsFunc(f.signs, func(sign string) bool { return !has(sign) })
		},
	}
}

func (f *format) Read(context.Context, *driver.Input) error {
	return fmt.Errorf("is a %s table, which gbkmv does not read from its files; %s", f.name, f.wayRound)
}
