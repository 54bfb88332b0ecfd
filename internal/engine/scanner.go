package engine

import (
	"context"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A scanner gives a source's table to package count.
type scanner struct{ *source.Table }

func (s scanner) Layout() catalog.Layout {
	layout := catalog.Layout{
		Name: s.Name, BareName: s.Name, Folder: s.Folder(), Source: s.Source(), Path: s.Path, Bytes: s.Bytes,
		Declared: catalog.Declared{Primary: s.Declared.Primary, Unique: s.Declared.Unique},
	}
	if bare := s.BareName(); strings.Contains(s.Name, bare) {
		layout.BareName = bare
	}
	for _, c := range s.Columns {
		layout.Headings = append(layout.Headings, catalog.Heading{
			Name: c.Name, Type: c.Type, Notation: c.Notation, Accepts: c.Accepts, EmptyIsNull: c.EmptyIsNull, NullWords: c.NullWords,
			LostDigits: c.Note.Kind == grid.AboutLostDigits,
			Collation:  reading.Collated(c.Collation.Folds, c.Collation.IgnoresCase, c.Collation.IgnoresTrailingSpace),
		})
	}
	for _, key := range s.Declared.Foreign {
		reference := catalog.DeclaredReference{Columns: key.Columns, Parent: key.Parent.Name, ParentColumns: key.ParentColumns}
		layout.Declared.Foreign = append(layout.Declared.Foreign, reference)
	}
	return layout
}

func (s scanner) Scan(ctx context.Context, columns []count.Cells, newSink func() count.Sink) error {
	return s.Table.Scan(ctx, positions(columns), newSink)
}

func (s scanner) Head(ctx context.Context, rows int, columns []count.Cells, newSink func() count.Sink) error {
	return s.Table.Head(ctx, rows, positions(columns), newSink)
}

func positions(columns []count.Cells) []int {
	all := make([]int, len(columns))
	for i, c := range columns {
		all[i] = c.Position
		if c.AsWritten {
			all[i] = source.Written(c.Position)
		}
	}
	return all
}
