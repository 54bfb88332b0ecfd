package collection

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A ReachFunc chooses the reach of an element, given its records.
type ReachFunc func(fingerprint uint64, ids []uint32) uint8

// NoBuffer is the ReachFunc of a plan with an empty buffer.
func NoBuffer(uint64, []uint32) uint8 { return 0 }

// A Draft is the collection encoded under one plan.
type Draft struct {
	*format.Draft
	Reach  ReachFunc
	Digest uint64 // of the tiers and the choice of elements

	signatures []uint32 // their lengths, until Sign has made them
}

// Encode writes the collection under p, less its signatures: their size is known
// without them, and most drafts are wanted only for their size. The caller frees
// the draft's tape.
func (c *Collection) Encode(ctx context.Context, p format.Plan, reach ReachFunc, ceiling int64) (*Draft, error) {
	m := format.Manifest{Plan: p, KeyType: c.Keys.Type, Budget: c.Budget, Tiers: slices.Clone(c.Tiers)}
	d := &Draft{Draft: format.NewDraft(m, c.Store.NewTape(), ceiling), Reach: reach, Digest: digest(&p)}
	encoders := make(parallel.Scratch[encoder], c.Threads)
	var started atomic.Int32
	newWorker := func() func(int) (*format.Piece, error) {
		e := encoders.Of(int(started.Add(1)) - 1)
		return func(span int) (*format.Piece, error) {
			return e.encode(d, Span{Number: span, of: c, cursor: &e.cursor})
		}
	}
	if err := threads.Ordered(ctx, c.Lists.Spans(), c.Threads, newWorker, d.AddPiece); err != nil {
		return nil, err
	}
	residuals := make([]uint32, len(c.Sizes))
	if !p.Complete() {
		copy(residuals, c.Sizes)
	}
	for worker := range encoders {
		e := encoders.Of(worker)
		d.Digest += e.digest
		for id, kept := range e.kept {
			residuals[id] -= min(kept, residuals[id])
		}
	}
	if p.Density > 0 {
		d.signatures = c.signatureLengths(p.Signing, residuals)
	}
	return d, d.AddRecords(&c.Keys, c.Sizes, residuals, d.signatures)
}

func digest(p *format.Plan) uint64 {
	digest := sketchcore.HashTuple(uint64(p.Layout), uint64(p.Width), p.Limit, uint64(p.Density))
	for _, floor := range p.Floors {
		digest = sketchcore.HashTuple(digest, uint64(floor))
	}
	for _, e := range p.Heavy {
		digest = sketchcore.HashTuple(digest, e.Hash, uint64(e.Extra))
	}
	return digest
}

// An encoder is one thread's share of Encode.
type encoder struct {
	cursor    spill.Cursor
	kept      []uint32 // each record's elements in the lists; nil if all are
	digest    uint64   // a sum, which does not depend on how the work was shared
	lastBytes int
}

func (e *encoder) encode(d *Draft, span Span) (*format.Piece, error) {
	piece, complete := d.NewPiece(e.lastBytes+e.lastBytes/8), d.Complete()
	if e.kept == nil && !complete {
		e.kept = make([]uint32, d.Records())
	}
	err := span.Each(d.Width, func(fingerprint uint64, ids []uint32) {
		reach := d.Reach(fingerprint, ids)
		cover := d.Cover(fingerprint, reach)
		if cover == 0 || reach == 0 && len(ids) == 0 {
			return
		}
		if reach > 0 {
			e.digest += sketchcore.HashTuple(fingerprint, uint64(reach))
		}
		if !complete {
			ids = span.of.Within(ids, uint8(cover))
			for _, id := range ids {
				e.kept[id]++
			}
		}
		piece.Add(fingerprint, reach, ids)
	})
	piece.EndBlock()
	e.lastBytes = piece.Len()
	return piece, err
}
