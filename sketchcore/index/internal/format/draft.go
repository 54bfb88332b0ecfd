package format

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A Draft is the body of an index under one plan, less its manifest. A build
// makes several, because only encoding tells what a plan really costs.
type Draft struct {
	Manifest
	Tape    *spill.Tape
	Length  int64
	ceiling int64 // a longer draft is of no use, so its bytes are only counted
	Size    int64 // of the whole file

	Digest        uint64  // of the tiers and the choice of elements
	StandardError float64 // of quality.F1
}

func (d *Draft) append(p []byte) error {
	d.Length += int64(len(p))
	if d.Length > d.ceiling {
		return nil
	}
	return d.Tape.Append(p)
}

// An ElementWriter is the part of a layout that stores the kept elements.
type ElementWriter interface {
	Add(e Entry, ids []uint32) error
	Finish() error
}

// NoCeiling is the ceiling of a draft that is wanted whatever its size.
const NoCeiling = math.MaxInt64

// A packedWriter writes the dictionary a block at a time.
type packedWriter struct {
	*Draft
	entries    []Entry
	counts     [BlockEntries]uint64
	shortIDs   []uint32
	longBytes  []uint64
	list, head bitcode.Writer
}

func (w *packedWriter) Add(e Entry, ids []uint32) error {
	w.counts[len(w.entries)] = uint64(len(ids))
	w.entries = append(w.entries, e)
	if len(ids) <= shortList {
		w.shortIDs = append(w.shortIDs, ids...)
	} else {
		w.list.Reset()
		w.list.List(ids, w.Universe(&e))
		data := w.list.Bytes()
		w.longBytes, w.ListBytes = append(w.longBytes, uint64(len(data))), w.ListBytes+int64(len(data))
		if err := w.append(data); err != nil {
			return err
		}
	}
	if len(w.entries) < BlockEntries {
		return nil
	}
	return w.Finish()
}

func (w *packedWriter) Finish() error {
	n := len(w.entries)
	if n == 0 {
		return nil
	}
	var gaps, reaches [BlockEntries]uint64
	for i, e := range w.entries {
		gaps[i], reaches[i] = e.Fingerprint-w.entries[max(i-1, 0)].Fingerprint, uint64(e.Reach)
	}
	w.head.Reset()
	w.head.Numbers(gaps[1:n])
	w.head.Numbers(reaches[:n])
	w.head.Numbers(w.counts[:n])
	before := w.head.Len()
	short, long := w.shortIDs, w.longBytes
	for i, count := range w.counts[:n] {
		if count <= shortList {
			w.head.List(short[:count], w.Universe(&w.entries[i]))
			short = short[count:]
		} else {
			w.head.Gamma(long[0] + 1)
			long = long[1:]
		}
	}
	w.ListBytes += int64(w.head.Len()-before) / 8
	head := w.head.Bytes()
	err := w.append(head)
	d := &w.Dictionary
	d.Firsts, d.offsets = append(d.Firsts, w.entries[0].Fingerprint), append(d.offsets, w.Length)
	d.headBytes = append(d.headBytes, uint64(len(head)))
	w.entries, w.shortIDs, w.longBytes = w.entries[:0], w.shortIDs[:0], w.longBytes[:0]
	return err
}

// NewDraft starts a draft on a tape. Its bytes are kept only up to the ceiling.
func NewDraft(m Manifest, tape *spill.Tape, ceiling int64) (*Draft, ElementWriter) {
	m.Version = pagefile.Version
	d := &Draft{Manifest: m, Tape: tape, ceiling: ceiling}
	if m.Layout == Paper {
		return d, &paperWriter{Draft: d}
	}
	return d, &packedWriter{Draft: d}
}

// AddRecords follows the elements with the records, which completes the draft.
func (d *Draft) AddRecords(keys *KeyColumn, sizes, residuals []uint32) error {
	for t := range d.Tiers {
		for _, residual := range residuals[EndOf(d.Tiers, t):d.Tiers[t].End] {
			d.Tiers[t].MaxResidual = max(d.Tiers[t].MaxResidual, residual)
		}
	}
	var w bitcode.Writer
	d.RecordBlocks = []int64{d.Length}
	for from := 0; from < len(sizes); from += BlockEntries {
		to := min(from+BlockEntries, len(sizes))
		w.Reset()
		writeRecords(&w, keys, uint32(from), sizes[from:to], residuals[from:to])
		if err := d.append(w.Bytes()); err != nil {
			return err
		}
		d.RecordBlocks = append(d.RecordBlocks, d.Length)
	}
	d.Dictionary.prepare(d.Width)
	d.Size = pagefile.Size(d.Length + int64(len(d.encode())))
	return nil
}

// File opens the draft for reading.
func (d *Draft) File() *File { return newFile(&d.Manifest, d.Tape) }

// Seal ends the body with the attachment and the manifest.
func (d *Draft) Seal(attachment []byte) error {
	d.ceiling = NoCeiling
	if err := d.append(attachment); err != nil {
		return err
	}
	return d.append(d.encode())
}
