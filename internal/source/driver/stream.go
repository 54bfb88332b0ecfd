package driver

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// MakeLocal copies what cannot be read twice, or by name: standard input, a pipe, a URL. It also copies a
// database that this process holds, whose lock would be lost when a reader closed it.
func (in *Input) MakeLocal(ctx context.Context) error {
	switch {
	case in.Archive != "":
	case locate.IsURL(in.Location):
		return in.download(ctx)
	case in.Location == locate.Stdin:
		return in.keepStream(ctx, func() (io.ReadCloser, error) { return io.NopCloser(in.Stdin), nil })
	case in.IsStream:
		return in.keepStream(ctx, func() (io.ReadCloser, error) { return os.Open(in.Location) })
	case in.Format == nil || in.Format.Database:
		return in.reachDatabase(ctx)
	}
	return nil
}

// reachDatabase follows links, since a database keeps its latest rows in a log beside the file itself.
func (in *Input) reachDatabase(ctx context.Context) error {
	target, err := filepath.EvalSymlinks(in.Local)
	if err != nil {
		return locate.WithoutPath(err)
	}
	in.Local = target
	if !locate.IsOpenHere(target) {
		return nil
	}
	folder, err := in.Temp.CreateFolder()
	if err != nil {
		return err
	}
	in.Local = filepath.Join(folder, filepath.Base(target))
	return locate.CopyHeld(ctx, target, in.Local)
}

// keepStream copies a stream whose writer may keep it waiting for ever. When the context ends, the copy is left to
// fail at its next write, since a read cannot be interrupted.
func (in *Input) keepStream(ctx context.Context, open func() (io.ReadCloser, error)) error {
	done := make(chan error, 1)
	copied := &locate.File{}
	go func() {
		var err error
		defer func() { done <- err }()
		defer grid.Recover(&err)
		var stream io.ReadCloser
		stream, err = open()
		if err == nil {
			defer stream.Close()
			err = in.keepCopy(copied, guardLines(stream))
		}
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		in.Local, in.Size = copied.Local, copied.Size
		return locate.WithoutPath(err)
	}
}

// Unpack makes a temporary file of the decompressed content, for a reader that moves about in it.
func (in *Input) Unpack(ctx context.Context) error {
	content, err := in.Open(ctx)
	if err != nil {
		return err
	}
	defer content.Close()
	return in.keepCopy(in.File, content)
}

// keepCopy makes a temporary file of content the one that is read for f.
func (s *Session) keepCopy(f *locate.File, content io.Reader) error {
	copied, err := s.Temp.Create("")
	if err != nil {
		return err
	}
	f.Local = copied.Name()
	f.Size, err = io.Copy(copied, content)
	return errors.Join(err, copied.Close())
}

// guardLines makes a stream that could only be delimited text fail at a line beyond the limit. Otherwise one with no
// end, such as /dev/zero, would fill the disk before anything looked at it.
func guardLines(stream io.Reader) io.Reader {
	buffered := bufio.NewReader(stream)
	head, _ := buffered.Peek(64) // an error comes again on the first read
	if locate.FormatByMagic(head) != nil || unpack.IsCompressed(head) || bytes.ContainsAny(head, "[{") {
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
	g.length += n
	if bytes.IndexByte(p[:n], '\n') >= 0 || bytes.IndexByte(p[:n], '\r') >= 0 {
		g.length = 0
	}
	return n, err
}

// download copies a remote file through DuckDB, which holds it in memory meanwhile.
func (in *Input) download(ctx context.Context) error {
	found := false
	err := in.DB.Scan(ctx, "SELECT content FROM read_blob("+locate.QuotePaths(in.Location)+")", func() Sink {
		return func(columns []column.Vector) error {
			found = true
			return in.keepCopy(in.File, bytes.NewReader(columns[0].Raw(0)))
		}
	})
	if err != nil {
		return locate.Brief(err)
	}
	if !found {
		return errors.New("no such file")
	}
	return nil
}
