package message

import (
	"fmt"
	"strings"
)

// Nearest returns the first of the names that are fewest edits from typed, ignoring case, if that is few enough for a
// slip; failing that, the first that begins with typed.
func Nearest(typed string, names []string) (string, bool) {
	a := []rune(strings.ToLower(typed))
	best, least := -1, min(1+len(a)/5, 3)+1
	for i, name := range names {
		b := []rune(strings.ToLower(name))
		if max(len(a)-len(b), len(b)-len(a)) >= least {
			continue
		}
		if d := distance(a, b); d < least && d < max(len(a), len(b)) {
			best, least = i, d
		}
	}
	for i := 0; best < 0 && len(a) >= 3 && i < len(names); i++ {
		if strings.HasPrefix(strings.ToLower(names[i]), string(a)) {
			best = i
		}
	}
	if best < 0 {
		return "", false
	}
	return names[best], true
}

// Hint is the end of a message about typed: a question that offers the nearest name, or nothing.
func Hint(typed string, names []string) string {
	if name, ok := Nearest(typed, names); ok {
		return fmt.Sprintf("; did you mean %q?", name)
	}
	return ""
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
