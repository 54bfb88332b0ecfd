// Package duckdb reads DuckDB's own files, and any catalog that the user's statements have attached or filled.
package duckdb

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(file{}) }

type file struct{}

func (file) Format() driver.Format {
	return driver.Format{
		Name: "DuckDB", Extensions: []string{".duckdb", ".ddb", ".db"}, Database: true,
		Magic: func(head []byte) bool { return len(head) > 16 && string(head[8:12]) == "DUCK" && head[15] == 0 },
	}
}

// attachments numbers DuckDB files across sets, which may share a database.
var attachments atomic.Int64

// Read attaches the file, read-only.
func (file) Read(ctx context.Context, in *driver.Input) error {
	// A view may name its own catalog, which DuckDB calls after the file unless another has taken that name.
	usualName, _, _ := strings.Cut(filepath.Base(in.Location), ".")
	c := &catalog{Input: in, name: usualName, shownAs: usualName}
	attach := func() error {
		_, err := in.DB.Query(ctx, "ATTACH "+quote.String(in.Local)+" AS "+quote.Name(c.name)+" (TYPE duckdb, READ_ONLY)")
		return err
	}
	if attach() != nil {
		c.name = fmt.Sprintf("source%d", attachments.Add(1))
		if err := attach(); err != nil {
			return locate.Brief(err)
		}
	}
	in.OnClose(func() error {
		_, err := in.DB.Query(context.Background(), "DETACH "+quote.Name(c.name))
		return err
	})
	if err := c.read(ctx); err != nil {
		return err
	}
	for _, t := range in.Tables {
		if c.views[fold(t.Entry)] == nil { // read_duckdb reads no view
			options := "schema_name = " + quote.String(t.Schema) + ", table_name = " + quote.String(t.Name)
			t.Origin = driver.Call{Function: "read_duckdb", Options: options}.On(in.Lasting())
		}
	}
	in.ShareBytes()
	return nil
}
