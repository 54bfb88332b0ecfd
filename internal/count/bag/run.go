package bag

import (
	"encoding/binary"
	"errors"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A run is some hashes as bytes. It is the number of hashes (4 bytes), the number of rows that it counts but has no hash
// for (8 bytes), the hashes in the order of their buckets (8 bytes each), and then, unless each stands for one row, a
// varint for each with its rows. A hash may recur.
const runHeader = 12

var errDamagedRun = errors.New("a run of hashes is damaged")

// A Packer fills a bag from one thread, with all repeats, in memory that Recycle can pass on.
type Packer struct {
	bag     Bag
	pending []uint64
}

// Add takes in hashes.
func (p *Packer) Add(hashes []uint64) {
	for len(hashes) > 0 {
		n := min(len(hashes), chunkSize-len(p.pending))
		p.pending = append(p.pending, hashes[:n]...)
		hashes = hashes[n:]
		if len(p.pending) == chunkSize {
			c := &chunk{hashes: buffers.Get().(*[chunkSize]uint64)[:]}
			p.bag.chunks = append(p.bag.chunks, c.deal(p.pending))
			p.bag.size += chunkSize
			p.pending = p.pending[:0]
		}
	}
}

// Size counts the hashes that the packer holds.
func (p *Packer) Size() int64 { return p.bag.size + int64(len(p.pending)) }

// Pack makes one bag of what the packers hold, and empties them.
func Pack(packers ...*Packer) *Bag {
	all := new(Bag)
	for _, p := range packers {
		all.chunks = append(all.chunks, p.bag.chunks...)
		all.size += p.bag.size
		all.add(p.pending)
		*p = Packer{pending: p.pending[:0]}
	}
	return all
}

// Recycle empties a bag, and lets others have its memory.
func (b *Bag) Recycle() {
	for _, c := range b.chunks {
		if cap(c.hashes) == chunkSize {
			buffers.Put((*[chunkSize]uint64)(c.hashes[:chunkSize]))
		}
	}
	*b = Bag{}
}

// A RunWriter makes runs of bags.
type RunWriter struct {
	// Ranges, unless 0, deals the hashes into Ranges(Ranges), so that each run has those of one.
	Ranges int
	// KeepsRepeats makes the runs say how often each hash came.
	KeepsRepeats bool
	// Emit must not keep the run.
	Emit func(within int, run []byte) error

	seen     table
	times    []uint32 // for each slot of seen
	distinct []uint64
	repeats  []uint32
	run      []byte
}

// Write lists a bag that no run has filled, and whose hashes are those of so many rows.
func (w *RunWriter) Write(b *Bag, rows int64) (err error) {
	// One bucket shows whether the hashes repeat enough to pay for finding out which do. Across a network any do.
	if w.Ranges == 0 && b.size > chunkSize && 10*len(w.seen.fill(w.distinct[:0], b, 0, Everything)) > 9*b.bucketSize(0) {
		for i := 0; err == nil && i < len(b.chunks); i++ {
			err = w.emit(0, b.chunks[i].hashes, nil, &rows)
		}
	} else {
		err = w.writeDistinct(b, &rows)
	}
	if err == nil && rows > 0 {
		err = w.Emit(0, w.encode(nil, nil, rows))
	}
	return err
}

func (w *RunWriter) writeDistinct(b *Bag, rows *int64) error {
	ranges := Ranges(int64(max(1, w.Ranges)))
	for bucket := 0; bucket < buckets; {
		w.distinct, w.repeats = w.distinct[:0], w.repeats[:0]
		for ; bucket < buckets && len(w.distinct) < chunkSize*len(ranges); bucket++ {
			w.distinct = w.seen.fill(w.distinct, b, bucket, Everything)
			if w.KeepsRepeats {
				w.countRepeats(b, bucket)
			}
		}
		hashes, repeats := [][]uint64{w.distinct}, [][]uint32{w.repeats}
		if len(ranges) > 1 {
			hashes, repeats = w.dealt(ranges)
		}
		for within := range ranges {
			if err := w.emit(within, hashes[within], repeats[within], rows); err != nil {
				return err
			}
		}
	}
	return nil
}

// countRepeats is for the bucket that is in the table, and whose hashes are the last of w.distinct.
func (w *RunWriter) countRepeats(b *Bag, bucket int) {
	w.times = slices.Grow(w.times[:0], len(w.seen.slots))[:len(w.seen.slots)]
	clear(w.times)
	for _, c := range b.chunks {
		for _, hash := range c.bucket(bucket) {
			w.times[w.seen.find(hash)]++
		}
	}
	for _, hash := range w.distinct[len(w.repeats):] {
		w.repeats = append(w.repeats, w.times[w.seen.find(hash)])
	}
}

func (w *RunWriter) dealt(ranges []Range) (hashes [][]uint64, repeats [][]uint32) {
	hashes, repeats = make([][]uint64, len(ranges)), make([][]uint32, len(ranges))
	for i, hash := range w.distinct {
		within := min(int(hash/ranges[1].First), len(ranges)-1)
		hashes[within] = append(hashes[within], hash)
		if w.KeepsRepeats {
			repeats[within] = append(repeats[within], w.repeats[i])
		}
	}
	return hashes, repeats
}

// emit takes the rows that the hashes stand for from those that are left.
func (w *RunWriter) emit(within int, hashes []uint64, repeats []uint32, left *int64) error {
	if len(hashes) == 0 {
		return nil
	}
	rows := rowsOf(hashes, repeats)
	*left -= rows
	if rows == int64(len(hashes)) {
		repeats = nil
	}
	return w.Emit(within, w.encode(hashes, repeats, 0))
}

func rowsOf(hashes []uint64, repeats []uint32) int64 {
	rows := int64(len(hashes))
	for _, n := range repeats {
		rows += int64(n) - 1
	}
	return rows
}

func (w *RunWriter) encode(hashes []uint64, repeats []uint32, unlisted int64) []byte {
	run := slices.Grow(w.run[:0], runHeader+9*len(hashes))
	run = binary.LittleEndian.AppendUint32(run, uint32(len(hashes)))
	run = binary.LittleEndian.AppendUint64(run, uint64(unlisted))
	run = hashset.AppendBytes(run, hashes)
	for _, n := range repeats {
		run = binary.AppendUvarint(run, uint64(n))
	}
	w.run = run
	return run
}

// HashesOf returns those of a run, and what follows them.
func HashesOf(run []byte) (hashes []uint64, rest []byte, err error) {
	if len(run) < runHeader || int64(len(run)-runHeader) < 8*int64(binary.LittleEndian.Uint32(run)) {
		return nil, nil, errDamagedRun
	}
	end := runHeader + 8*int(binary.LittleEndian.Uint32(run))
	return hashset.FromBytes(run[runHeader:end]), run[end:], nil
}

// AddRun adds those of a run's hashes that are in a range, and returns their rows. Rows without a hash are in the first range.
func (b *Bag) AddRun(run []byte, within Range) (rows int64, err error) {
	hashes, counts, err := HashesOf(run)
	if err != nil {
		return 0, err
	}
	c := &chunk{hashes: hashes}
	if len(counts) > 0 {
		c.repeats = make([]uint32, len(hashes))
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
	if within.First == 0 {
		rows = int64(binary.LittleEndian.Uint64(run[4:]))
	}
	for bucket := range uint64(buckets) {
		c.starts[bucket+1] = uint32(sort.Search(len(c.hashes), func(i int) bool { return c.hashes[i]%buckets > bucket }))
	}
	b.chunks = append(b.chunks, c)
	b.size += int64(len(c.hashes))
	return rows + rowsOf(c.hashes, c.repeats), nil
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
