package bag

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

// A run is some hashes as bytes, each with how often it came. It is the number of hashes (4 bytes), the hashes in the
// order of their buckets (8 bytes each), and then, unless each came once, a varint for each.

var errDamagedRun = errors.New("a run of hashes is damaged")

// A Packer makes runs. It keeps its scratch memory between calls.
type Packer struct {
	seen     table
	places   []uint32 // in distinct, for each slot of seen
	distinct []uint64
	repeats  []uint32
}

// Pack hands emit a run for each of Ranges(ranges) that has some of the hashes.
func (p *Packer) Pack(hashes []uint64, ranges int, emit func(within int, run []byte) error) error {
	p.distinct = p.distinct[:0]
	p.repeats = p.repeats[:0]
	dealt := deal(hashes)
	for bucket := range buckets {
		p.tally(dealt.bucket(bucket))
	}
	if ranges <= 1 {
		return emit(0, encodeRun(p.distinct, p.repeats))
	}
	width := Ranges(int64(ranges))[1].First
	distinct := make([][]uint64, ranges)
	repeats := make([][]uint32, ranges)
	for i, hash := range p.distinct {
		within := min(int(hash/width), ranges-1)
		distinct[within] = append(distinct[within], hash)
		repeats[within] = append(repeats[within], p.repeats[i])
	}
	for within := range ranges {
		if distinct[within] == nil {
			continue
		}
		if err := emit(within, encodeRun(distinct[within], repeats[within])); err != nil {
			return err
		}
	}
	return nil
}

// tally adds the hashes of one bucket.
func (p *Packer) tally(hashes []uint64) {
	size := 1 << bits.Len(uint(5*len(hashes)/2))
	p.seen.slots = slices.Grow(p.seen.slots[:0], size)[:size]
	p.places = slices.Grow(p.places[:0], size)[:size]
	clear(p.seen.slots)
	for _, hash := range hashes {
		slot := p.seen.find(hash)
		if p.seen.slots[slot] != 0 {
			p.repeats[p.places[slot]]++
			continue
		}
		p.seen.slots[slot] = hash | (buckets - 1)
		p.places[slot] = uint32(len(p.distinct))
		p.distinct = append(p.distinct, hash)
		p.repeats = append(p.repeats, 1)
	}
}

func encodeRun(hashes []uint64, repeats []uint32) []byte {
	run := binary.LittleEndian.AppendUint32(make([]byte, 0, 4+9*len(hashes)), uint32(len(hashes)))
	for _, hash := range hashes {
		run = binary.LittleEndian.AppendUint64(run, hash)
	}
	if slices.ContainsFunc(repeats, func(n uint32) bool { return n > 1 }) {
		for _, n := range repeats {
			run = binary.AppendUvarint(run, uint64(n))
		}
	}
	return run
}

// AddRun adds those of a run's hashes that are in a range, and returns their number with their repeats.
func (b *Bag) AddRun(run []byte, within Range) (rows int64, err error) {
	if len(run) < 4 || int64(len(run)-4) < 8*int64(binary.LittleEndian.Uint32(run)) {
		return 0, errDamagedRun
	}
	n := int(binary.LittleEndian.Uint32(run))
	words, counts := run[4:4+8*n], run[4+8*n:]
	hasRepeats := len(counts) > 0
	c := new(chunk)
	if within == Everything {
		c.hashes = make([]uint64, 0, n)
	}
	if hasRepeats {
		c.repeats = make([]uint32, 0, cap(c.hashes))
	}
	for ; len(words) > 0; words = words[8:] {
		hash := binary.LittleEndian.Uint64(words)
		repeats := uint64(1)
		if hasRepeats {
			var width int
			if repeats, width = binary.Uvarint(counts); width <= 0 {
				return 0, errDamagedRun
			}
			counts = counts[width:]
		}
		if !within.Has(hash) {
			continue
		}
		c.hashes = append(c.hashes, hash)
		c.starts[hash%buckets+1] = uint32(len(c.hashes))
		rows += int64(repeats)
		if hasRepeats {
			c.repeats = append(c.repeats, uint32(repeats))
		}
	}
	for bucket := range buckets {
		c.starts[bucket+1] = max(c.starts[bucket+1], c.starts[bucket])
	}
	b.chunks = append(b.chunks, c)
	b.size += int64(len(c.hashes))
	return rows, nil
}

// times is how often the hash at a place of a bucket came.
func (c *chunk) times(bucket, at int) int64 {
	if c.repeats == nil {
		return 1
	}
	return int64(c.repeats[int(c.starts[bucket])+at])
}

func (c *chunk) hasRepeats() bool { return c.repeats != nil }
