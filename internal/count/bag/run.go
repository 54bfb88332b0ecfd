package bag

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A run is some hashes as bytes, each with how often it came. It is the number of hashes (4 bytes), the hashes in the
// order of their buckets (8 bytes each), and then, unless each stands for one, a varint for each. A hash may recur.

var errDamagedRun = errors.New("a run of hashes is damaged")

// A Packer makes runs. It keeps its scratch memory between calls.
type Packer struct {
	seen     table
	places   []uint32 // in distinct, for each slot of seen
	distinct []uint64
	repeats  []uint32
	dealt    chunk
	run      []byte
}

// Distinct counts the different ones among some hashes.
func (p *Packer) Distinct(hashes []uint64) int {
	p.distinct = p.distinct[:0]
	p.repeats = p.repeats[:0]
	p.dealt.deal(hashes)
	for bucket := range buckets {
		p.tally(p.dealt.bucket(bucket))
	}
	return len(p.distinct)
}

// List makes a run without looking for repeats, which takes a third of the time. It lasts until the packer's next use.
func (p *Packer) List(hashes []uint64) []byte {
	p.dealt.deal(hashes)
	return p.encode(p.dealt.hashes, nil)
}

// Pack hands emit a run for each of Ranges(ranges) that has some of the hashes. emit must not keep it.
func (p *Packer) Pack(hashes []uint64, ranges int, emit func(within int, run []byte) error) error {
	p.Distinct(hashes)
	if ranges <= 1 {
		return emit(0, p.encode(p.distinct, p.repeats))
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
		if err := emit(within, p.encode(distinct[within], repeats[within])); err != nil {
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

func (p *Packer) encode(hashes []uint64, repeats []uint32) []byte {
	run := binary.LittleEndian.AppendUint32(slices.Grow(p.run[:0], 4+9*len(hashes)), uint32(len(hashes)))
	run = hashset.AppendBytes(run, hashes)
	if slices.ContainsFunc(repeats, func(n uint32) bool { return n > 1 }) {
		for _, n := range repeats {
			run = binary.AppendUvarint(run, uint64(n))
		}
	}
	p.run = run
	return run
}

// AddRun adds those of a run's hashes that are in a range, and returns their number with their repeats.
func (b *Bag) AddRun(run []byte, within Range) (rows int64, err error) {
	if len(run) < 4 || int64(len(run)-4) < 8*int64(binary.LittleEndian.Uint32(run)) {
		return 0, errDamagedRun
	}
	n := int(binary.LittleEndian.Uint32(run))
	words, counts := run[4:4+8*n], run[4+8*n:]
	c := &chunk{hashes: hashset.FromBytes(words)}
	if len(counts) > 0 {
		c.repeats = make([]uint32, n)
	}
	for i := range c.repeats {
		repeats, width := binary.Uvarint(counts)
		if width <= 0 {
			return 0, errDamagedRun
		}
		c.repeats[i], counts = uint32(repeats), counts[width:]
	}
	if within != Everything {
		c = c.only(within)
	}
	rows = int64(len(c.hashes))
	for _, repeats := range c.repeats {
		rows += int64(repeats) - 1
	}
	for bucket := range uint64(buckets) {
		c.starts[bucket+1] = uint32(sort.Search(len(c.hashes), func(i int) bool { return c.hashes[i]%buckets > bucket }))
	}
	b.chunks = append(b.chunks, c)
	b.size += int64(len(c.hashes))
	return rows, nil
}

// only copies the hashes of a range, and their repeats.
func (c *chunk) only(within Range) *chunk {
	some := new(chunk)
	for i, hash := range c.hashes {
		if within.Has(hash) {
			some.hashes = append(some.hashes, hash)
			if c.hasRepeats() {
				some.repeats = append(some.repeats, c.repeats[i])
			}
		}
	}
	return some
}

// times is how often the hash at a place of a bucket came.
func (c *chunk) times(bucket, at int) int64 {
	if c.repeats == nil {
		return 1
	}
	return int64(c.repeats[int(c.starts[bucket])+at])
}

func (c *chunk) hasRepeats() bool { return c.repeats != nil }
