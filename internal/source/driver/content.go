package driver

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"

	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// HeadBytes is enough of a file to tell its format by.
const HeadBytes = 512

// Head returns the first bytes of the file's content, and says whether that had to be decompressed.
func (in *Input) Head(ctx context.Context) (head []byte, compressed bool, err error) {
	raw, err := os.Open(in.Local)
	if err != nil {
		return nil, false, locate.WithoutPath(err)
	}
	head, err = io.ReadAll(io.LimitReader(raw, HeadBytes))
	if err != nil || !unpack.IsCompressed(head) {
		return head, false, errors.Join(locate.WithoutPath(err), raw.Close())
	}
	if err := unpack.Vet(readCloser{io.MultiReader(bytes.NewReader(head), raw), raw}); err != nil {
		return nil, true, err
	}
	content, err := in.Open(ctx)
	if err != nil {
		return nil, true, err
	}
	defer content.Close()
	head, err = io.ReadAll(io.LimitReader(content, HeadBytes))
	return head, true, err
}

// Open returns the file's content, decompressed.
func (in *Input) Open(ctx context.Context) (io.ReadCloser, error) {
	raw, err := os.Open(in.Local)
	if err != nil {
		return nil, locate.WithoutPath(err)
	}
	content, err := unpack.Open(raw)
	return contextReader{ctx, content}, err
}

// OpenText returns the file's content, decompressed and decoded. It is UTF-8 but for stray bytes.
func (in *Input) OpenText(ctx context.Context) (io.ReadCloser, error) {
	content, err := in.Open(ctx)
	if err != nil {
		return nil, err
	}
	text, err := charset.Decode(content, in.encoding(), in.Spelling)
	if err != nil {
		return nil, errors.Join(err, content.Close())
	}
	return readCloser{text, content}, nil
}

// OpenSeekable returns the bytes of a binary file. One that was compressed has been unpacked before a driver sees it.
func (in *Input) OpenSeekable() (*io.SectionReader, io.Closer, error) {
	if in.Content != nil {
		return io.NewSectionReader(bytes.NewReader(in.Content), 0, int64(len(in.Content))), io.NopCloser(nil), nil
	}
	opened, err := os.Open(in.Local)
	if err != nil {
		return nil, nil, locate.WithoutPath(err)
	}
	info, err := opened.Stat()
	if err != nil {
		return nil, nil, errors.Join(locate.WithoutPath(err), opened.Close())
	}
	return io.NewSectionReader(opened, 0, info.Size()), opened, nil
}

type readCloser struct {
	io.Reader
	io.Closer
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
	return n, locate.WithoutPath(err)
}
