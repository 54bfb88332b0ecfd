package reading

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

const (
	whitespace = " \t\r\n\u00a0"
	quotes     = `"'`
	// listMarks may stand around the items of a list: ["a", "b"] or {1,2}.
	listMarks = `[]{}()"'`
	// longestItem is the most bytes that the items of a list of ids have on average.
	longestItem = 40
)

// A guess is a reading, and the sample as it reads it.
type guess struct {
	Reading
	values [][]byte
}

// then returns the guess with more steps or a form, and whether those change any value.
func (g guess) then(more Reading) (next guess, changes bool) {
	next = guess{g.Then(more.Chain.Steps()...), more.Apply(g.values)}
	next.Form = max(g.Form, more.Form)
	return next, !slices.EqualFunc(g.values, next.values, bytes.Equal)
}

func lowerCase(guess) []Reading { return []Reading{Of(Step{Op: Lower})} }

func forms(guess) []Reading { return []Reading{{Form: Number}, {Form: UUID}} }

func totalBytes(values [][]byte) (n int) {
	for _, value := range values {
		n += len(value)
	}
	return n
}

// Suggest lists the readings that change some value of a sample of a column's distinct texts, each in another way,
// those with the fewest steps first. The steps of assumed are taken to matter even if the sample does not show it.
func Suggest(sample [][]byte, assumed Reading) []Reading {
	if len(sample) == 0 {
		return nil
	}
	guesses := []guess{trimmed(guess{values: sample}, whitespace)}
	if slices.ContainsFunc(sample, isQuoted) {
		guesses = append(guesses, trimmed(guess{values: sample}, whitespace+quotes))
	}
	guesses = append(guesses, splits(sample)...)
	guesses = branch(guesses, lowerCase)
	guesses = branch(guesses, prefixes)
	guesses = branch(guesses, suffixes)
	guesses = branch(guesses, forms)
	slices.SortStableFunc(guesses, func(a, b guess) int { return a.Steps() - b.Steps() })

	var readings []Reading
	seen := map[uint64]bool{fingerprint(sample): true}
	for _, g := range guesses {
		if id := fingerprint(g.values); !seen[id] {
			seen[id] = true
			readings = append(readings, g.Reading)
		}
		if !g.Has(Lower, Prefix, Suffix) && g.Form == Any {
			readings = append(readings, dates(g)...)
		}
	}
	if !assumed.IsPlain() && !slices.Contains(readings, assumed) {
		readings = append(readings, assumed)
	}
	return readings
}

// branch keeps each guess, and adds it once more for each further step that changes it.
func branch(guesses []guess, steps func(guess) []Reading) []guess {
	for _, g := range guesses {
		for _, step := range steps(g) {
			if next, changes := g.then(step); changes {
				guesses = append(guesses, next)
			}
		}
	}
	return guesses
}

func fingerprint(values [][]byte) (id uint64) {
	for _, value := range values {
		id = canon.Word(id, canon.Text(value))
	}
	return id
}

// trimmed drops those of the characters that some value begins or ends with.
func trimmed(g guess, characters string) guess {
	found := map[rune]bool{}
	for _, value := range g.values {
		start, end := len(value)-len(bytes.TrimLeft(value, characters)), len(bytes.TrimRight(value, characters))
		for _, c := range string(value[:start]) + string(value[end:]) {
			found[c] = true
		}
	}
	if len(found) > 0 {
		found[' '] = true
		g, _ = g.then(Of(Step{Op: Trim, Text: string(slices.Sorted(maps.Keys(found)))}))
	}
	return g
}

