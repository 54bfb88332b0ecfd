package source

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
)

// Options say how to read. The zero value detects everything and keeps every table and column.
type Options struct {
	// Names, unless nil, has a name for the table of each source, which must then be exactly one table.
	Names []string
	// Origins, unless nil, has for each source the FROM clause that Table.Origin names in place of its files, or ""
	// to name the files. It is for a source that is a copy, with the same columns, of a table that the user has.
	Origins []string
	// Arrow, unless nil, has the bytes of each source as Arrow IPC. Its name is then no path, but that of a table
	// which the user's own database has.
	Arrow [][]byte
	// Include and Exclude are patterns of the form TABLE or TABLE.COLUMN, with * and ? as wildcards.
	Include, Exclude []string

	// Views reads the views that only repeat a database's own tables, which are otherwise left out.
	Views bool

	// Init is a file of SQL statements, which run in the database before anything is read.
	Init string
	// Catalogs are read beside the named sources. Each is NAME or NAME.SCHEMA, as Init has attached or made it.
	Catalogs []string
	// Offline forbids installing an extension of DuckDB's. Otherwise Warn hears of each download before it begins.
	Offline bool
	// NoValues keeps the text of cells out of warnings and errors.
	NoValues bool

	// These overrule detection in text files, and are spelled as users spell them. Empty means "detect".
	Delimiter string // some characters, or tab, comma, semicolon, pipe, space, or spaces for columns that are lined up
	Quote     string // " or ', none, or backslash for escapes in place of quotes
	Header    string // yes or no
	Encoding  string
	Decimal   string // . or ,
	DateOrder string // dmy or mdy
	// Skip, unless nil, is the number of lines above the table.
	Skip *int
	// HeaderRows, unless nil, counts the names and the rows under them that are no data. Footer counts the lines below.
	HeaderRows, Footer *int
	// RowNames, unless nil, says whether rows with one field more than the header begin with a name, as R writes them.
	RowNames *bool
	// Nulls, unless nil, are the only spellings of NULL besides an empty cell.
	Nulls []string

	// Memos, unless nil, are what Table.Memo gave for the tables of an earlier set; it may be empty. Those whose files
	// have not changed are not read, and come back with IsUnchanged set.
	Memos []string

	// Memory, unless nil, spares the reading of what an earlier run has read. No table is then provisional.
	Memory driver.Memory

	// Outputs are the files that the caller will write. Open fails if one of them is a source.
	Outputs []Output

	// GuessAbove, unless 0, is the size in bytes above which delimited text is not read whole by Open. Its table is then
	// provisional: the first rows give it types, which its first scan confirms or corrects.
	GuessAbove int64

	// Strict makes the first unreadable file an error of Open, in place of an entry in Set.Failed.
	Strict bool
	// Threads bounds the goroutines that read; 0 is one for each CPU.
	Threads int
	// TempDir is where temporary files go; "" is the system's folder.
	TempDir string
	// NoTemp, if set, is why there can be no temporary file, and the error of a source that needs one.
	NoTemp error
	// Allow, if set, is asked before any file or folder is looked at, and refuses it by returning an error.
	Allow func(path string) error

	// Standalone says that the process is gbkmv's own. Only then are databases and URLs read: a host may have the
	// file open, and would lose its lock, and its credentials and extensions are not ours.
	Standalone bool
	// Stdin is read for the name "-", which is refused where it is nil.
	Stdin io.Reader

	// Spelling writes the options that warnings and errors name, as the caller's users do.
	Spelling message.Spelling
	// Warn hears of each guess that could change a result. The kind is a grid.NoteKind. Calls do not overlap.
	Warn func(path, kind, message string)
	// Progress hears how many of the files Open has read. Calls do not overlap.
	Progress func(done, total int)
	// Scanned hears of each batch of rows that Table.Scan passes on. Calls overlap.
	Scanned func(rows int)
}

// Check finds the mistakes in the options that Open would for these sources.
func (o Options) Check(sources []string) error {
	if err := o.checkSources(sources); err != nil {
		return err
	}
	_, err := o.session()
	return err
}

