package count

import (
	"context"
	"errors"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A union scans the parts of a table one after the other.
type union struct {
	layout catalog.Layout
	parts  []*table
}

func (u *union) Layout() catalog.Layout { return u.layout }

func (*union) IsProvisional() bool { return false }

func (*union) ScanFirst(context.Context, func() Sink) ([]int, error) {
	return nil, errors.ErrUnsupported
}

func (u *union) Scan(ctx context.Context, columns []Cells, newSink func() Sink) error {
	// The parts are read in turn, so each can use the sinks of those before it.
	var sinks []Sink
	for _, part := range u.parts {
		lent := 0
		err := part.scanner.Scan(ctx, columns, func() Sink {
			if lent == len(sinks) {
				sinks = append(sinks, newSink())
			}
			lent++
			return sinks[lent-1]
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *union) Head(ctx context.Context, rows int, columns []Cells, newSink func() Sink) error {
	for _, part := range u.parts {
		if taken := int(min(int64(rows), part.rows)); taken > 0 {
			if err := part.scanner.Head(ctx, taken, columns, newSink); err != nil {
				return err
			}
			rows -= taken
		}
	}
	return nil
}

// unite merges the facts of a whole's parts. From then on it is a table like any other.
func (c *Local) unite(ctx context.Context, name string) (*catalog.Table, error) {
	if t := c.tables[name]; t != nil {
		return t.described, nil
	}
	u := &union{}
	var described []*catalog.Table
	for _, part := range side.PartsOf(name) {
		t, err := c.find(part)
		if err != nil {
			return nil, err
		}
		u.parts = append(u.parts, t)
		described = append(described, t.described)
		u.layout.Bytes += t.layout.Bytes
	}
	first := u.parts[0].layout
	u.layout = catalog.Layout{Name: name, BareName: first.BareName, Folder: first.Folder, Source: first.Source, Path: first.Path, Bytes: u.layout.Bytes, Headings: first.Headings}
	facts, hasSample, err := catalog.Merge(u.layout, c.detail, described...)
	if err != nil {
		return nil, err
	}
	t := newTable(u)
	t.rows = facts.Rows
	if c.detail.Sample && !hasSample && c.resample != nil {
		facts, err = c.resample(ctx, facts)
	} else if c.detail.Sample && !hasSample {
		facts, err = t.finishSample(ctx, facts, nil)
	}
	if err != nil {
		return nil, err
	}
	t.remember(facts)
	c.tables[name] = t
	return facts, nil
}
