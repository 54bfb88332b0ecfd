package catalog

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/side"
)

func TestAPoolKeepsWhatASortWould(t *testing.T) {
	const rows, size = 5000, 300
	r := rand.New(rand.NewPCG(1, 2))
	for _, groups := range []int{1, 5, 40, 150, 4000} {
		values := []uint64{side.Null}
		for range groups {
			values = append(values, r.Uint64())
		}
		columns := [][]uint64{make([]uint64, rows), make([]uint64, rows)}
		order := make([]int, rows)
		for row := range rows {
			columns[0][row], columns[1][row], order[row] = values[r.IntN(len(values))], r.Uint64(), row
		}
		content := contentOf(columns)
		slices.SortFunc(order, func(a, b int) int {
			return cmp.Or(cmp.Compare(groupOf(columns[0][a]), groupOf(columns[0][b])), cmp.Compare(content[a], content[b]))
		})
		var want []uint64
		inGroup := map[uint64]int{}
		for _, row := range order {
			if inGroup[columns[0][row]]++; inGroup[columns[0][row]] <= mostInGroup && len(want) < size {
				want = append(want, columns[1][row])
			}
		}
		p := newPool(0, 2, size)
		p.add(columns)
		if got := p.columns()[1]; !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("%d groups: the %d rows are not the first %d", groups, len(got), len(want))
		}
	}
}
