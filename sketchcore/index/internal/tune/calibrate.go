package tune

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
)

// The values tried for each of the model's parameters.
var ladders = [][]float64{
	{0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1},
	{0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 2.5},
	{0, 0.5, 1, 2, 4, 8, 16},
	{0, 1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 4e-3, 8e-3},
	{0, 1, 2, 4, 8, 16, 32},
	{0, 0.25, 0.5, 1, 2, 4, 8, 16},
	{1, 2, 3, 4, 6, 8, 12, 16, 24},
	// These four are for signatures.
	{0, 0.5, 1, 2, 4, 8, 16},
	{0.125, 0.25, 0.5, 1, 2, 4, 8},
	{0, 0.25, 0.5, 1, 1.5, 2},
	{0, 2, 4, 6, 8, 12, 16, 24},
}

// calibrate moves each parameter in turn along its ladder for as long as the
// score improves, for at most so many rounds.
func (t *Tuner) calibrate(ctx context.Context, m estimate.Model, rounds int) (estimate.Model, float64) {
	best := t.score(ctx, &m)
	parameters := m.Parameters()
	if !t.signed {
		parameters = parameters[:len(parameters)-4]
	}
	for improved := true; improved && rounds > 0; rounds-- {
		improved = false
		for i, parameter := range parameters {
			start, _ := slices.BinarySearch(ladders[i], *parameter)
			kept := start
			for _, direction := range []int{1, -1} {
				// The score moves in steps, so one rung that changes nothing does not end the climb.
				for step := start + direction; step >= 0 && step < len(ladders[i]) && (kept-start)*direction >= 0; step += direction {
					*parameter = ladders[i][step]
					score := t.score(ctx, &m)
					if score > best {
						best, kept, improved = score, step, true
					} else if score < best-1e-4 || step != kept+direction {
						break
					}
				}
			}
			*parameter = ladders[i][kept]
		}
	}
	return m, best
}
