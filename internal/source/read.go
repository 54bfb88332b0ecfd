package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/charset"
	"github.com/gbkmv/gbkmv/internal/source/delimited"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/jsonrows"
	"github.com/gbkmv/gbkmv/internal/source/unpack"
)

// read finds the tables of one file. Its first bytes say what it is; its extension only settles what they leave open.
func (s *Set) read(ctx context.Context, f *file) (err error) {
	defer grid.Recover(&err)
	switch {
	case f.content != nil:
		return s.readArrow(ctx, f)
	case f.format == postgresFormat:
		return s.importTables(ctx, f, s.opts.Postgres)
	case f.format == parquetFormat && isURL(f.location):
		return s.readParquet(ctx, f)
	case !s.opts.Standalone && f.mayBeLocked():
		// Closing a file, even after a glance at its first bytes, drops every lock that the process has on it.
		if !f.named && isOpenHere(f.location) {
			f.notes = append(f.notes, grid.Notef(grid.AboutPassedOver, "was passed over: it is a database that this process has open"))
			return nil
		}
		return errNotStandalone
	}
	if err := s.makeLocal(ctx, f); err != nil {
		return err
	}
	head, err := f.head(ctx, false)
	packed := unpack.IsCompressed(head)
	if packed {
		if err = f.vet(); err == nil {
			head, err = f.head(ctx, true)
		}
	}
	if err != nil {
		return err
	}
	f.utf16 = bytes.HasPrefix(head, []byte("\xFF\xFE"))
	read, seeks := s.readerFor(f, head)
	if packed && seeks {
		content, err := f.open(ctx)
		if err != nil {
			return err
		}
		defer content.Close()
		if err := s.keepCopy(f, content); err != nil {
			return err
		}
	}
	err = read(ctx, f)
	if errors.Is(err, delimited.ErrEmpty) || errors.Is(err, jsonrows.ErrEmpty) {
		if f.placement().certain {
			return nil // a task that had no rows to write
		}
	}
	return err
}

// readerFor picks the function that reads a file, and says whether it needs to move about in it.
func (s *Set) readerFor(f *file, head []byte) (read func(context.Context, *file) error, seeks bool) {
	refuse := func(cause string) (func(context.Context, *file) error, bool) {
		return func(context.Context, *file) error { return errors.New(cause) }, false
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case (starts("PAR1") || starts("PARE")) && (f.format != delimitedFormat || bytes.IndexByte(head, 0) >= 0):
		return s.readParquet, true
	case starts("ARROW1\x00"), starts("\xFF\xFF\xFF\xFF"):
		return s.readArrow, true
	case starts("SQLite format 3\x00"):
		return func(ctx context.Context, f *file) error { return s.importTables(ctx, f, s.opts.SQLite) }, true
	case len(head) > 16 && string(head[8:12]) == "DUCK" && head[15] == 0:
		return s.readDuckDB, true
	case starts("version https://git-lfs"):
		return refuse("is a Git LFS pointer, not the data; run git lfs pull")
	case starts("\xD0\xCF\x11\xE0"):
		return refuse("is an old Excel file, or a workbook with a password; save it as plain xlsx or as CSV")
	case starts("\xFD7zXZ\x00"), starts("\x04\x22\x4D\x18"), starts("7z\xBC\xAF"):
		return refuse("is compressed in a way that gbkmv does not read; unpack it, or use gzip or zstd")
	case f.format == foreignFormat && !starts("PK\x03\x04"):
		return refuse("is in a format that gbkmv does not read; convert it to Parquet or CSV")
	case starts("PK\x03\x04"):
		return s.readWorkbook, true
	case len(head) == 0 && !f.placement().certain:
		return refuse("is empty")
	case len(head) == 0, f.format == unknownFormat, f.format == delimitedFormat, f.format == jsonFormat:
		return s.readText, false
	}
	return refuse(fmt.Sprintf("is not what its extension says, or is damaged: it begins with %q", head[:min(len(head), 16)]))
}

var (
	startsAsJSON = regexp.MustCompile(`^\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})`)
	startsAsPage = regexp.MustCompile(`(?i)^\s*<(!doctype html|html[\s>]|\?xml )`)
)

func (s *Set) readText(ctx context.Context, f *file) error {
	// Scans come after Open, each under a context of its own.
	open := func(ctx context.Context) (io.ReadCloser, error) {
		content, err := f.open(ctx)
		if err != nil {
			return nil, err
		}
		text, err := charset.Decode(content, s.parsing.encoding, s.opts.Spelling)
		if err != nil {
			return nil, errors.Join(err, content.Close())
		}
		return readCloser{text, content}, nil
	}
	text, err := open(ctx)
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(text, 256))
	if err := errors.Join(err, text.Close()); err != nil {
		return err
	}
	switch {
	case startsAsPage.Match(head):
		return errors.New("is HTML or XML, not a table; a download may have saved an error page")
	case f.format == jsonFormat, startsAsJSON.Match(head):
		_, extension, _ := splitExtension(strings.ToLower(f.path))
		lines := f.placement().certain || strings.HasPrefix(extension, ".jsonl") || strings.HasPrefix(extension, ".ndjson")
		return s.readJSON(ctx, f, open, lines)
	}
	return s.readDelimited(ctx, f, open, s.parsing.layout)
}

type readCloser struct {
	io.Reader
	io.Closer
}
