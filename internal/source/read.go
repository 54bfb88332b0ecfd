package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/csv"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// read finds the tables of one source.
func read(ctx context.Context, in *driver.Input) (err error) {
	defer grid.Recover(&err)
	format := in.Format
	switch {
	case in.Claimed, format != nil && format.Remote && in.Archive == "" && locate.IsURL(in.Location):
	case !in.Standalone && in.MayBeLocked():
		// Closing a file, even after a glance at its first bytes, drops every lock that the process has on it.
		if !in.Named && locate.IsOpenHere(in.Location) {
			in.Notef(grid.AboutPassedOver, "was passed over: it is a database that this process has open")
			return nil
		}
		return driver.ErrNotStandalone
	default:
		format, err = recognise(ctx, in)
		if err != nil {
			return err
		}
	}
	if format.Database && !in.Standalone {
		return driver.ErrNotStandalone
	}
	in.Driver = driver.Of(format)
	in.TakeStamp(format)
	err = in.Driver.Read(ctx, in)
	if errors.Is(err, grid.ErrEmpty) && in.Placement().Certain {
		return nil // a task that had no rows to write
	}
	return err
}

// recognise makes a file ready to read, and finds its format. Its first bytes say what it is; its extension only
// settles what they leave open.
func recognise(ctx context.Context, in *driver.Input) (*locate.Format, error) {
	if err := in.MakeLocal(ctx); err != nil {
		return nil, err
	}
	head, compressed, err := in.Head(ctx)
	if err != nil {
		return nil, err
	}
	in.FirstBytes = head
	namedAsText := in.Format != nil && in.Format.Text != nil
	// A CSV may begin with PAR1, but has no NUL soon after.
	if format := locate.FormatByMagic(head); format != nil && (!namedAsText || bytes.IndexByte(head[:min(len(head), 64)], 0) >= 0) {
		if compressed {
			err = in.Unpack(ctx)
		}
		return format, err
	}
	if err := refuseBinary(head, in.Format); err != nil {
		return nil, err
	}
	switch {
	case len(head) == 0 && !in.Placement().Certain:
		return nil, errors.New("is empty")
	case len(head) == 0, in.Format == nil, namedAsText:
		return recogniseText(ctx, in)
	case in.NoValues:
		return nil, errors.New("is not what its extension says, or is damaged")
	}
	return nil, fmt.Errorf("is not what its extension says, or is damaged: it begins with %q", head[:min(len(head), 16)])
}

// recogniseText finds the format of a text file. What nothing else claims is delimited.
func recogniseText(ctx context.Context, in *driver.Input) (*locate.Format, error) {
	text, err := in.OpenText(ctx)
	if err != nil {
		return nil, err
	}
	stem, _ := in.Stem()
	head, err := io.ReadAll(io.LimitReader(text, 16<<10))
	if err := errors.Join(err, text.Close()); err != nil {
		return nil, err
	}
	if in.Encoding != nil || hasStrayBytes(head) {
		in.SettleEncoding(ctx, 16<<20)
	}
	if err := refuseText(head, stem); err != nil {
		return nil, err
	}
	if format := locate.FormatWhere(func(f *locate.Format) bool { return f.Text != nil && f.Text(head) }); format != nil {
		return format, nil
	}
	if in.Format != nil && in.Format.Text != nil {
		return in.Format, nil
	}
	return formatOf(".csv"), nil
}

// hasStrayBytes reports whether the whole lines of a head are not UTF-8.
func hasStrayBytes(head []byte) bool { return !utf8.Valid(head[:bytes.LastIndexAny(head, "\r\n")+1]) }

// isTable looks into a file whose extension, such as .txt, does not say whether it is a table.
func (s *Set) isTable(ctx context.Context, path string) bool {
	in := &driver.Input{File: &locate.File{Path: path, Location: path, Local: path}, Session: s.session}
	if !in.Standalone && in.MayBeLocked() {
		return false
	}
	format, err := recognise(ctx, in)
	if errors.Is(err, fs.ErrPermission) {
		return true // so that it is reported
	}
	return err == nil && (format != formatOf(".csv") || csv.IsTable(ctx, in)) && (in.Standalone || !format.Database)
}

func formatOf(extension string) *locate.Format {
	return locate.FormatWhere(func(f *locate.Format) bool { return slices.Contains(f.Extensions, extension) })
}

// readAll fills in the tables of each source, several at a time.
func (s *Set) readAll(ctx context.Context, inputs []*driver.Input) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(s.opts.Threads)
	done := 0
	for _, in := range inputs {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := read(groupCtx, in); err != nil {
				in.Failed = append(in.Failed, Failure{Path: in.Path, Err: locate.RedactError(err, in.Location)})
			}
			// A folder that is refused may yet turn out to belong to a table whose metadata lies elsewhere.
			if s.opts.Strict && len(in.Failed) > 0 && !in.IsFolder {
				return in.Failed[0]
			}
			s.mu.Lock()
			defer s.mu.Unlock()
			done++
			if s.opts.Progress != nil {
				s.opts.Progress(done, len(inputs))
			}
			return nil
		})
	}
	err := group.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// readMembers reads the files of each archive, and puts them after it.
func (s *Set) readMembers(ctx context.Context, inputs []*driver.Input) (all []*driver.Input, err error) {
	var members []*driver.Input
	for _, in := range inputs {
		own := s.inputsOf(in.Members)
		all, members = append(append(all, in), own...), append(members, own...)
	}
	return all, s.readAll(ctx, members)
}
