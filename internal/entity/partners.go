package entity

import (
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/side"
)

// partners finds, for some keys of one table, a row of another that has each. Every likely pair of tables does that
// several times over all of a sample, and a map would take most of the time of comparing them.
type partners struct {
	keys []uint64 // open-addressed; side.Null marks a free slot
	rows []int32  // for each slot with a key, or noRow
	// mayHave has a bit for each key, by its lowest bits. It turns most rows away with a branch that can be predicted.
	mayHave [1 << 8]uint64
}

const noRow = -1

// find looks for the last of the rows that has each wanted key. It returns the share of the distinct keys that it found,
// among which no key at all counts as one.
func (p *partners) find(wanted, rows []uint64) (share float64) {
	size := 1 << bits.Len(uint(2*len(wanted)))
	clear(p.mayHave[:])
	p.keys = append(p.keys[:0], make([]uint64, size)...)
	p.rows = slices.Grow(p.rows[:0], size)[:size]
	sought := 0
	for _, key := range wanted {
		if at := p.slot(key); p.keys[at] != key {
			p.keys[at] = key
			p.rows[at] = noRow
			p.mayHave[uint8(key>>6)] |= 1 << (key % 64)
			sought++
		}
	}
	found := 0
	for row := len(rows) - 1; row >= 0 && found < sought; row-- {
		key := rows[row]
		if p.mayHave[uint8(key>>6)]>>(key%64)&1 == 0 {
			continue
		}
		if at := p.slot(key); p.keys[at] != side.Null && p.rows[at] == noRow {
			p.rows[at] = int32(row)
			found++
		}
	}
	if slices.Contains(wanted, side.Null) {
		sought++
	}
	return float64(found) / float64(sought)
}

// slot returns the one that holds a key, or else a free one.
func (p *partners) slot(key uint64) int {
	mask := len(p.keys) - 1
	at := int(key*0x9E3779B97F4A7C15>>32) & mask
	for p.keys[at] != side.Null && p.keys[at] != key {
		at = (at + 1) & mask
	}
	return at
}

// take returns the row of a wanted key, once.
func (p *partners) take(key uint64) (row int, isFound bool) {
	at := p.slot(key)
	row = int(p.rows[at])
	p.rows[at] = noRow
	return row, key != side.Null && row != noRow
}
