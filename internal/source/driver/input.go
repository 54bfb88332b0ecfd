package driver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"golang.org/x/text/encoding"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A Session is what the sources of one set share.
type Session struct {
	DB      locate.Database
	Threads int
	// Spelling writes the options that notes and errors advise.
	Spelling message.Spelling
	// Allow refuses a path that may not be read. A driver asks it of each file that a source refers to.
	Allow func(path string) error
	// Standalone says that the process is gbkmv's own, and not that of a host which loaded the extension.
	Standalone bool
	// NoValues says that no note or error may quote a cell.
	NoValues bool
	// GuessAbove, unless 0, is the size above which a file's first pass may be put off. See Input.Guess.
	GuessAbove int64
	// Memory, unless nil, keeps what was found out about a file for later runs.
	Memory Memory
	Stdin  io.Reader
	Temp   TempFolder
	// IsTable looks into a file whose extension does not say whether it is one.
	IsTable func(ctx context.Context, path string) bool

	// These overrule detection in text.
	Layout   delimited.Options
	Cells    grid.Options
	Encoding encoding.Encoding
	// Settings spells them, for a Memory.
	Settings string

	mu       sync.Mutex
	cleanups []func() error
}

// OnClose has Close call a function, which lets go of something that tables need for as long as they are read.
func (s *Session) OnClose(cleanup func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cleanups = append(s.cleanups, cleanup)
}

// Close lets go of what the drivers hold, and removes the temporary files.
func (s *Session) Close() error {
	var errs []error
	for _, cleanup := range s.cleanups {
		errs = append(errs, cleanup())
	}
	s.cleanups = nil
	return errors.Join(append(errs, s.Temp.remove())...)
}

// ErrNotStandalone is the refusal of a database by the SQL functions.
var ErrNotStandalone = errors.New("is a database, which only the command line reads; in SQL, exclude it, or attach it and profile its tables there")

// An Input is one source, and what a driver has found in it.
type Input struct {
	*locate.File
	*Session
	// Choose keeps those of a source's tables that the user may want, so that the others need not be read.
	// repeating lists apart the views that only read those tables, which are left out unless the user asks for them.
	Choose func(entries []Entry, repeating ...Entry) []Entry

	// FirstBytes are those of a file's content, decompressed.
	FirstBytes []byte

	Driver Driver
	// Stamp is what the session's Memory gave for the source before it was read, or "".
	Stamp string
	// Members are the files of an archive, which are read in its place.
	Members []*locate.File
	// Owns is the folder of a table that was found by its metadata, which may lie apart from it.
	Owns string
	// ReadsElsewhere says that its tables can change while the file does not, as a view of other files can.
	ReadsElsewhere bool
	Tables         []*Table
	Failed         []locate.Failure
	Notes          []grid.Note
	// Views has every view of a database, for the joins in them.
	Views []View

	detected *charset.Finding // set once the file has been searched for signs of its encoding
}

// An Entry names one table of a source that may hold several.
type Entry struct {
	// Schema is empty where there are none, and Name too for the only table of a plain file.
	Schema, Name string
}

// Place names the entry in a message, given the path of its source.
func (e Entry) Place(path string) string {
	if e.Name == "" {
		return path
	}
	return fmt.Sprintf("%s (%s)", path, strings.TrimPrefix(e.Schema+"."+e.Name, "."))
}

// Add records a table. Unless it has a size of its own, it gets the file's.
func (in *Input) Add(t *Table) {
	if t.Bytes == 0 {
		t.Bytes = in.Size
	}
	in.Tables = append(in.Tables, t)
}

// Fail records that one table cannot be read, which does not stop the others. It returns the context's error, if any.
func (in *Input) Fail(ctx context.Context, entry Entry, err error) error {
	if ctx.Err() == nil {
		in.Failed = append(in.Failed, locate.Failure{Path: entry.Place(in.Path), Err: locate.RedactError(err, in.Location)})
	}
	return ctx.Err()
}

// Notef tells the user of something that was guessed or passed over.
func (in *Input) Notef(kind grid.NoteKind, format string, args ...any) {
	in.Notes = append(in.Notes, grid.Notef(kind, format, args...))
}

// ShareBytes divides the size of a database among its tables.
func (in *Input) ShareBytes() {
	for _, t := range in.Tables {
		t.Bytes = in.Size / int64(len(in.Tables))
	}
}
