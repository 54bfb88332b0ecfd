// Package report lists the formats that a result can be written in, and writes output files safely. The formats
// themselves are in the packages beneath it: rows, schema, markdown and page.
package report

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/markdown"
	"github.com/gbkmv/gbkmv/internal/report/page"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/report/schema"
)

// A Format is all that the rest of the program knows about one way of writing a result. It has Rows, Schema or both.
type Format struct {
	Name        string   // what --format takes
	Extensions  []string // of the files that -o writes in this format
	Binary      bool     // unfit for a terminal, and limited to one result in a file
	Spreadsheet bool     // opened by spreadsheets, which run text that looks like a formula
	RunnersUp   bool     // always wants the keys that were not chosen, and tells them apart itself
	Shared      bool     // made to be passed around, so it has no values of cells unless they are asked for

	// Rows starts a result that is a table. Call it through NewWriter.
	Rows func(w io.Writer, columns []rows.Column) rows.Writer
	// Schema writes tables and the keys between them. Call it through WriteSchema.
	Schema func(w io.Writer, found *discover.Schema) error
	// VerbatimSchema takes the place of Schema under --verbatim, in a format that escapes formulas of its own accord.
	VerbatimSchema func(w io.Writer, found *discover.Schema) error
}

// formats is the register. A new format needs a line here, and nothing else outside its own file. Of two
// formats whose extensions fit a file's name, the first is taken.
var formats = []*Format{
	{Name: "table", Extensions: []string{".txt"}, Rows: rows.Table},
	{Name: "csv", Extensions: []string{".csv"}, Spreadsheet: true, Rows: rows.CSV},
	{Name: "tsv", Extensions: []string{".tsv"}, Spreadsheet: true, Rows: rows.TSV},
	{Name: "json", Extensions: []string{".json"}, Rows: rows.JSON, Schema: schema.JSON},
	{Name: "jsonl", Extensions: []string{".jsonl", ".ndjson"}, Rows: rows.JSONLines},
	{Name: "parquet", Extensions: []string{".parquet"}, Binary: true, Rows: rows.Parquet},
	{Name: "arrow", Extensions: []string{".arrow", ".feather"}, Binary: true, Rows: rows.ArrowFile},
	{Name: "arrows", Extensions: []string{".arrows"}, Binary: true, Rows: rows.ArrowStream},
	{Name: "sql", Extensions: []string{".sql"}, Schema: schema.SQL},
	{Name: "mermaid", Extensions: []string{".mmd", ".mermaid"}, Schema: schema.Mermaid},
	{Name: "dbml", Extensions: []string{".dbml"}, Schema: schema.DBML},
	{Name: "html", Extensions: []string{".html", ".htm"}, RunnersUp: true, Shared: true, Schema: page.Write, VerbatimSchema: page.WriteVerbatim},
	{Name: "markdown", Extensions: []string{".md", ".markdown"}, Schema: markdown.Write},
	{Name: "tbls", Extensions: []string{".tbls.yml", ".tbls.yaml"}, Schema: schema.Tbls},
	{Name: "dbt", Extensions: []string{".yml", ".yaml"}, Schema: schema.Dbt},
}

// Named returns the format of that name, or nil.
func Named(name string) *Format {
	for _, format := range formats {
		if format.Name == name {
			return format
		}
	}
	return nil
}

// RowFormats names the formats that can hold a table.
func RowFormats() (names []string) {
	for _, format := range formats {
		if format.Rows != nil {
			names = append(names, format.Name)
		}
	}
	return names
}

// AllFormats names every format.
func AllFormats() (names []string) {
	for _, format := range formats {
		names = append(names, format.Name)
	}
	return names
}

// FormatOf names the format that a file's extension stands for.
func FormatOf(path string) (string, error) {
	name := strings.ToLower(filepath.Base(path))
	fits := func(extension string) bool {
		return strings.HasSuffix(name, extension) || name == extension[1:] && strings.Contains(name, ".") // as tbls.yml
	}
	for _, format := range formats {
		if slices.ContainsFunc(format.Extensions, fits) {
			return format.Name, nil
		}
	}
	return "", fmt.Errorf("cannot tell a format from the name %q: end it in .csv, .json, .parquet or .arrow, or name the format", path)
}

// EscapingFormulas returns the format as it is written to a file that a spreadsheet may open.
func (f *Format) EscapingFormulas() *Format {
	if !f.Spreadsheet {
		return f
	}
	escaping := *f
	escaping.Rows = rows.ForSpreadsheets(f.Rows)
	return &escaping
}

// Verbatim returns the format with no escaping of formulas at all.
func (f *Format) Verbatim() *Format {
	verbatim := *f
	if f.VerbatimSchema != nil {
		verbatim.Schema = f.VerbatimSchema
	}
	return &verbatim
}

// NewWriter starts a result that is a table.
func (f *Format) NewWriter(w io.Writer, columns []rows.Column) (rows.Writer, error) {
	if f.Rows == nil {
		return nil, fmt.Errorf("%s describes a schema, and cannot hold rows", f.Name)
	}
	return rows.Checked(f.Rows(w, columns), len(columns)), nil
}

// WriteSchema writes all of a schema, or nothing if the format refuses it.
func (f *Format) WriteSchema(w io.Writer, found *discover.Schema) error {
	if f.Schema == nil {
		return fmt.Errorf("%s holds rows, and cannot describe a schema", f.Name)
	}
	if err := schema.Validate(found); err != nil {
		return err
	}
	var out bytes.Buffer
	if err := f.Schema(&out, found); err != nil {
		return err
	}
	_, err := out.WriteTo(w)
	return err
}
