package index

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// An inheritance is a plan that a build is given, with its buffer.
type inheritance struct {
	format.Plan
	reaches map[uint64]uint8 // by fingerprint
}

// inherit returns the plan that the options impose, or nil if the build is free
// to choose. A base that kept every element imposes none. Versions of one plan
// may have shed different elements to stay in budget; only what all of them
// keep is known of all their records.
func inherit(o *Options) (*inheritance, error) {
	var all []*inheritance
	if o.Plan != nil {
		all = append(all, fromSketchPlan(o.Plan, o.Layout))
	}
	planned := slices.DeleteFunc(o.baseFiles(), func(base *format.File) bool { return !imposesPlan(base) })
	if o.Like != nil {
		planned = slices.Insert(planned, 0, o.Like.reader.File)
	}
	for _, ix := range planned {
		in := &inheritance{Plan: ix.Plan, reaches: map[uint64]uint8{}}
		err := ix.NewCursor().EachBlock(0, ix.LastFingerprint(), func(_ int, b *format.Block) error {
			for _, e := range b.Elements {
				if e.Reach > 0 {
					in.reaches[e.Fingerprint] = e.Reach
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		all = append(all, in)
	}
	if len(all) == 0 {
		return nil, checkWidths(o, format.PaperWidth*uint(o.Layout))
	}
	in := all[0]
	for _, other := range all[1:] {
		if other.ID != in.ID || other.Width != in.Width || other.Density != in.Density ||
			other.Layout != in.Layout || len(other.Floors) != len(in.Floors) {
			return nil, errors.New("the indexes have different plans and cannot be merged: build them with one plan, or exact")
		}
		in.intersect(other)
	}
	switch {
	case o.TargetF1 > 0:
		return nil, errors.New("a target F1 needs every element, which the base index did not keep: rebuild from the data")
	case o.Budget.IsExact() && !in.Exact():
		return nil, errors.New("the plan does not keep every element, so the index cannot be exact: rebuild from the data")
	case o.Layout == Paper && in.Layout != format.Paper, o.Buffer != nil:
		return nil, errors.New("the layout and the buffer are part of the plan, and cannot be changed: rebuild from the data")
	}
	return in, checkWidths(o, in.Width)
}

// known returns the number of tiers in which an element's records are known.
func (in *inheritance) known(fingerprint uint64) uint8 {
	return uint8(in.Cover(fingerprint, in.reaches[fingerprint]))
}

// intersect keeps what both know. An element stays in one's buffer if the other
// has it too, be that by sampling.
func (in *inheritance) intersect(other *inheritance) {
	reaches := map[uint64]uint8{}
	for _, either := range []*inheritance{in, other} {
		for fingerprint, reach := range either.reaches {
			reach = min(reach, in.known(fingerprint), other.known(fingerprint))
			if reach > reaches[fingerprint] {
				reaches[fingerprint] = reach
			}
		}
	}
	in.reaches, in.Limit, in.Cut = reaches, min(in.Limit, other.Limit), max(in.Cut, other.Cut)
}

func checkWidths(o *Options, width uint) error {
	if o.Budget.IsExact() {
		width = 64
	}
	for _, base := range o.baseFiles() {
		if base.Width < width {
			return fmt.Errorf("a base index keeps %d bits of each hash and the new one needs %d: rebuild from the data", base.Width, width)
		}
	}
	return nil
}

func fromSketchPlan(given *sketchcore.Plan, layout Layout) *inheritance {
	// Nothing is known of the sizes of the records or of the number of their
	// elements, so the tiers are a fixed ladder and the fingerprints wide.
	in := &inheritance{reaches: map[uint64]uint8{}, Plan: format.Plan{
		ID: given.ID(), Layout: format.Layout(layout), Width: 48, Models: format.DefaultModels,
		Tiering: format.Tiering{Floors: []uint32{16384, 4096, 1024, 256, 64, 16, 0}},
	}}
	if layout == Paper {
		in.Width = format.PaperWidth
	} else if given.Limit() == math.MaxUint64 {
		in.Width = 64
	}
	in.Limit = in.Fingerprint(given.Limit())
	for _, hash := range given.Buffer() {
		in.reaches[in.Fingerprint(hash)] = uint8(len(in.Floors))
	}
	return in
}

// budget returns the budget that is given, or else the one that is inherited.
func (o *Options) budget() sketchcore.Budget {
	switch {
	case o.Budget != (sketchcore.Budget{}):
		return o.Budget
	case o.Like != nil:
		return o.Like.reader.Budget
	case len(o.Base) == 0:
		return o.Budget
	}
	// An exact base cannot make the others exact, so the coarsest decides.
	coarsest := o.Base[0].reader.File
	for _, base := range o.baseFiles() {
		if coarsest.Exact() && !base.Exact() {
			coarsest = base
		}
	}
	return coarsest.Budget
}

// imposesPlan is false for a base that kept every element, of which any plan can be made.
func imposesPlan(base *format.File) bool { return !base.Complete() || base.Layout == format.Paper }
