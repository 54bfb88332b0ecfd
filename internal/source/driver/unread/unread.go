// Package unread recognises the table formats that gbkmv does not read, in order to refuse them. Their folders keep old
// and deleted rows beside the current ones, so reading their Parquet files would give a wrong answer.
package unread

import (
	"context"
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
