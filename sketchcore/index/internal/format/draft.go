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

	paper paperWriter
}

func (d *Draft) append(p []byte) error {
	d.Length += int64(len(p))
	if d.Length > d.ceiling {
		return nil
	}
	return d.Tape.Append(p)
}

// NoCeiling is the ceiling of a draft that is wanted whatever its size.
const NoCeiling = math.MaxInt64

// NewDraft starts a draft on a tape. Its bytes are kept only up to the ceiling.
func NewDraft(m Manifest, tape *spill.Tape, ceiling int64) *Draft {
	m.Version = plainVersion
	return &Draft{Manifest: m, Tape: tape, ceiling: ceiling}
}

// AddPiece appends the next piece of the dictionary.
func (d *Draft) AddPiece(p *Piece) error {
	d.Kept, d.Buffered, d.Postings, d.ListBytes = d.Kept+p.kept, d.Buffered+p.buffered, d.Postings+p.postings, d.ListBytes+p.listBytes
	for i := range p.block.Elements {
		e := &p.block.Elements[i]
		ids, _ := p.block.List(e)
		d.paper.add(e.Fingerprint, e.Reach, ids)
	}
	all := &d.Dictionary
	all.Firsts, all.headBytes, all.lengths = append(all.Firsts, p.Firsts...), append(all.headBytes, p.headBytes...), append(all.lengths, p.lengths...)
	for _, offset := range p.offsets {
		all.offsets = append(all.offsets, d.Length+offset)
	}
	return d.append(p.data)
}

// AddRecords follows the elements with the records, which settles the draft's size.
// The lengths of their signatures are nil if the plan has none.
func (d *Draft) AddRecords(keys *KeyColumn, sizes, residuals, signatures []uint32) error {
	if d.Layout == Paper {
		var sketches []byte
		sketches, d.ListBytes = d.paper.encode(uint64(d.Records()))
		d.paper = paperWriter{}
		if err := d.append(sketches); err != nil {
			return err
		}
	}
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
		if d.Density > 0 {
			writeSignatureLengths(&w, d.Signing, d.SignatureBytes, residuals[from:to], signatures[from:to])
			for _, length := range signatures[from:to] {
				d.SignatureBytes += d.Stored(length)
			}
		}
		if err := d.append(w.Bytes()); err != nil {
			return err
		}
		d.RecordBlocks = append(d.RecordBlocks, d.Length)
	}
	d.Dictionary.prepare(d.Width)
	d.Size = pagefile.Size(d.Length + d.SignatureBytes + int64(len(d.encode())))
	return nil
}

// AddSignatures follows the records with their signatures, which completes the draft.
func (d *Draft) AddSignatures(signatures []byte) error { return d.append(signatures) }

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
