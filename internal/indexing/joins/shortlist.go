package joins

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
)

// shortlist keeps the n matches that promise most at a glance. It only has to keep the right one among them, so its
// weights are rough.
func shortlist(matches []*Match, n int) []*Match {
	if len(matches) <= n {
		return matches
	}
	mine := [2]string{stem(matches[0].Mine.Name), stem(bareName(matches[0].Mine.Table))}
	stems := map[string]string{} // a lake repeats its names
	stemOf := func(name string) string {
		known, ok := stems[name]
		if !ok {
			known = stem(name)
			stems[name] = known
		}
		return known
	}
	best := make([]*Match, 0, n+1)
	for _, m := range matches {
		child, parent := m.Sides()
		childNames, parentNames := mine, [2]string{stemOf(m.Theirs.Name), stemOf(bareName(m.Theirs.Table))}
		if m.RefersToMine {
			childNames, parentNames = parentNames, childNames
		}
		m.promise = 4*m.Containment(m.Upper) + 0.5*math.Log(m.Shared/float64(parent.Distinct)) - math.Log(float64(1+m.neighbours)) +
			3*resemblance(childNames[0], parentNames[0]) + 4*resemblance(childNames[0], parentNames[1])
		if parent.isKey() || parent.Table.Rows < 0 {
			m.promise += 3 + one(parent.Position == 0) - 2*one(child.isKey()) - 2*one(m.RefersToMine && !m.Mine.IsUnique())
		}
		if len(best) < n || byPromise(m, best[n-1]) < 0 {
			at, _ := slices.BinarySearchFunc(best, m, byPromise)
			best = slices.Insert(best, at, m)
			best = best[:min(n, len(best))]
		}
	}
	return best
}

func byPromise(a, b *Match) int {
	if a.promise != b.promise {
		return cmp.Compare(b.promise, a.promise)
	}
	return cmp.Compare(a.Theirs.Key, b.Theirs.Key)
}

// stem is a name's letters in lower case, without the id or the s at its end.
func stem(name string) string {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
	return strings.TrimSuffix(strings.TrimSuffix(letters, "id"), "s")
}

// resemblance is 1 for equal stems, and less where one has the other in it, or most of it.
func resemblance(a, b string) float64 {
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case len(a) < 3:
		return 0
	case a == b:
		return 1
	case strings.Contains(b, a[:max(3, len(a)-2)]):
		return 0.7
	}
	return 0
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
