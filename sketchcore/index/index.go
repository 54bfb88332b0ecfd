// Package index answers containment searches over a collection of sets from
// one file that is a fraction of the collection's size.
//
// A record is a key and a set of elements, and an element is a 64-bit hash as
// made by [sketchcore.HashString] and its siblings. A [Builder] writes the
// file; an [Index] finds the records that hold at least a threshold of a query.
//
// The index keeps two kinds of element, each once, with the list of its
// records: a buffer of those that decide the most matches for their cost, and
// a sample of the rest, chosen by hash. The overlap in kept elements is counted
// and the remainder is estimated. FORMAT.md specifies the file.
package index

import (
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// The causes for which a file is refused, for errors.Is. Pages are checked as
// they are first read, so a search can be the first to return the last two.
var (
	ErrForeign   = pagefile.ErrForeign
	ErrNewer     = pagefile.ErrNewer
	ErrTruncated = pagefile.ErrTruncated
	ErrCorrupt   = pagefile.ErrCorrupt
)

// An Index is an open index file. It is safe for concurrent use.
type Index struct {
	reader    *search.Reader
	fileBytes int64
	rankings  rankingCache

	file io.Closer // these two are set by Open
	stat fs.FileInfo
}

// Open maps a local index file into memory and reads its table of contents.
// The Index goes on answering from that version if the file is replaced.
func Open(path string) (*Index, error) {
	// Opening a named pipe would block.
	if stat, err := os.Stat(path); err == nil && !stat.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: %w: it is not a regular file", path, ErrForeign)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	stat, err := f.Stat()
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	file := pagefile.Map(f, stat.Size())
	ix, err := Read(file, stat.Size())
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	ix.reader.Path, ix.file, ix.stat = path, file, stat
	return ix, nil
}

// Read opens the index held in the first size bytes of r, which must stay
// readable for as long as the Index is used.
func Read(r io.ReaderAt, size int64) (*Index, error) {
	body, err := pagefile.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	f, err := format.OpenBody(body)
	if err != nil {
		return nil, err
	}
	return &Index{reader: search.NewReader(f), fileBytes: size}, nil
}

// Close releases the file of an Index that came from Open.
func (ix *Index) Close() error {
	if ix.file == nil {
		return nil
	}
	return ix.file.Close()
}

// Changed reports whether the path given to Open no longer holds the version
// that was opened. It is false for an Index that came from Read.
func (ix *Index) Changed() bool {
	if ix.stat == nil {
		return false
	}
	now, err := os.Stat(ix.reader.Path)
	return err != nil || !os.SameFile(now, ix.stat) || now.Size() != ix.stat.Size() ||
		!now.ModTime().Equal(ix.stat.ModTime())
}

// Verify reads the whole file and checks every page.
func (ix *Index) Verify() error { return ix.reader.Verify() }

// Attachment returns what [Builder.Attach] stored, which is empty if it was not
// called. Only the pages that the caller reads are read, and they are checked.
func (ix *Index) Attachment() *io.SectionReader { return ix.reader.Attachment() }
