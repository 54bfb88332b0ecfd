package pagefile

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
)

// A Cache keeps pages that have passed their check. The zero Cache is empty, and
// it is safe for concurrent use.
type Cache struct {
	mu sync.Mutex
	// When recent is full it becomes older, from which a page returns when it is used.
	recent, older map[pageKey][]byte
}

const cachedPages = 256 << 20 / pageSize

// A version is one content of a named file.
type version struct {
	name    string
	size    int64
	bodySum uint32
}

type pageKey struct {
	version
	page int64
}

func (c *Cache) get(key pageKey) []byte {
	c.mu.Lock()
	data := c.recent[key]
	old := c.older[key]
	c.mu.Unlock()
	if data == nil && old != nil {
		c.put(key, old)
		return old
	}
	return data
}

func (c *Cache) put(key pageKey, data []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.recent == nil || len(c.recent) >= cachedPages/2 {
		c.recent, c.older = map[pageKey][]byte{}, c.recent
	}
	c.recent[key] = data
}

// A Slow reads a body for which a read costs far more than its bytes do. It joins
// reads that lie near each other, makes them at once, and keeps their pages.
type Slow struct {
	*Reader
	cache         *Cache
	version       version
	reads         atomic.Int64
	hasFetchedAll atomic.Bool
}

// A Range is the bytes [From, To) of a body.
type Range struct{ From, To int64 }

const (
	// A Fetch makes so many reads at once.
	mostReads = 32
	// So many reads come of many queries, which are better served by the whole body, if the cache has room.
	manyReads = 512
	// Reads are joined across so many pages that nobody wants, and across up to
	// widestGap if they are too many to be made at once.
	narrowGap, widestGap = 4, 64
	longestRead          = 1024 // pages

	// The end of the body is read first, since the manifest is there. A small body is read whole.
	tailBytes, smallBody = 256 << 10, 1 << 20
)

// NewSlow keeps the pages of r in the cache, under the file's name and its header.
func NewSlow(r *Reader, name string, cache *Cache) (*Slow, error) {
	s := &Slow{Reader: r, cache: cache, version: version{name, r.size, r.bodySum}}
	if r.size <= smallBody {
		return s, s.Fetch(Range{0, r.size})
	}
	return s, s.Fetch(Range{r.size - tailBytes, r.size})
}

// lacking appends the pages of a range that are not in the cache.
func (s *Slow) lacking(pages []int64, r Range) []int64 {
	for page := max(0, r.From) / pageData; page*pageData < min(r.To, s.size); page++ {
		if s.cache.get(pageKey{s.version, page}) == nil {
			pages = append(pages, page)
		}
	}
	return pages
}

// Holds reports whether a range is in memory.
func (s *Slow) Holds(r Range) bool { return len(s.lacking(nil, r)) == 0 }

// Fetch brings the ranges into the cache, as far as it has room.
func (s *Slow) Fetch(ranges ...Range) error {
	var pages []int64
	for _, r := range ranges {
		pages = s.lacking(pages, r)
	}
	if len(pages) > 0 && s.size/pageData < cachedPages/2 && s.reads.Load() > manyReads && !s.hasFetchedAll.Swap(true) {
		pages = s.lacking(nil, Range{0, s.size})
	}
	slices.Sort(pages)
	pages = slices.Compact(pages)
	pages = pages[:min(len(pages), cachedPages/2)]
	reads := joined(pages, narrowGap)
	for gap := int64(2 * narrowGap); gap <= widestGap && len(reads) > mostReads; gap *= 2 {
		reads = joined(pages, gap)
	}
	s.reads.Add(int64(len(reads)))
	return parallel.For(context.Background(), len(reads), mostReads, func(_, i int) error {
		return s.readPages(reads[i].From, reads[i].To, func(page int64, data []byte) {
			s.cache.put(pageKey{s.version, page}, slices.Clone(data))
		})
	})
}

// joined returns ranges of pages that cover the given ones, which ascend.
func joined(pages []int64, gap int64) (reads []Range) {
	for _, page := range pages {
		if last := len(reads) - 1; last >= 0 && page-reads[last].To <= gap && page-reads[last].From < longestRead {
			reads[last].To = page + 1
		} else {
			reads = append(reads, Range{page, page + 1})
		}
	}
	return reads
}

// ReadAt fills p from the body.
func (s *Slow) ReadAt(p []byte, off int64) (n int, err error) {
	if off < 0 || off+int64(len(p)) > s.size {
		return s.Reader.ReadAt(p, off)
	}
	if err := s.Fetch(Range{off, off + int64(len(p))}); err != nil {
		return 0, err
	}
	for n < len(p) {
		at := off + int64(n)
		data := s.cache.get(pageKey{s.version, at / pageData})
		if data == nil { // the cache has had no room for it
			more, err := s.Reader.ReadAt(p[n:], at)
			return n + more, err
		}
		n += copy(p[n:], data[at%pageData:])
	}
	return n, nil
}
