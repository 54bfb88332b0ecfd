package indexing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

func TestTheQuickTestOfASpellingAgreesWithTheSpeller(t *testing.T) {
	var speller Speller
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		text := make([]byte, 1+random.IntN(5))
		for i := range text {
			text[i] = "azAZ1 @[`{"[random.IntN(10)]
		}
		usual := speller.Usual(text)
		if want := slices.ContainsFunc(usual[:], func(s []byte) bool { return string(s) == string(text) }); isUsualASCII(text) != want {
			t.Fatalf("%q has the usual spellings %q", text, usual)
		}
	}
}

func TestASampleOfOddSpellingsStandsForAll(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, count := range []int{fewestSpellings, 5000, 200_000} {
		var odd hashset.Bottom
		for range count {
			odd.Add([]uint64{uint64(SpellingOf(random.Uint64(), random.Uint64()))}, mostSpellings)
		}
		o := sampleOf(&odd, int64(count))
		if estimate := float64(o.Len()) / o.Share(); math.Abs(estimate/float64(count)-1) > 0.2 || (o.Limit == 0) != (count == fewestSpellings) {
			t.Errorf("%d spellings stand for %.0f, not %d", o.Len(), estimate, count)
		}
	}
}