var delimiterNames = map[string]string{"tab": "\t", `\t`: "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}

// isWord matches what is more likely a misspelled name of a delimiter than a delimiter.
var isWord = regexp.MustCompile(`^[A-Za-z]{2,}$`)

// maxHeaderRows keeps the header well within the rows that are read to find a file's layout.
const maxHeaderRows = 20

func (o Options) checkSources(sources []string) error {
	invalid := o.Spelling.Invalid
	switch {
	case !o.Standalone && (o.Init != "" || len(o.Catalogs) > 0):
		return errors.New("only the command line runs statements and reads catalogs")
	case len(sources) == 0 && o.Init != "" && len(o.Catalogs) == 0:
		return invalid("Init", "gives no tables by itself; name a source, or give %s for what it attaches or makes", o.Spelling.Of("Catalogs"))
	case len(sources)+len(o.Catalogs) == 0:
		return errors.New("no source given: name a file, a folder or a glob")
	case o.Names != nil && len(o.Names) != len(sources):
		return invalid("Names", "must be given once for each source; got %d for %d", len(o.Names), len(sources))
	case o.Origins != nil && len(o.Origins) != len(sources):
		return invalid("Origins", "must be given once for each source; got %d for %d", len(o.Origins), len(sources))
	case slices.Contains(o.Names, ""):
		return invalid("Names", "cannot be empty")
	}
	return nil
}

// session checks the options, and gives them as the drivers take them.
func (o Options) session() (*driver.Session, error) {
	invalid := o.Spelling.Invalid
	s := &driver.Session{
		Threads: o.Threads, Spelling: o.Spelling, Allow: o.Allow, Standalone: o.Standalone, Stdin: o.Stdin, NoValues: o.NoValues,
		Temp:   driver.TempFolder{Parent: o.TempDir, Refusal: o.NoTemp},
		Layout: delimited.Options{Skip: o.Skip, HeaderRows: o.HeaderRows, Footer: o.Footer, RowNames: o.RowNames, NoValues: o.NoValues, Spelling: o.Spelling},
		Cells:  grid.Options{Nulls: o.Nulls, NoValues: o.NoValues, DateOrder: strings.ToLower(o.DateOrder), Spelling: o.Spelling},
	}
	s.Memory = o.Memory
	s.Settings = o.settings()
	if o.Memos == nil { // a memo must know whether its file could be read
		s.GuessAbove = o.GuessAbove
	}
	delimiter := cmp.Or(delimiterNames[strings.ToLower(o.Delimiter)], o.Delimiter)
	switch {
	case delimiter == "":
	case strings.EqualFold(delimiter, "spaces"):
		s.Layout.Aligned = true
	case strings.ContainsAny(delimiter, "\"\r\n\x00") || !utf8.ValidString(delimiter) || isWord.MatchString(delimiter):
		return nil, invalid("Delimiter", "must be some characters other than a quote or a line end, or tab, or spaces; got %q", o.Delimiter)
	case len(delimiter) == 1:
		s.Layout.Delimiter = delimiter[0]
	default:
		s.Layout.Separator = delimiter
	}
	switch strings.ToLower(o.Quote) {
	case "":
	case `"`, "'":
		s.Layout.Quote = o.Quote[0]
		if s.Layout.Quote == s.Layout.Delimiter {
			return nil, invalid("Quote", "and %s must differ", o.Spelling.Of("Delimiter"))
		}
	case "backslash":
		s.Layout.Escapes = true
	case "none":
		s.Layout.Quote = delimited.NoQuote
	default:
		return nil, invalid("Quote", `must be " or ', or none, or backslash; got %q`, o.Quote)
	}
	switch strings.ToLower(o.Header) {
	case "", "auto":
	case "yes", "true":
		s.Layout.Header = new(true)
	case "no", "false":
		s.Layout.Header = new(false)
	default:
		return nil, invalid("Header", "must be yes, no or auto; got %q", o.Header)
	}
	if o.Skip != nil && *o.Skip < 0 {
		return nil, invalid("Skip", "cannot be negative; got %d", *o.Skip)
	}
	if o.Footer != nil && *o.Footer < 0 {
		return nil, invalid("Footer", "cannot be negative; got %d", *o.Footer)
	}
	if o.HeaderRows != nil && (*o.HeaderRows < 1 || *o.HeaderRows > maxHeaderRows) {
		return nil, invalid("HeaderRows", "must be from 1 to %d; got %d", maxHeaderRows, *o.HeaderRows)
	}
	switch o.Decimal {
	case "":
	case ".", ",":
		s.Cells.Decimal = o.Decimal[0]
	default:
		return nil, invalid("Decimal", `must be "." or ","; got %q`, o.Decimal)
	}
	if o.DateOrder != "" && s.Cells.DateOrder != "dmy" && s.Cells.DateOrder != "mdy" {
		return nil, invalid("DateOrder", "must be dmy or mdy; got %q", o.DateOrder)
	}
	if len(o.Nulls) > grid.MaxNullWords {
		return nil, invalid("Nulls", "takes at most %d spellings of NULL; got %d", grid.MaxNullWords, len(o.Nulls))
	}
	for i, pattern := range slices.Concat(o.Include, o.Exclude) {
		option := "Include"
		if i >= len(o.Include) {
			option = "Exclude"
		}
		if len(pattern) > maxPatternBytes {
			return nil, invalid(option, "takes a pattern of at most %d bytes; got %d", maxPatternBytes, len(pattern))
		}
	}
	if o.Encoding != "" {
		var known bool
		s.Encoding, known = charset.Lookup(o.Encoding)
		if !known {
			return nil, invalid("Encoding", "must be a name such as utf-8, utf-16le, windows-1251, iso-8859-2, macintosh, shift_jis or gbk; got the unknown encoding %q", o.Encoding)
		}
	}
	return s, nil
}
