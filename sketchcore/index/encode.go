package index

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A draft is the body of an index under one plan, less its manifest. A build
// makes several, because only encoding tells what a plan really costs.
type draft struct {
	manifest
	tape    *spill.Tape
	length  int64
	ceiling int64 // a longer draft is of no use, so its bytes are only counted
	size    int64 // of the whole file

	digest        uint64  // of the tiers and the choice of elements
	standardError float64 // of quality.F1
}

func (d *draft) append(p []byte) error {
	if d.length += int64(len(p)); d.length > d.ceiling {
		return nil
	}
	return d.tape.Append(p)
}

// A reachFunc chooses the reach of an element, given its records.
type reachFunc func(fingerprint uint64, ids []uint32) uint8

func noBuffer(uint64, []uint32) uint8 { return 0 }

// An elementWriter is the part of a layout that stores the kept elements.
type elementWriter interface {
	add(e entry, ids []uint32) error
	finish() error
}

// encode writes the collection under p. The caller frees the draft's tape.
func (c *collection) encode(ctx context.Context, p plan, reach reachFunc, ceiling int64) (*draft, error) {
	d := &draft{tape: c.store.NewTape(), ceiling: ceiling}
	d.manifest = manifest{plan: p, keyType: c.keys.typ, budget: c.budget, tiers: slices.Clone(c.tiers)}
	var elements elementWriter = &packedWriter{draft: d}
	if p.layout == Paper {
		elements = &paperWriter{draft: d}
	}
	d.digest = sketchcore.HashTuple(uint64(p.layout), uint64(p.width), p.limit)
	for _, floor := range p.floors {
		d.digest = sketchcore.HashTuple(d.digest, uint64(floor))
	}
	for _, e := range p.heavy {
		d.digest = sketchcore.HashTuple(d.digest, e.hash, uint64(e.extra))
	}
	residuals, complete := slices.Clone(c.sizes), p.complete()
	err := c.each(ctx, p.width, func(fingerprint uint64, ids []uint32) error {
		e := entry{fingerprint: fingerprint, reach: reach(fingerprint, ids)}
		if p.cover(fingerprint, e.reach) == 0 || e.reach == 0 && len(ids) == 0 {
			return nil
		}
		if e.reach > 0 {
			d.digest = sketchcore.HashTuple(d.digest, fingerprint, uint64(e.reach))
		}
		n := len(ids)
		if !complete {
			n, _ = slices.BinarySearch(ids, d.universe(&e))
			for _, id := range ids[:n] {
				residuals[id] -= min(1, residuals[id])
			}
		}
		d.kept, d.buffered, d.postings = d.kept+1, d.buffered+int64(min(1, e.reach)), d.postings+int64(n)
		return elements.add(e, ids[:n])
	})
	if err != nil {
		return nil, err
	}
	if err := elements.finish(); err != nil {
		return nil, err
	}
	if complete {
		clear(residuals)
	}
	for t := range d.tiers {
		for _, residual := range residuals[endOf(d.tiers, t):d.tiers[t].end] {
			d.tiers[t].maxResidual = max(d.tiers[t].maxResidual, residual)
		}
	}
	var w bitcode.Writer
	d.recordBlocks = []int64{d.length}
	for from := 0; from < len(c.sizes); from += blockEntries {
		to := min(from+blockEntries, len(c.sizes))
		w.Reset()
		writeRecords(&w, &c.keys, uint32(from), c.sizes[from:to], residuals[from:to])
		if err := d.append(w.Bytes()); err != nil {
			return nil, err
		}
		d.recordBlocks = append(d.recordBlocks, d.length)
	}
	d.dictionary.prepare(p.width)
	d.size = pagefile.Size(d.length + int64(len(d.encode())))
	return d, nil
}

const noCeiling = math.MaxInt64

// A packedWriter writes the dictionary a block at a time.
type packedWriter struct {
	*draft
	entries    []entry
	counts     [blockEntries]uint64
	shortIDs   []uint32
	longBytes  []uint64
	list, head bitcode.Writer
}

func (w *packedWriter) add(e entry, ids []uint32) error {
	w.counts[len(w.entries)] = uint64(len(ids))
	w.entries = append(w.entries, e)
	if len(ids) <= shortList {
		w.shortIDs = append(w.shortIDs, ids...)
	} else {
		w.list.Reset()
		w.list.List(ids, w.universe(&e))
		data := w.list.Bytes()
		w.longBytes, w.listBytes = append(w.longBytes, uint64(len(data))), w.listBytes+int64(len(data))
		if err := w.append(data); err != nil {
			return err
		}
	}
	if len(w.entries) < blockEntries {
		return nil
	}
	return w.finish()
}

func (w *packedWriter) finish() error {
	n := len(w.entries)
	if n == 0 {
		return nil
	}
	var gaps, reaches [blockEntries]uint64
	for i, e := range w.entries {
		gaps[i], reaches[i] = e.fingerprint-w.entries[max(i-1, 0)].fingerprint, uint64(e.reach)
	}
	w.head.Reset()
	w.head.Numbers(gaps[1:n])
	w.head.Numbers(reaches[:n])
	w.head.Numbers(w.counts[:n])
	before := w.head.Len()
	short, long := w.shortIDs, w.longBytes
	for i, count := range w.counts[:n] {
		if count <= shortList {
			w.head.List(short[:count], w.universe(&w.entries[i]))
			short = short[count:]
		} else {
			w.head.Gamma(long[0] + 1)
			long = long[1:]
		}
	}
	w.listBytes += int64(w.head.Len()-before) / 8
	head := w.head.Bytes()
	err := w.append(head)
	d := &w.dictionary
	d.firsts, d.offsets = append(d.firsts, w.entries[0].fingerprint), append(d.offsets, w.length)
	d.headBytes = append(d.headBytes, uint64(len(head)))
	w.entries, w.shortIDs, w.longBytes = w.entries[:0], w.shortIDs[:0], w.longBytes[:0]
	return err
}
