// Package format reads and writes the body of an index: its manifest, its
// dictionary of elements with their lists, and its records. sketchcore/index/FORMAT.md
// specifies the bytes.
package format

import (
	"fmt"
	"io"
	"sync"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
)

// A File is the body of an index with its manifest read. It decodes blocks on
// request and keeps none, so it is safe for concurrent use.
type File struct {
	Manifest
	Body  io.ReaderAt
	Slow  *pagefile.Slow              // the Body, if that is slow to read
	Path  string                      // for errors; empty if the index was not opened by its path
	Paper func() (*PaperLists, error) // nil unless the layout is the paper's
}

// OpenBody reads the manifest at the end of a body.
func OpenBody(body *pagefile.Reader) (*File, error) {
	m, err := readManifest(body, body.Size(), body.Version)
	if err != nil {
		return nil, err
	}
	return newFile(m, body), nil
}

// OpenSlow is OpenBody for a body that is slow to read.
func OpenSlow(body *pagefile.Slow) (*File, error) {
	m, err := readManifest(body, body.Size(), body.Version)
	if err != nil {
		return nil, err
	}
	f := newFile(m, body)
	f.Slow = body
	return f, nil
}

func newFile(m *Manifest, body io.ReaderAt) *File {
	f := &File{Manifest: *m, Body: body}
	if m.Layout == Paper {
		f.Paper = sync.OnceValues(f.readPaper)
	}
	return f
}

// Verify reads the whole body.
func (f *File) Verify() error {
	body, step := f.Body, int64(1<<20)
	if f.Slow != nil {
		body, step = f.Slow.Reader, 16<<20 // past its cache
	}
	buf := make([]byte, min(step, f.end))
	for at := int64(0); at < f.end; at += step {
		if _, err := body.ReadAt(buf[:min(step, f.end-at)], at); err != nil {
			return f.Named(err)
		}
	}
	return nil
}

func (f *File) read(from, to int64) ([]byte, error) {
	buf := make([]byte, to-from)
	_, err := f.Body.ReadAt(buf, from)
	return buf, err
}

// Named puts the file's path before an error.
func (f *File) Named(err error) error {
	if err == nil || f.Path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Path, err)
}

func corrupt(part string) error {
	return fmt.Errorf("%w: %s does not decode", pagefile.ErrCorrupt, part)
}

// Attachment returns the bytes that the builder attached.
func (f *File) Attachment() *io.SectionReader {
	start := f.recordsEnd() + f.SignatureBytes + f.GroupBytes
	return io.NewSectionReader(namedReader{f}, start, f.end-start)
}

// A namedReader reads the body, with the file's path in its errors.
type namedReader struct{ *File }

func (r namedReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.Body.ReadAt(p, offset)
	return n, r.Named(err)
}
