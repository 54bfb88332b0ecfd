package engine

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/state"
)

// Pieces read the tables of a search in place of its own scans.
type Pieces interface {
	count.Pieces
	// Add makes a table known, in place of any that has its name. fields is nil, or what gave it its fields.
	Add(t *source.Table, fields *source.Outlined)
}

// ScannerOf gives a table to package count.
func ScannerOf(t *source.Table) count.Scanner { return scanner{t} }

// A reader makes the first scan of a search, and answers its questions.
type reader interface {
	count.Counter
	Describe(ctx context.Context, scanners []count.Scanner, detail catalog.Detail, skips func(int, error) bool) ([]*catalog.Table, error)
	withFields(ctx context.Context, t *source.Table, positions []int) (*source.Table, error)
	// replace has a table described in place of the one with its name, which has other columns.
	replace(t *source.Table)
}

func (e *Engine) newReader(limits count.Limits) reader {
	pieces := e.config.Pieces
	if e.state != nil {
		pieces = e.state.Pieces(limits, ScannerOf)
	}
	if pieces == nil {
		return local{count.NewSharing(limits)}
	}
	for _, t := range e.set.Tables {
		pieces.Add(t, nil)
	}
	return pieced{count.NewPieced(limits, pieces), pieces}
}

type local struct{ *count.Sharing }

func (local) withFields(ctx context.Context, t *source.Table, positions []int) (*source.Table, error) {
	return t.WithFields(ctx, positions)
}

func (local) replace(*source.Table) {}

type pieced struct {
	*count.Pieced
	pieces Pieces
}

func (p pieced) replace(t *source.Table) { p.pieces.Add(t, nil) }

func (p pieced) withFields(ctx context.Context, t *source.Table, positions []int) (*source.Table, error) {
	names := make([]string, len(positions))
	for i, position := range positions {
		names[i] = t.Columns[position].Name
	}
	parts, err := p.Outlines(ctx, t.Name, names)
	if err != nil {
		return nil, err
	}
	opened, fields, err := t.WithOutlines(positions, parts...)
	if err == nil && opened != t {
		p.pieces.Add(opened, fields)
	}
	return opened, err
}

// openState has the sources read with the help of a folder of state.
func (e *Engine) openState(path string, reading *source.Options) {
	warn := reading.Warn
	e.state = state.Open(path, capi.Version(), func(problem string) {
		if warn != nil {
			warn(path, "state", problem)
		}
	})
	reading.Memory = e.state
}
