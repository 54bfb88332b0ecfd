package tune

import "math"

// A mean averages ratios, leaving out those with nothing to divide by.
type mean struct{ sum, squares, n float64 }

func (m *mean) add(part, whole float64) { m.addTimes(part, whole, 1) }

func (m *mean) addTimes(part, whole, times float64) {
	if whole > 0 {
		ratio := part / whole
		m.sum, m.squares, m.n = m.sum+times*ratio, m.squares+times*ratio*ratio, m.n+times
	}
}

func (m *mean) value() float64 { return m.sum / max(1, m.n) }

func (m *mean) standardError() float64 {
	return math.Sqrt(max(0, m.squares/max(1, m.n)-m.value()*m.value()) / max(1, m.n))
}

func (m *mean) merge(other mean) {
	m.sum, m.squares, m.n = m.sum+other.sum, m.squares+other.squares, m.n+other.n
}
