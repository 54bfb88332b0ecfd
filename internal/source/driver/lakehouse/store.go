package lakehouse

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Store reads the files of one table, from the disk or, where the table is at a URL, through DuckDB.
type Store struct {
	*driver.Input
	// Root is the table's folder, with forward slashes and none at its end.
	Root string
}

// NewStore returns the store of the table in a folder.
func NewStore(in *driver.Input, folder string) *Store {
	return &Store{Input: in, Root: strings.TrimSuffix(filepath.ToSlash(folder), "/")}
}

// List returns the names of the files in one of the table's folders.
func (s *Store) List(ctx context.Context, folder string) (names []string, err error) {
	folder = s.Root + "/" + folder
	if locate.IsURL(folder) {
		rows, err := s.DB.Query(ctx, "SELECT file FROM glob("+quote.String(folder+"/*")+")")
		if err != nil {
			return nil, locate.Brief(err)
		}
		for _, row := range rows {
			names = append(names, path.Base(fmt.Sprint(row[0])))
		}
		return names, nil
	}
	if err := s.Allow(folder); err != nil {
		return nil, fmt.Errorf("%s %w", s.Shown(folder), err)
	}
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

// Glob returns the locations of the files that match a pattern under the table's folder.
func (s *Store) Glob(ctx context.Context, pattern string) (locations []string, err error) {
	var matches []string
	if locate.IsURL(s.Root) {
		rows, err := s.DB.Query(ctx, "SELECT file FROM glob("+quote.String(s.Root+"/"+pattern)+")")
		if err != nil {
			return nil, locate.Brief(err)
		}
		for _, row := range rows {
			steps := strings.Split(fmt.Sprint(row[0]), "/")
			matches = append(matches, path.Join(steps[len(steps)-1-strings.Count(pattern, "/"):]...))
		}
	} else {
		matches, err = fs.Glob(os.DirFS(s.Root), pattern)
	}
	for _, match := range matches {
		locations = append(locations, s.Root+"/"+match)
	}
	return locations, err
}

// Read returns a whole file.
func (s *Store) Read(ctx context.Context, location string) (content []byte, err error) {
	if err := errors.Join(ctx.Err(), s.Check(location)); err != nil {
		return nil, err
	}
	if !locate.IsURL(location) {
		return os.ReadFile(location)
	}
	found := false
	err = s.DB.Scan(ctx, "SELECT content FROM read_blob("+locate.QuotePaths(location)+")", func() driver.Sink {
		return func(columns []column.Vector) error {
			content, found = bytes.Clone(columns[0].Raw(0)), true
			return nil
		}
	})
	if err != nil {
		return nil, locate.Brief(err)
	}
	if !found {
		return nil, s.missing(location)
	}
	return content, nil
}

// Check refuses a file that the log names, if it is missing or may not be read. A log is data, so it does not get to
// send a table on the disk to the network, nor a remote table to the disk or to another kind of store.
func (s *Store) Check(location string) error {
	if scheme(location) != scheme(s.Root) {
		return fmt.Errorf("needs %s, which is kept outside the table's folder, in another kind of store; read the table where it was written",
			locate.WithoutSecrets(location))
	}
	if scheme(location) != "" {
		return nil
	}
	local := strings.TrimPrefix(location, "file://")
	if err := s.Allow(local); err != nil {
		return fmt.Errorf("%s %w", s.Shown(location), err)
	}
	info, err := os.Stat(local)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return s.missing(location)
	case err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("needs %s, which is not a file", s.Shown(location))
	}
	return err
}

func (s *Store) missing(location string) error {
	return fmt.Errorf("needs %s, which is missing; the table may have been copied only in part", s.Shown(location))
}

// Shown names one of the table's files in a message.
func (s *Store) Shown(location string) string {
	return locate.Redact(strings.TrimPrefix(location, s.Root+"/"))
}

// Damaged is the error for a file of the log that cannot be understood.
func (s *Store) Damaged(location string, cause error) error {
	return fmt.Errorf("%s is damaged: %w", s.Shown(location), cause)
}

var (
	uriScheme  = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+]+):/`)
	fileScheme = regexp.MustCompile(`^file:(//(localhost)?)?(?:/([A-Za-z]:))?`)
	hadoopS3   = regexp.MustCompile(`^s3[an]://`)
)

// Plain spells a location in one way, where writers have several: file:/a and file:///a are /a, and s3a://b is s3://b.
func Plain(location string) string {
	return hadoopS3.ReplaceAllString(fileScheme.ReplaceAllString(location, "$3"), "s3://")
}

// IsAbsolute reports whether a location in a log stands by itself, and is not relative to the table's folder.
func IsAbsolute(location string) bool {
	return strings.HasPrefix(location, "/") || uriScheme.MatchString(location)
}

// scheme is empty for a file on the disk.
func scheme(location string) string {
	if match := uriScheme.FindStringSubmatch(Plain(location)); match != nil {
		return strings.ToLower(match[1])
	}
	return ""
}
