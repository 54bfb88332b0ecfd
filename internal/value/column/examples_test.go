package column

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

func TestExamplesAreTheSmallestHashes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, values := range []int{1, MostExamples, 10 * MostExamples} {
		var parts [2]Examples
		var all [][]byte
		for range 3 * values {
			n := r.IntN(values)
			text := []byte(strings.Repeat(fmt.Sprint("v", n), n%120))
			parts[r.IntN(2)].add(canon.Text(text), text)
			all = append(all, text)
		}
		slices.SortFunc(all, func(a, b []byte) int { return cmp.Compare(canon.Text(a), canon.Text(b)) })
		all = slices.CompactFunc(all, bytes.Equal)
		sampled := min(len(all), MostExamples)
		want := slices.DeleteFunc(all[:sampled], func(text []byte) bool { return len(text) > LongestExample })
		parts[0].merge(&parts[1])
		got, long := parts[0].Texts()
		if !slices.EqualFunc(got, want, bytes.Equal) || len(long) != sampled-len(want) {
			t.Errorf("of %d values: %d examples and %d long ones, want %d and %d", values, len(got), len(long), len(want), sampled-len(want))
		}
	}
}
