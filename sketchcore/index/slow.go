package index

import (
	"io"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// A PageCache keeps up to 256 MiB of what has been read from slow files, such as
// those of an object store. The zero PageCache is empty, and it is safe for concurrent use.
type PageCache struct{ pages pagefile.Cache }

// Read is [Read] for a file that is slow to answer. A search then joins its reads
// and makes up to 32 at once. Only the header is always read: while that is the
// same, what the cache has under this name is not read again.
func (c *PageCache) Read(name string, r io.ReaderAt, size int64) (*Index, error) {
	body, err := pagefile.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	slow, err := pagefile.NewSlow(body, name, &c.pages)
	if err != nil {
		return nil, err
	}
	f, err := format.OpenSlow(slow)
	if err != nil {
		return nil, err
	}
	return &Index{reader: search.NewReader(f), fileBytes: size}, nil
}
