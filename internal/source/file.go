package source

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/unpack"
)

// A file is one input, and after reading, its tables.
type file struct {
	path     string // as the user would write it
	location string // absolute
	root     string // the named folder that holds it, absolute; "" if it was not found through a folder
	given    string // the name that the user gave its source
	origin   string // the FROM clause that the user gave for its source
	named    bool   // the user gave this very path
	stream   bool   // a pipe or a device
	marked   bool   // its folder has the marker of a job that wrote one table
	format   format
	size     int64
	content  []byte // of a source that is given as bytes

	tables []*Table
	failed []Failure
	notes  []grid.Note
	utf16  bool
	local  string // where the bytes are: the location, or a copy
}

// label is that of one of the file's tables; both arguments are empty if it is the only one.
func (f *file) label(schema, inner string) label {
	location := f.location
	if isURL(location) {
		_, location, _ = strings.Cut(withoutSecrets(location), "://")
		location = location[strings.LastIndexByte(location[:strings.IndexByte(location+"/", '/')], '@')+1:]
	}
	stem, extension, _ := splitExtension(location)
	return label{given: f.given, path: stem, extension: extension, schema: schema, inner: inner}
}

func (f *file) add(t *Table, schema, inner string) {
	t.Path, t.Bytes, t.label = f.path, f.size, f.label(schema, inner)
	t.origin = cmp.Or(f.origin, t.origin)
	f.tables = append(f.tables, t)
}

// A contextReader stops when its context does.
type contextReader struct {
	ctx context.Context
	io.ReadCloser
}

func (r contextReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.ReadCloser.Read(p[:min(len(p), 1<<20)])
	return n, withoutPath(err)
}

// open returns the file's content, decompressed.
func (f *file) open(ctx context.Context) (io.ReadCloser, error) {
	raw, err := os.Open(f.local)
	if err != nil {
		return nil, withoutPath(err)
	}
	content, err := unpack.Open(raw)
	return contextReader{ctx, content}, err
}

func (f *file) vet() error {
	raw, err := os.Open(f.local)
	if err != nil {
		return withoutPath(err)
	}
	return unpack.Vet(raw)
}

// headBytes is enough of a file to tell its format by.
const headBytes = 64

func (f *file) head(ctx context.Context, unpacked bool) ([]byte, error) {
	var r io.ReadCloser
	var err error
	if unpacked {
		r, err = f.open(ctx)
	} else {
		r, err = os.Open(f.local)
	}
	if err != nil {
		return nil, withoutPath(err)
	}
	defer r.Close()
	return io.ReadAll(io.LimitReader(r, headBytes))
}

// seekable returns the bytes of a file that is not compressed.
func (f *file) seekable() (*io.SectionReader, io.Closer, error) {
	if f.content != nil {
		return io.NewSectionReader(bytes.NewReader(f.content), 0, int64(len(f.content))), io.NopCloser(nil), nil
	}
	opened, err := os.Open(f.local)
	if err != nil {
		return nil, nil, withoutPath(err)
	}
	info, err := opened.Stat()
	if err != nil {
		return nil, nil, errors.Join(withoutPath(err), opened.Close())
	}
	return io.NewSectionReader(opened, 0, info.Size()), opened, nil
}
