// Package search finds the records of an open index that match a query. It looks
// up the elements, filters the records, estimates their overlaps and ranks them.
package search

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/overlap"
)

// A Reader searches one file, and keeps what its searches decode. It is safe for
// concurrent use.
type Reader struct {
	*format.File
	cache     atomic.Pointer[cache]
	CacheSize int64 // the most bytes of decoded blocks to keep
	searchers sync.Pool
	packing   overlap.Packing
	// The first record for which an element is in the sample, or NoRecord; by Plan.Sampled and by reach.
	sampleStarts [2][format.MaxTiers + 1]uint32
}

// NewReader returns a Reader with an empty cache.
func NewReader(f *format.File) *Reader {
	ix := &Reader{File: f, CacheSize: defaultCacheSize, packing: overlap.NewPacking(int(f.Records()), !f.Complete())}
	for reach := range format.MaxTiers + 1 {
		ix.sampleStarts[0][reach], ix.sampleStarts[1][reach] = NoRecord, NoRecord
		if reach < len(f.Tiers) {
			ix.sampleStarts[1][reach] = format.EndOf(f.Tiers, reach)
		}
	}
	ix.cache.Store(ix.newCache())
	ix.searchers.New = func() any { return ix.NewSearcher() }
	return ix
}

// NewSearcher returns a Searcher for one goroutine.
func (ix *Reader) NewSearcher() *Searcher { return &Searcher{ix: ix, cursor: ix.NewCursor()} }

// Borrow returns a Searcher whose memory has been used before. Release hands it back.
func (ix *Reader) Borrow() *Searcher { return ix.searchers.Get().(*Searcher) }

// Release ends the use of a borrowed Searcher.
func (s *Searcher) Release() { s.ix.searchers.Put(s) }

// UseTable lets tests decide whether elements are found in the table or in their blocks.
func (ix *Reader) UseTable(use bool) {
	if use {
		ix.cache.Load().lookups.Store(math.MaxInt32)
	} else {
		ix.cache.Load().tableBegun.Store(true)
	}
}

// HasTable reports whether the table has been made.
func (ix *Reader) HasTable() bool { return ix.cache.Load().table.Load() != nil }

// Decoded lists take several times their packed size, and decoding one costs
// more than counting it, so what searches decode is kept up to this many bytes.
const defaultCacheSize = 1 << 30

// A cache holds decoded blocks. A full one is replaced whole: searches under
// way keep theirs, and a hit needs neither a lock nor any bookkeeping.
type cache struct {
	elements   []atomic.Pointer[shelf]
	records    []atomic.Pointer[format.RecordBlock]
	signatures []atomic.Pointer[[]byte] // in chunks
	table      atomic.Pointer[table]
	lookups    atomic.Int64 // made while there is no table
	tableBegun atomic.Bool
	bytes      atomic.Int64

	keys        atomic.Pointer[format.KeyTable]
	keySearches atomic.Int64 // made while there is no table of keys
}

func (ix *Reader) newCache() *cache {
	return &cache{
		elements:   make([]atomic.Pointer[shelf], max(len(ix.Dictionary.Firsts), format.BlocksFor(ix.Kept))),
		signatures: make([]atomic.Pointer[[]byte], ix.SignatureBytes/signatureChunk+1),
		records:    make([]atomic.Pointer[format.RecordBlock], len(ix.RecordBlocks)-1),
	}
}

func (ix *Reader) currentCache() *cache {
	if c := ix.cache.Load(); c.bytes.Load() > ix.CacheSize {
		ix.cache.CompareAndSwap(c, ix.newCache())
	}
	return ix.cache.Load()
}

// record returns the block that holds a record, at position id%BlockEntries.
func (ix *Reader) record(c *cache, id uint32) (*format.RecordBlock, error) {
	if b := c.records[id/format.BlockEntries].Load(); b != nil {
		return b, nil
	}
	b, bytes, err := ix.ReadRecords(int(id / format.BlockEntries))
	if err != nil {
		return nil, err
	}
	c.records[id/format.BlockEntries].Store(b)
	c.bytes.Add(bytes)
	return b, nil
}

// block returns the shelf of a block of the dictionary.
func (s *Searcher) block(block int) (*shelf, error) {
	if held := s.cache.elements[block].Load(); held != nil {
		return held, nil
	}
	b, err := s.cursor.Block(block)
	if err != nil {
		return nil, err
	}
	held := newShelf(s.ix.packing, b)
	s.cache.elements[block].Store(held)
	s.cache.bytes.Add(held.memory())
	return held, nil
}

// longList returns the records of a long list, which it decodes the first time.
func (s *Searcher) longList(l *longList) (overlap.List, error) {
	packed := l.packed.Load()
	if packed == nil {
		if s.defers(l.Range()) {
			return overlap.List{}, nil
		}
		ids, err := s.cursor.List(l.LongList)
		if err != nil {
			return overlap.List{}, err
		}
		packed = pack(s.ix.packing, ids)
		l.packed.Store(packed)
		s.cache.bytes.Add(int64(24 + 4*cap(*packed)))
	}
	return s.ix.packing.At(*packed, 0), nil
}
