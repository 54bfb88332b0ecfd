package spill

import (
	"bytes"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestListsAgreeWithAMap(t *testing.T) {
	const records, width = 70_000, 10
	for _, memory := range []int64{0, 300_000, 1 << 30} {
		random, store := rand.New(rand.NewPCG(1, 1)), NewStore(t.TempDir(), memory)
		defer store.Close()
		pairs, want := []*Postings{store.NewPostings(), store.NewPostings()}, map[uint64][]uint32{}
		sourced, same, reversed := map[uint64][]uint32{}, make([]uint32, records), make([]uint32, records)
		for i := range reversed {
			same[i], reversed[i] = uint32(i), uint32(records-1-i)
		}
		for range 100_000 {
			hash, record := random.Uint64N(1+random.Uint64N(2000))<<53, random.Uint32N(records)
			want[hash>>(64-width)] = append(want[hash>>(64-width)], reversed[record])
			if record%100 == 0 {
				sourced[hash] = append(sourced[hash], record)
			} else if err := pairs[random.IntN(2)].Add(record, hash, hash); err != nil {
				t.Fatal(err)
			}
		}
		source := func(_ int, first, last uint64, to *Run) error {
			for _, hash := range slices.Sorted(maps.Keys(sourced)) {
				if first <= hash && hash <= last {
					to.Add(hash, slices.Compact(slices.Sorted(slices.Values(sourced[hash]))), same)
				}
			}
			return nil
		}
		lists, err := store.Group(t.Context(), 3, pairs, []Source{source}, make([]uint32, records))
		if err != nil || lists.Renumber(t.Context(), reversed) != nil {
			t.Fatal(err)
		}
		var order []uint64
		for span := 0; span < lists.Spans() && err == nil; span++ {
			err = lists.Each(new(Cursor), span, width, func(fingerprint uint64, ids []uint32) {
				order = append(order, fingerprint)
				if !slices.Equal(ids, slices.Compact(slices.Sorted(slices.Values(want[fingerprint])))) {
					t.Errorf("memory %d: wrong list for %d", memory, fingerprint)
				}
			})
		}
		if err != nil || !slices.Equal(order, slices.Sorted(maps.Keys(want))) {
			t.Errorf("memory %d: %v, %v", memory, order, err)
		}
	}
}

func TestTapeSpansMemoryAndFile(t *testing.T) {
	store := NewStore(t.TempDir(), tapeChunk)
	defer store.Close()
	tape, want := store.NewTape(), make([]byte, 3*tapeChunk+5)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	for part := range slices.Chunk(want, 700_001) {
		if err := tape.Append(part); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := io.ReadAll(io.NewSectionReader(tape, 3, 1<<40)); err != nil || !bytes.Equal(got, want[3:]) {
		t.Errorf("read %d bytes of %d, %v", len(got), len(want)-3, err)
	}
}
