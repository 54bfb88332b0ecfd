// Package pagefile frames a run of bytes as a file whose pages are checked one
// at a time, so that a reader trusts what it reads without reading the rest.
package pagefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// The four ways in which a file can be unusable.
var (
	ErrForeign   = errors.New("not a gbkmv index")
	ErrNewer     = errors.New("index written by a newer version of gbkmv")
	ErrTruncated = errors.New("truncated index")
	ErrCorrupt   = errors.New("corrupt index")
)

// Version is the newest format.
const Version = 3

const (
	magic      = "GBKMVIDX"
	headerSize = 28
	pageSize   = 4096
	pageData   = pageSize - 4
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	le         = binary.LittleEndian
)

// Size returns the length of the file that frames a body of n bytes.
func Size(n int64) int64 { return headerSize + n + 4*((n+pageData-1)/pageData) }

// pageSum covers the whole body's checksum and the page's number as well as
// its data. A page that has moved, or that belongs to another index copied over
// this one, is thereby refused.
func pageSum(bodySum uint32, page int64, data []byte) uint32 {
	return crc32.Update(bodySum+uint32(page), castagnoli, data)
}

// Write frames the n bytes of a body of the given format.
func Write(w io.Writer, version int, body io.ReaderAt, n int64) error {
	sum := crc32.New(castagnoli)
	if _, err := io.Copy(sum, io.NewSectionReader(body, 0, n)); err != nil {
		return err
	}
	header := le.AppendUint32([]byte(magic), uint32(version))
	header = le.AppendUint32(le.AppendUint64(header, uint64(n)), sum.Sum32())
	out := bufio.NewWriterSize(w, 1<<20)
	if _, err := out.Write(le.AppendUint32(header, crc32.Checksum(header, castagnoli))); err != nil {
		return err
	}
	buf := make([]byte, pageSize)
	for page := int64(0); page*pageData < n; page++ {
		data := buf[:min(pageData, n-page*pageData)]
		if err := readFull(body, data, page*pageData); err != nil {
			return err
		}
		if _, err := out.Write(le.AppendUint32(data, pageSum(sum.Sum32(), page, data))); err != nil {
			return err
		}
	}
	return out.Flush()
}

// A Reader gives checked access to the body of a file.
type Reader struct {
	file    io.ReaderAt
	size    int64
	bodySum uint32
	Version int // of the body's format
}

// NewReader checks the header of a file of the given size.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	if size <= 0 {
		return nil, fmt.Errorf("%w: the file is empty, so it is either truncated or %w", ErrTruncated, ErrForeign)
	}
	h := make([]byte, min(size, headerSize))
	if err := readFull(file, h, 0); err != nil {
		return nil, err
	}
	// The checksum is taken as if the magic were right, which tells a damaged
	// magic from another program's file.
	intact := len(h) == headerSize &&
		crc32.Checksum(append([]byte(magic), h[8:24]...), castagnoli) == le.Uint32(h[24:])
	named := bytes.HasPrefix([]byte(magic), h[:min(len(h), len(magic))])
	switch {
	case !named && !intact:
		return nil, fmt.Errorf("%w: it starts with %q", ErrForeign, h[:min(len(h), len(magic))])
	case len(h) < headerSize:
		return nil, fmt.Errorf("%w: %d bytes are less than a header", ErrTruncated, size)
	case !named:
		return nil, fmt.Errorf("%w: its first bytes are damaged", ErrCorrupt)
	case !intact && le.Uint32(h[8:]) > Version:
		return nil, fmt.Errorf("%w: the header fails its checksum (it names format %d, which would be newer than this version reads)",
			ErrCorrupt, le.Uint32(h[8:]))
	case !intact:
		return nil, fmt.Errorf("%w: the header fails its checksum", ErrCorrupt)
	case le.Uint32(h[8:]) > Version:
		return nil, fmt.Errorf("%w: it has format %d, and this version reads formats up to %d", ErrNewer, le.Uint32(h[8:]), Version)
	case le.Uint32(h[8:]) == 0 || le.Uint64(h[12:]) > 1<<60:
		return nil, fmt.Errorf("%w: the header is impossible", ErrCorrupt)
	}
	r := &Reader{file: file, size: int64(le.Uint64(h[12:])), bodySum: le.Uint32(h[20:]), Version: int(le.Uint32(h[8:]))}
	if want := Size(r.size); size < want {
		return nil, fmt.Errorf("%w: it has %d of its %d bytes", ErrTruncated, size, want)
	} else if size > want {
		return nil, fmt.Errorf("%w: %d stray bytes follow its end", ErrCorrupt, size-want)
	}
	return r, nil
}

// Size returns the length of the body.
func (r *Reader) Size() int64 { return r.size }

// ReadAt fills p from the body. Pages are copied before they are checked, so a
// file that changes meanwhile cannot slip unchecked bytes through.
func (r *Reader) ReadAt(p []byte, off int64) (int, error) {
	end := off + int64(len(p))
	if off < 0 || end > r.size {
		return 0, fmt.Errorf("%w: a part lies outside the file", ErrCorrupt)
	}
	if len(p) == 0 {
		return 0, nil
	}
	n := 0
	err := r.readPages(off/pageData, (end-1)/pageData+1, func(page int64, data []byte) {
		n += copy(p[n:], data[max(0, off-page*pageData):])
	})
	if err != nil {
		return 0, err
	}
	return n, nil
}

// readPages makes one read of the pages [first, end), and visits each that passes its check.
func (r *Reader) readPages(first, end int64, visit func(page int64, data []byte)) error {
	from := headerSize + first*pageSize
	raw := make([]byte, min(headerSize+end*pageSize, Size(r.size))-from)
	if err := readFull(r.file, raw, from); err != nil {
		return err
	}
	for page := first; len(raw) > 0; page++ {
		data := raw[:min(len(raw), pageSize)-4]
		if pageSum(r.bodySum, page, data) != le.Uint32(raw[len(data):]) {
			return fmt.Errorf("%w: the page at byte %d fails its checksum", ErrCorrupt, headerSize+page*pageSize)
		}
		visit(page, data)
		raw = raw[len(data)+4:]
	}
	return nil
}

func readFull(r io.ReaderAt, p []byte, off int64) error {
	n, err := r.ReadAt(p, off)
	switch {
	case n == len(p):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return fmt.Errorf("%w: it ended at byte %d while being read", ErrTruncated, off+int64(n))
	}
	return err
}