// splits gives a guess for each separator at which the cells fall into short items.
func splits(cells [][]byte) (guesses []guess) {
	for _, separator := range []string{",", ";", "|", " "} {
		var items [][]byte
		several := false
		for _, cell := range cells {
			cell = bytes.Trim(cell, " ")
			several = several || bytes.Contains(cell, []byte(separator)) || separator == "," && isBracketed(cell)
		}
		if !several {
			continue
		}
		for _, cell := range cells {
			items = slices.AppendSeq(items, bytes.SplitSeq(cell, []byte(separator)))
		}
		g := trimmed(guess{Reading{Separator: separator}, items}, whitespace+listMarks)
		// Any name or sentence has spaces, so they separate only numbers.
		isWord := func(item []byte) bool { return leadingDigits(item) < len(item) }
		if totalBytes(g.values) <= longestItem*len(items) && (separator != " " || !slices.ContainsFunc(g.values, isWord)) {
			guesses = append(guesses, g)
		}
	}
	return guesses
}

func isBracketed(cell []byte) bool {
	return len(cell) > 2 && cell[0] == '[' && cell[len(cell)-1] == ']'
}

func isQuoted(cell []byte) bool {
	return len(cell) > 2 && cell[0] == cell[len(cell)-1] && strings.IndexByte(quotes, cell[0]) >= 0
}

// suffixes finds what follows the last digit of most of the values that do not end in one, if it starts with a mark:
// the -EU of 42-EU. A unit, as in 42 kg or 42%, is no such thing.
func suffixes(g guess) []Reading {
	counts := map[string]int{}
	others := 0
	for _, value := range g.values {
		end := bytes.LastIndexAny(value, "0123456789") + 1
		if end == len(value) {
			continue
		}
		others++
		if end > 0 && strings.IndexByte("-_:#/", value[end]) >= 0 {
			counts[string(value[end:])]++
		}
	}
	for suffix, count := range counts {
		if count > 1 && 4*count > 3*others && utf8.ValidString(suffix) && !strings.ContainsFunc(suffix, unicode.IsControl) {
			return []Reading{Of(Step{Op: Suffix, Text: suffix})}
		}
	}
	return nil
}

// prefixes finds what many values begin with, up to a mark such as a dash or up to their first digit. Of ID-AB-1 and
// ID-AB-2 either ID- or ID-AB- may have been added, so it gives the shortest and the longest.
func prefixes(g guess) []Reading {
	counts := map[string]int{}
	bareNumbers := 0
	for _, value := range g.values {
		if leadingDigits(bytes.TrimPrefix(value, []byte("-"))) == len(bytes.TrimPrefix(value, []byte("-"))) {
			bareNumbers++
			continue
		}
		const longest = 64
		for end := 1; end < min(len(value), longest) && !isDigit(value[0]); end++ {
			last := value[end-1]
			if strings.IndexByte("-_:#/.'", last) >= 0 || isDigit(value[end]) && !isDigit(last) {
				counts[string(value[:end])]++
			}
		}
	}
	most := 0
	for _, count := range counts {
		most = max(most, count)
	}
	if 4*most < len(g.values)-bareNumbers || most == 1 && len(g.values)-bareNumbers > 2 {
		return nil
	}
	maps.DeleteFunc(counts, func(prefix string, count int) bool {
		return count < most || !utf8.ValidString(prefix) || strings.ContainsFunc(prefix, unicode.IsControl)
	})
	common := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	if len(common) == 0 {
		return nil
	}
	return slices.Compact([]Reading{Of(Step{Op: Prefix, Text: common[0]}), Of(Step{Op: Prefix, Text: common[len(common)-1]})})
}

// dates gives the forms under which at least half of the values are dates, and as many as under any other.
func dates(g guess) (readings []Reading) {
	var counts [MonthFirst + 1]int
	for form := Date; form <= MonthFirst; form++ {
		for _, value := range g.values {
			if _, ok := parseDate(value, form); ok {
				counts[form]++
			}
		}
	}
	most := slices.Max(counts[:])
	for g.Form = Date; g.Form <= MonthFirst && 2*most >= len(g.values); g.Form++ {
		if counts[g.Form] == most && (g.Form == Date || most > counts[Date]) {
			readings = append(readings, g.Reading)
		}
	}
	return readings
}
