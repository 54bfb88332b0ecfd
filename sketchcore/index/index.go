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
// and the remainder is estimated. docs/index-format.md specifies the file.
package index

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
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
	manifest
	body      io.ReaderAt
	fileBytes int64
	cache     atomic.Pointer[cache]
	cacheSize int64
	searchers sync.Pool
	words     int // in a bitmap over the records
	// The first record for which an element is in the sample, or noRecord; by plan.sampled and by reach.
	sampleStarts [2][maxTiers + 1]uint32
	paper        func() (*paperLists, error) // nil unless the layout is the paper's

	path string // these three are set by Open
	file io.Closer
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
	ix.path, ix.file, ix.stat = path, file, stat
	return ix, nil
}

// Read opens the index held in the first size bytes of r, which must stay
// readable for as long as the Index is used.
func Read(r io.ReaderAt, size int64) (*Index, error) {
	body, err := pagefile.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	m, err := readManifest(body, body.Size())
	if err != nil {
		return nil, err
	}
	ix := newIndex(m, body)
	ix.fileBytes = size
	return ix, nil
}

func newIndex(m *manifest, body io.ReaderAt) *Index {
	ix := &Index{manifest: *m, body: body, cacheSize: defaultCacheSize, words: overlap.Words(int(m.records()))}
	for reach := range maxTiers + 1 {
		ix.sampleStarts[0][reach], ix.sampleStarts[1][reach] = noRecord, noRecord
		if reach < len(m.tiers) {
			ix.sampleStarts[1][reach] = endOf(m.tiers, reach)
		}
	}
	ix.cache.Store(ix.newCache())
	ix.searchers.New = func() any { return &searcher{ix: ix} }
	if m.layout == Paper {
		ix.paper = sync.OnceValues(ix.readPaper)
	}
	return ix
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
	now, err := os.Stat(ix.path)
	return err != nil || !os.SameFile(now, ix.stat) || now.Size() != ix.stat.Size() ||
		!now.ModTime().Equal(ix.stat.ModTime())
}

// Verify reads the whole file and checks every page.
func (ix *Index) Verify() error {
	const step = 1 << 20
	for at, end := int64(0), ix.recordBlocks[len(ix.recordBlocks)-1]; at < end; at += step {
		if _, err := ix.read(at, min(at+step, end)); err != nil {
			return ix.named(err)
		}
	}
	return nil
}

func (ix *Index) read(from, to int64) ([]byte, error) {
	buf := make([]byte, to-from)
	_, err := ix.body.ReadAt(buf, from)
	return buf, err
}

func (ix *Index) named(err error) error {
	if err == nil || ix.path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", ix.path, err)
}

func corrupt(part string) error { return fmt.Errorf("%w: %s does not decode", ErrCorrupt, part) }

// Decoded lists take several times their packed size, and decoding one costs
// more than counting it, so what searches decode is kept up to this many bytes.
const defaultCacheSize = 1 << 30

// A cache holds decoded blocks. A full one is replaced whole: searches under
// way keep theirs, and a hit needs neither a lock nor any bookkeeping.
type cache struct {
	elements   []atomic.Pointer[elementBlock]
	records    []atomic.Pointer[recordBlock]
	table      atomic.Pointer[table]
	lookups    atomic.Int64 // made while there is no table
	tableBegun atomic.Bool
	bytes      atomic.Int64
}

func (ix *Index) newCache() *cache {
	return &cache{
		elements: make([]atomic.Pointer[elementBlock], len(ix.dictionary.firsts)),
		records:  make([]atomic.Pointer[recordBlock], len(ix.recordBlocks)-1),
	}
}

func (ix *Index) currentCache() *cache {
	if c := ix.cache.Load(); c.bytes.Load() > ix.cacheSize {
		ix.cache.CompareAndSwap(c, ix.newCache())
	}
	return ix.cache.Load()
}
