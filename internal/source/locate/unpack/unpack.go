// Package unpack decompresses files, within limits that stop a small file from filling memory or the disk.
package unpack

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// A file may expand to freeBytes whatever its size, and beyond that to maxRatio times its size. Tables
	// compress 3 to 50 times; a file made to expand reaches 1,000 with gzip and 30,000 with zstd.
	freeBytes = 128 << 20
	maxRatio  = 250
	// maxWindow is what the zstd program accepts without being told otherwise.
	maxWindow = 128 << 20
)

// CheckSize refuses data that expands beyond the limit.
func CheckSize(compressed, expanded int64) error {
	if expanded > freeBytes && expanded/maxRatio > compressed {
		return fmt.Errorf("expands beyond the limit of %d MiB and %d times its size; if it is sound, unpack or export it first", freeBytes>>20, maxRatio)
	}
	return nil
}

// IsCompressed reports whether a file that begins with head is gzip, zstd or bzip2.
func IsCompressed(head []byte) bool { return codecOf(head) != "" }

func codecOf(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1F\x8B")):
		return "gzip"
	case bytes.HasPrefix(head, []byte("\x28\xB5\x2F\xFD")), len(head) > 3 && head[0]&0xF0 == 0x50 && string(head[1:4]) == "\x2A\x4D\x18":
		return "zstd"
	case bytes.HasPrefix(head, []byte("BZh")) && len(head) >= 10 && string(head[4:10]) == "1AY&SY":
		return "bzip2"
	}
	return ""
}

// Open returns the content of a file, decompressed if its first bytes say so. Closing the result closes the file.
func Open(file io.ReadCloser) (io.ReadCloser, error) {
	packed := &counter{reader: file}
	buffered := bufio.NewReader(packed)
	head, _ := buffered.Peek(10) // an error comes again on the first read
	r := &reader{codec: codecOf(head), packed: packed, content: buffered, close: file.Close}
	var err error
	switch r.codec {
	case "gzip":
		r.content, err = gzip.NewReader(buffered)
	case "bzip2":
		r.content = bzip2.NewReader(buffered)
	case "zstd":
		var decoder *zstd.Decoder
		decoder, err = zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err == nil {
			r.content, r.close = decoder, func() error {
				decoder.Close()
				return file.Close()
			}
		}
	}
	if err != nil {
		return nil, errors.Join(r.damaged(err), file.Close())
	}
	return r, nil
}

// Vet refuses a file that expands beyond the limit from its start, far sooner than a parser would get there. It reads
// little of any other file, and leaves damage for the parser to report.
func Vet(file io.ReadCloser) error {
	opened, err := Open(file)
	if err != nil {
		return err
	}
	defer opened.Close()
	for r := opened.(*reader); ; {
		if _, err := io.CopyN(io.Discard, r, 2<<20); err != nil || r.expanded/maxRatio <= r.packed.n {
			return CheckSize(r.packed.n, r.expanded)
		}
	}
}

type counter struct {
	reader io.Reader
	n      int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.n += int64(n)
	return n, err
}

type reader struct {
	codec    string
	packed   *counter
	content  io.Reader
	expanded int64
	close    func() error
}

func (r *reader) Read(p []byte) (int, error) {
	if err := CheckSize(r.packed.n, r.expanded); err != nil {
		return 0, err
	}
	n, err := r.content.Read(p)
	r.expanded += int64(n)
	if err != nil && !errors.Is(err, io.EOF) && r.codec != "" {
		err = r.damaged(err)
	}
	return n, err
}

func (r *reader) Close() error { return r.close() }

func (r *reader) damaged(err error) error {
	return fmt.Errorf("its %s data is damaged or cut short: %w", r.codec, err)
}

// A Guard bounds how far a parser that keeps each token whole may read without finishing one.
type Guard struct {
	Reader io.Reader
	Limit  int
	// Err is the failure of a read, as it was before the parser put it in words of its own.
	Err   error
	since int
}

// Pass tells the guard that the parser has finished a token.
func (g *Guard) Pass() { g.since = 0 }

func (g *Guard) Read(p []byte) (int, error) {
	if g.since > g.Limit {
		g.Err = fmt.Errorf("a value is longer than the limit of %d MiB", g.Limit>>20)
		return 0, g.Err
	}
	n, err := g.Reader.Read(p[:min(len(p), 1<<20)])
	g.since += n
	if err != nil && !errors.Is(err, io.EOF) {
		g.Err = err
	}
	return n, err
}
