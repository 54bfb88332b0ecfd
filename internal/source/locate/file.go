// Package locate finds what a user's names stand for: the files under a folder, the matches of a glob, a URL or
// standard input. It also reads from a file's path which table it may be a part of. It opens no data.
package locate

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Stdin is the path and the location of standard input.
const Stdin = "stdin"

// A File is one thing to read: a file, a stream, a server, or a folder that is one table.
type File struct {
	// Path is as the user would write it, without any secret.
	Path string
	// Location is the absolute path, or the whole URL.
	Location string
	// Local is where the bytes are: the location, or a temporary copy.
	Local string
	// Format is what the extension, the scheme or a folder's entries say it is; nil if they say nothing.
	Format *Format
	Size   int64
	// Archive is the location of the zip file that it was extracted from, if any. Location is then inside that.
	Archive string
	// Content holds the bytes of a source that was given as bytes.
	Content []byte

	// Source is the position of the name that led to it.
	Source int
	// Named says that the user gave this very path.
	Named    bool
	IsFolder bool
	// Claimed says that the format is settled, so that the first bytes need not be looked at.
	Claimed bool
	// IsStream says that it is a pipe or a device.
	IsStream bool

	inArchive    string // its path there, with a slash before it
	root         string // the named folder that holds it, absolute; "" if it was not found through a folder
	besideMarker bool   // its folder has the _SUCCESS file that a job leaves beside the parts of one table
}

// Lasting is the location as a user's own DuckDB would take it later. For a member of an archive, that is the form of
// the community extension zipfs.
func (f *File) Lasting() string {
	if f.Archive != "" {
		return "zip://" + f.Archive + f.inArchive
	}
	return f.Location
}

// Stem cuts the location into what a table's name can be made of, and the extensions.
func (f *File) Stem() (stem, extension string) {
	location := f.Location
	if IsURL(location) {
		_, location, _ = strings.Cut(WithoutSecrets(location), "://")
		host, _, _ := strings.Cut(location, "/")
		location = location[strings.LastIndexByte(host, '@')+1:]
	}
	stem, extension, _ = SplitExtension(location)
	return stem, extension
}

// A Failure is a file or table that could not be read.
type Failure struct {
	Path string
	Err  error
}

func (f Failure) Error() string { return f.Path + ": " + f.Err.Error() }
func (f Failure) Unwrap() error { return f.Err }

// Database is a private DuckDB. It is safe for concurrent use, and cancelling a context interrupts the call.
type Database interface {
	Query(ctx context.Context, sql string) ([][]any, error)
	// Scan passes the rows of a query to sinks, one for each thread.
	Scan(ctx context.Context, sql string, newSink func() func(columns []column.Vector) error) error
}

// Brief takes from DuckDB's error its quotation of a statement that the user never wrote.
func Brief(err error) error { return briefError{err} }

type briefError struct{ error }

func (e briefError) Unwrap() error { return e.error }

func (e briefError) Error() string {
	message, _, _ := strings.Cut(e.error.Error(), "\n\nLINE ")
	return strings.TrimSpace(message)
}

var lacking = regexp.MustCompile(`(?i)encoding is only supported for|unsupported (page |dictionary )?encoding|unsupported compression codec`)

// IsUnsupported reports whether DuckDB's error is about a valid Parquet file that its reader cannot decode.
func IsUnsupported(err error) bool { return lacking.MatchString(err.Error()) }

// WithoutPath drops the operation and path from a file system's error, for a message that names the file already.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

var globEscaper = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")

// QuotePaths spells the files argument of one of DuckDB's readers, which take every path for a pattern.
func QuotePaths(paths ...string) string {
	escaped := make([]string, len(paths))
	for i, path := range paths {
		escaped[i] = path
		// No pattern matches a name with a backslash, but DuckDB then tries the path as it stands.
		if !IsURL(path) && !strings.Contains(filepath.ToSlash(path), `\`) {
			escaped[i] = globEscaper.Replace(path)
		}
	}
	if len(escaped) == 1 {
		return quote.String(escaped[0])
	}
	return quote.List(escaped)
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}
