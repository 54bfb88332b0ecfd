package discover

import (
	"strconv"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
)

// Options say how to read the sources. The zero value detects everything, and keeps every table and column.
//
// The tags of this and the other options give the command's flags, the SQL parameters and Python's keywords.
type Options struct {
	// Names, unless nil, has a name for the table of each source, which must then be exactly one table.
	Names []string `option:"name" sql:"-" python:"-" help:"the 'name' of each source's table, in order (repeatable; default: the file's name)"`

	Include []string `option:"include" help:"read only the tables or columns that match this 'pattern': TABLE or TABLE.COLUMN, with * and ? (repeatable)"`
	Exclude []string `option:"exclude" help:"leave out the tables or columns that match this 'pattern' (repeatable)"`

	// Views reads every view of a database. Without it, those that only read the database's own tables are left out.
	Views bool `option:"views" sql:"-" help:"also read the views that only read a database's own tables"`

	// Init is the path of a SQL script, which DuckDB runs first: LOAD, CREATE SECRET, ATTACH, CREATE VIEW. Catalogs takes
	// what it has attached or made as tables, beside the sources or in place of them. What it makes is in "memory".
	Init     string   `option:"init" sql:"-" help:"a 'file' of SQL to run first, such as LOAD, CREATE SECRET, ATTACH and CREATE VIEW"`
	Catalogs []string `option:"catalog" sql:"-" help:"read the tables of this 'name[.schema]', which the SQL has attached; memory has those it made (repeatable)"`
	// Without Offline, a warning of the kind "download" comes before an extension is installed.
	Offline bool `option:"offline" sql:"-" help:"never download an extension of DuckDB"`

	// These overrule detection in text files.
	Delimiter string   `option:"delimiter" help:"the 'characters' between fields, or tab, or spaces for columns that are lined up (default: detect)"`
	Quote     string   `option:"quote" help:"the 'character' around fields, or none, or backslash for escapes (default: detect)"`
	Header    *bool    `option:"header" help:"whether the first row names the columns: 'yes|no' (default: detect)"`
	Skip      *int     `option:"skip" help:"the number of 'lines' above the table (default: detect)"`
	Encoding  string   `option:"encoding" help:"the 'name' of the text's encoding, such as windows-1251 (default: detect)"`
	RowNames  *bool    `option:"row_names" help:"whether a header that is one name short leaves the first column unnamed, as R writes it: 'yes|no' (default: detect)"`
	Nulls     []string `option:"null" sql:"nullstr" help:"a 'word' that means NULL, in place of NA, NULL, \\N and the like (repeatable)"`
	Decimal   string   `option:"decimal" sql:"decimal_separator" help:"the decimal 'mark', a point or a comma (default: detect)"`
	DateOrder string   `option:"date_order" help:"how to read 01/02/2024: 'dmy|mdy' (default: detect)"`

	// NoValues keeps the text of cells out of warnings and errors. The command and SQL also keep it out of their results.
	NoValues bool `option:"no_values" help:"show no values of cells: no minimum, maximum or example, in output or in messages"`

	Strict bool `option:"strict" sql:"!ignore_errors" help:"stop at the first unreadable file"`

	// SQL takes these two from the host's settings.
	Threads     int    `option:"threads" sql:"-" least:"1" help:"threads to use (default: one for each CPU)"`
	MemoryLimit string `option:"memory_limit" sql:"-" help:"memory to aim for, such as 2GB; less means more scans"`

	// OnWarning hears of each guess that could change a result, and OnProgress of the work as it goes on. Either may be
	// nil. Calls of one function do not overlap, but may come from any goroutine.
	OnWarning  func(Warning)
	OnProgress func(Progress)

	// These too overrule detection in text files.
	HeaderRows *int `option:"header_rows" help:"the number of 'rows' in the header, with any units or questions under the names (default: detect)"`
	Footer     *int `option:"footer" help:"the number of 'lines' under the table (default: detect)"`

	// State is a cache: with it the results are the same, and files that have not changed are not read again.
	State string `option:"state" help:"keep counts in this 'folder', so that the next run reads only the files that changed"`
}

// forEngine fills in the defaults, checks the bounds, and gives the options as package engine takes them.
func (o *Options) forEngine(spell message.Spelling) (engine.Options, error) {
	if err := frontend.FillAndCheck(o, spell); err != nil {
		return engine.Options{}, err
	}
	limit, err := frontend.ParseMemoryLimit(o.MemoryLimit, spell)
	if err != nil {
		return engine.Options{}, err
	}
	opts := engine.Options{Reading: o.reading(), MemoryLimit: limit, State: o.State}
	if o.OnProgress != nil {
		opts.OnProgress = func(p engine.Progress) { o.OnProgress(Progress(p)) }
	}
	return opts, nil
}

// reading gives the options as package source takes them.
func (o *Options) reading() source.Options {
	reading := source.Options{
		Names: o.Names, Include: o.Include, Exclude: o.Exclude,
		Delimiter: o.Delimiter, Quote: o.Quote, Skip: o.Skip, Encoding: o.Encoding,
		Nulls: o.Nulls, Decimal: o.Decimal, DateOrder: o.DateOrder,
		Views: o.Views, Init: o.Init, Catalogs: o.Catalogs, Offline: o.Offline, NoValues: o.NoValues, RowNames: o.RowNames,
		Strict: o.Strict, Threads: o.Threads, HeaderRows: o.HeaderRows, Footer: o.Footer,
	}
	if o.Header != nil {
		reading.Header = strconv.FormatBool(*o.Header)
	}
	if o.OnWarning != nil {
		reading.Warn = func(path, kind, text string) { o.OnWarning(Warning{Kind: kind, Path: path, Message: text}) }
	}
	return reading
}
