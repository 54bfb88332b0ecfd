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
		postings, want := store.NewPostings(), map[uint64][]uint32{}
		for range 100_000 {
			hash, record := random.Uint64N(1+random.Uint64N(40))<<53, random.Uint32N(records)
			want[hash>>(64-width)] = append(want[hash>>(64-width)], records-1-record)
			if err := postings.Add(record, hash); err != nil {
				t.Fatal(err)
			}
		}
		reversed := make([]uint32, records)
		for i := range reversed {
			reversed[i] = uint32(records - 1 - i)
		}
		lists, err := postings.Group(t.Context(), make([]uint32, records))
		if err != nil || lists.Renumber(t.Context(), reversed) != nil {
			t.Fatal(err)
		}
		var order []uint64
		err = lists.Each(t.Context(), width, func(fingerprint uint64, ids []uint32) error {
			order = append(order, fingerprint)
			if !slices.Equal(ids, slices.Compact(slices.Sorted(slices.Values(want[fingerprint])))) {
				t.Errorf("memory %d: wrong list for %d", memory, fingerprint)
			}
			return nil
		})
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
