package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// read finds the tables of one source.
func read(ctx context.Context, in *driver.Input) (err error) {
	defer grid.Recover(&err)
	format := in.Format
	switch {
	case in.Claimed, format != nil && format.Remote && locate.IsURL(in.Location):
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
	if format := locate.FormatByMagic(head); format != nil && (!namedAsText || bytes.IndexByte(head, 0) >= 0) {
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
	}
	return nil, fmt.Errorf("is not what its extension says, or is damaged: it begins with %q", head[:min(len(head), 16)])
}

// recogniseText finds the format of a text file. What nothing else claims is delimited.
func recogniseText(ctx context.Context, in *driver.Input) (*locate.Format, error) {
	text, err := in.OpenText(ctx)
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(text, 256))
	if err := errors.Join(err, text.Close()); err != nil {
		return nil, err
	}
	if err := refuseText(head); err != nil {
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

func formatOf(extension string) *locate.Format {
	return locate.FormatWhere(func(f *locate.Format) bool { return slices.Contains(f.Extensions, extension) })
}
