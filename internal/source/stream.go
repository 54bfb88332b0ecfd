package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/unpack"
)

const stdinName = "stdin"

func (f *finder) addStdin() error {
	if f.opts.Stdin == nil {
		return errors.New("only the command line reads standard input; write ./- for a file of that name")
	}
	f.add(&file{path: stdinName, location: stdinName, named: true})
	return nil
}

// makeLocal copies what cannot be read twice, or by name: standard input, a pipe, a URL.
func (s *Set) makeLocal(ctx context.Context, f *file) error {
	switch {
	case isURL(f.location):
		return s.download(ctx, f)
	case f.location == stdinName:
		return s.keepStream(ctx, f, func() (io.ReadCloser, error) { return io.NopCloser(s.opts.Stdin), nil })
	case f.stream:
		return s.keepStream(ctx, f, func() (io.ReadCloser, error) { return os.Open(f.location) })
	}
	return nil
}

// keepStream copies a stream whose writer may keep it waiting for ever. When the context ends, the copy is left to
// fail at its next write, since a read cannot be interrupted.
func (s *Set) keepStream(ctx context.Context, f *file, open func() (io.ReadCloser, error)) error {
	done := make(chan error, 1)
	copied := &file{}
	go func() {
		var err error
		defer func() { done <- err }()
		defer grid.Recover(&err)
		var stream io.ReadCloser
		if stream, err = open(); err == nil {
			defer stream.Close()
			err = s.keepCopy(copied, s.guardLines(stream))
		}
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		f.local, f.size = copied.local, copied.size
		return withoutPath(err)
	}
}

// keepCopy makes a temporary file of content the one that is read for f.
func (s *Set) keepCopy(f *file, content io.Reader) error {
	copied, err := s.temp.create("")
	if err != nil {
		return err
	}
	f.local = copied.Name()
	f.size, err = io.Copy(copied, content)
	return errors.Join(err, copied.Close())
}

// guardLines makes a stream that could only be delimited text fail at a line beyond the limit. Otherwise one with no
// end, such as /dev/zero, would fill the disk before anything looked at it.
func (s *Set) guardLines(stream io.Reader) io.Reader {
	buffered := bufio.NewReader(stream)
	head, _ := buffered.Peek(headBytes) // an error comes again on the first read
	_, seeks := s.readerFor(&file{}, head)
	if seeks || unpack.IsCompressed(head) || bytes.ContainsAny(head, "[{") {
		return buffered
	}
	return &lineGuard{Reader: buffered}
}

type lineGuard struct {
	io.Reader
	length int // of the current line
}

func (g *lineGuard) Read(p []byte) (int, error) {
	if g.length > grid.MaxRowBytes {
		return 0, fmt.Errorf("a line is longer than the limit of %d MiB", grid.MaxRowBytes>>20)
	}
	n, err := g.Reader.Read(p)
	if g.length += n; bytes.IndexByte(p[:n], '\n') >= 0 || bytes.IndexByte(p[:n], '\r') >= 0 {
		g.length = 0
	}
	return n, err
}
