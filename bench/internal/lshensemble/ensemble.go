// Package lshensemble is LSH Ensemble (Zhu, Nargesian, Pu and Miller, 2016),
// written to be timed against the index. It makes the choices that Python's
// datasketch makes, so that the two can be required to give the same answers.
package lshensemble

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"
)

// An Index serves one goroutine.
type Index struct {
	signer
	partitions []partition
	bands      [maxRows + 1]int // by rows: the most that any banding uses

	signature []uint32
	keys      [maxRows + 1][]uint64 // of the query's bands, by rows
	reported  []bool
	found     []int32
}

// A partition has the records of a range of sizes.
type partition struct {
	largest int
	tables  [maxRows + 1][]table // by rows and band
}

// New indexes records that are not empty, in partitions that end at the given sizes.
func New(scheme *Scheme, records [][]uint64, cuts []int) *Index {
	hashes := len(scheme.Multipliers)
	ix := &Index{signer: signer{Scheme: scheme}, signature: make([]uint32, hashes), reported: make([]bool, len(records))}
	for _, b := range scheme.bandings {
		ix.bands[b.rows] = max(ix.bands[b.rows], b.bands)
	}
	ids, sizes := make([]int32, len(records)), make([]int, len(records))
	for id, record := range records {
		ids[id], sizes[id] = int32(id), len(record)
	}
	slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(sizes[a], sizes[b]) })
	var signatures []uint32
	var keys []uint64
	for _, largest := range cuts {
		n := sort.Search(len(ids), func(i int) bool { return len(records[ids[i]]) > largest })
		signatures, keys = slices.Grow(signatures[:0], n*hashes)[:n*hashes], slices.Grow(keys[:0], n)[:n]
		for i, id := range ids[:n] {
			ix.sign(signatures[i*hashes:][:hashes], records[id])
		}
		p := partition{largest: largest}
		for rows, bands := range ix.bands {
			for band := range bands {
				for i := range keys {
					keys[i] = bandKey(signatures[i*hashes+band*rows:][:rows])
				}
				p.tables[rows] = append(p.tables[rows], newTable(keys, ids[:n]))
			}
		}
		ix.partitions, ids = append(ix.partitions, p), ids[n:]
	}
	return ix
}

// SignatureBytes is the space that the GB-KMV paper counts: 4 bytes for each
// hash of each record, and nothing for the tables.
func (ix *Index) SignatureBytes() int64 { return int64(4 * len(ix.signature) * len(ix.reported)) }

// Search returns the candidates for a query, in no order. The result lasts until the next search.
func (ix *Index) Search(query []uint64) []int32 {
	ix.sign(ix.signature, query)
	for rows := range ix.keys {
		ix.keys[rows] = ix.keys[rows][:0]
	}
	found := ix.found[:0]
	for i := range ix.partitions {
		p := &ix.partitions[i]
		b := ix.bandingFor(p.largest, len(query))
		for band := len(ix.keys[b.rows]); band < b.bands; band++ {
			ix.keys[b.rows] = append(ix.keys[b.rows], bandKey(ix.signature[band*b.rows:][:b.rows]))
		}
		for band, key := range ix.keys[b.rows][:b.bands] {
			for _, e := range p.tables[b.rows][band].bucket(key) {
				if e.check == uint32(key) && !ix.reported[e.record] {
					ix.reported[e.record], found = true, append(found, e.record)
				}
			}
		}
	}
	for _, id := range found {
		ix.reported[id] = false
	}
	ix.found = found
	return found
}

func bandKey(rows []uint32) (key uint64) {
	for _, hash := range rows {
		key = (bits.RotateLeft64(key, 29) ^ uint64(hash)) * 0x9e3779b97f4a7c15
	}
	return key
}

// A table holds one band of a partition. A key's high bits choose a bucket, and
// its low ones tell it from the others there.
type table struct {
	bounds  []int32
	entries []entry
}

type entry struct {
	check  uint32
	record int32
}

func newTable(keys []uint64, ids []int32) table {
	t := table{make([]int32, len(keys)+1), make([]entry, len(keys))}
	for _, key := range keys {
		t.bounds[t.place(key)]++
	}
	for i := range keys {
		t.bounds[i+1] += t.bounds[i]
	}
	for i, key := range keys {
		at := &t.bounds[t.place(key)]
		*at--
		t.entries[*at] = entry{uint32(key), ids[i]}
	}
	return t
}

func (t *table) place(key uint64) uint64 { return key >> 32 * uint64(len(t.entries)) >> 32 }

func (t *table) bucket(key uint64) []entry {
	at := t.place(key)
	return t.entries[t.bounds[at]:t.bounds[at+1]]
}
