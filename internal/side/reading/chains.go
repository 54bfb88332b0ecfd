package reading

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Partners is what is known of the columns that one may be matched with. Some steps are worth trying only for their sake.
type Partners struct {
	// Lengths are those of the partners whose values all have one length.
	Lengths []int
	// Digests are the hashes that some partner's values could be.
	Digests []Reading
}

// Chains lists the readings that the shape of a sample of a column's distinct texts suggests, the shortest first. Each
// takes a part of the values or all of them, normalises that, and may then hash it. No two read the sample alike.
func Chains(sample [][]byte, partners Partners) (readings []Reading) {
	if len(sample) == 0 {
		return nil
	}
	whole := trimmed(guess{values: sample}, whitespace)
	var parts []guess
	for _, part := range slices.Concat(wrappers(whole), finds(whole), fields(whole, "-_/:|#.=~;,"), longNumbers(whole), fields(whole, " "), ends(whole, partners.Lengths)) {
		if g, changes := whole.then(part); changes && g.varies() {
			parts = append(parts, g)
		}
	}
	wholes := branch([]guess{whole}, unicodeForms)
	wholes = branch(wholes, func(guess) []Reading { return []Reading{Of(Step{Op: NoMarks})} })
	wholes = branch(wholes, func(g guess) []Reading { return nationalNumbers(whole, g) })
	guesses := branch(append(wholes, parts...), lowerCase)
	guesses = branch(guesses, forms)
	for _, g := range branch([]guess{whole}, lowerCase) {
		for _, digest := range partners.Digests {
			hashed, _ := g.then(digest)
			guesses = append(guesses, hashed)
		}
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return a.Steps() - b.Steps() })
	seen := map[uint64]bool{fingerprint(sample): true}
	for _, g := range guesses {
		if id := fingerprint(g.values); !seen[id] {
			seen[id] = true
			readings = append(readings, g.Reading)
		}
	}
	return readings
}

// Digest gives the hash that most of some texts could be, going by their length and their characters.
func Digest(sample [][]byte) (r Reading, found bool) {
	for length, kind := range map[int]Op{32: MD5, 36: MD5, 40: SHA1, 64: SHA256} {
		isHash := func(v []byte) bool { return len(v) == length && len(bytes.Trim(v, "0123456789abcdefABCDEF-")) == 0 }
		if (guess{values: sample}).mostly(isHash) {
			r = Of(Step{Op: kind})
			if length == 36 {
				r.Form = UUID
			}
			return r, true
		}
	}
	return r, false
}

// mostly allows for a few stray values, such as N/A.
func (g guess) mostly(holds func(value []byte) bool) bool {
	n := 0
	for _, value := range g.values {
		if holds(value) {
			n++
		}
	}
	return n > 0 && 5*n >= 4*len(g.values)-2 && 2*n > len(g.values)
}

// varies is false of a part that is the same in most values, and so is their wrapper.
func (g guess) varies() bool {
	middle := g.values[len(g.values)/2]
	return len(g.values) == 1 || !g.mostly(func(v []byte) bool { return bytes.Equal(v, middle) })
}

func isNumber(value []byte) bool { return len(value) > 0 && leadingDigits(value) == len(value) }

func hasDigit(value []byte) bool { return slices.ContainsFunc(value, isDigit) }

// commonStart is what nearly all of the values begin with.
func commonStart(values [][]byte) []byte {
	sorted := slices.SortedFunc(slices.Values(values), bytes.Compare)
	strays := (len(sorted) + 5) / 12
	low, high := sorted[strays], sorted[len(sorted)-1-strays]
	n := 0
	for n < min(len(low), len(high)) && low[n] == high[n] {
		n++
	}
	return low[:n]
}

func reversed(text []byte) []byte {
	text = slices.Clone(text)
	slices.Reverse(text)
	return text
}

// wrappers finds the constant texts around the values. Ids may begin alike too, so a wrapper ends at a mark or before a
// digit.
func wrappers(g guess) (readings []Reading) {
	backwards := make([][]byte, len(g.values))
	for i, value := range g.values {
		backwards[i] = reversed(value)
	}
	start, end := string(commonStart(g.values)), string(reversed(commonStart(backwards)))
	isInner := func(c rune) bool { return c >= utf8.RuneSelf || !isMark(byte(c)) }
	isText := func(text string) bool {
		return text != "" && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
	}
	starts := []string{strings.TrimRightFunc(start, isInner), start[:strings.IndexFunc(start+"0", unicode.IsDigit)], strings.TrimRight(start, "0123456789")}
	end = strings.TrimLeftFunc(end, isInner)
	for _, prefix := range slices.Compact(starts) {
		if isText(prefix) {
			readings = append(readings, Of(Step{Op: Prefix, Text: prefix}))
		}
	}
	if !isText(end) {
		return append(readings, prefixes(g)...)
	}
	for _, r := range append(slices.Clone(readings), Reading{}) {
		readings = append(readings, r.Then(Step{Op: Suffix, Text: end}))
	}
	return readings
}

// finds gives the steps that take one number, UUID, address or host from a longer text.
func finds(g guess) (readings []Reading) {
	isURL := func(v []byte) bool { return bytes.Contains(v, []byte("://")) || bytes.HasPrefix(v, []byte("www.")) }
	if slices.ContainsFunc(g.values, isURL) {
		readings = append(readings, Of(Step{Op: Host}))
	}
	switch {
	case g.mostly(func(v []byte) bool { return bytes.Count(v, []byte("-")) >= 4 }) && g.mostly(uuidInText.Match):
		return append(readings, Of(Step{Op: FindUUID}))
	case g.mostly(func(v []byte) bool { return bytes.IndexByte(v, '@') > 0 }):
		return append(readings, Of(Step{Op: Email}), Of(Step{Op: Field, Text: "@", N: -1}))
	case !g.mostly(hasDigit):
		return readings
	}
	return append(readings, Of(Step{Op: Digits, N: 1}))
}

// longNumbers takes the longest number of a text, by passing over those that are shorter than any such. It would miss a
// short one that the sample lacks, so a field that reads the sample alike goes before it.
func longNumbers(g guess) []Reading {
	if !g.mostly(hasDigit) || g.mostly(func(v []byte) bool {
		return bytes.IndexByte(v, '@') > 0 || bytes.Count(v, []byte("-")) >= 4 && uuidInText.Match(v)
	}) {
		return nil
	}
	least := 20
	for least > 1 && !g.mostly(func(v []byte) bool { return isNumber(v) && len(v) >= least || len(digitRun(v, least)) < len(v) }) {
		least--
	}
	return []Reading{Of(Step{Op: Digits, N: least})}
}

// fields gives the first and the last few fields between each of the marks that most values have.
func fields(g guess, marks string) (readings []Reading) {
	if g.mostly(func(v []byte) bool { return len(v) == 36 && uuidInText.Match(v) || bytes.IndexByte(v, '@') > 0 }) {
		return nil
	}
	for separator := range strings.SplitSeq(marks, "") {
		for i, n := range []int{1, -1, 2, -2, 3, -3} {
			if !g.mostly(func(v []byte) bool { return bytes.Count(v, []byte(separator)) > i/2 }) {
				break
			}
			// Any name or sentence has spaces, so they set apart only codes.
			if separator != " " || g.mostly(func(v []byte) bool { return hasDigit(field(v, []byte(separator), n)) }) {
				readings = append(readings, Of(Step{Op: Field, Text: separator, N: n}))
			}
		}
	}
	return readings
}

// ends cuts codes down to the lengths of their partners.
func ends(g guess, lengths []int) (readings []Reading) {
	for _, n := range lengths {
		if n <= mostN && g.mostly(func(v []byte) bool { return len(v) > n && bytes.IndexByte(v, ' ') < 0 }) {
			readings = append(readings, Of(Step{Op: First, N: n}), Of(Step{Op: Last, N: n}))
		}
	}
	return readings
}

func unicodeForms(g guess) []Reading {
	isWide := func(c byte) bool { return c >= utf8.RuneSelf }
	if !slices.ContainsFunc(g.values, func(v []byte) bool { return slices.ContainsFunc(v, isWide) }) {
		return nil
	}
	return []Reading{Of(Step{Op: NFC}), Of(Step{Op: Unaccent}), Of(Step{Op: Narrow})}
}

// nationalNumbers takes the code of a country, or the prefix of a trunk, from phone numbers that have lost their marks.
// Where those differ from value to value, the last digits are what is left.
func nationalNumbers(written, bare guess) (readings []Reading) {
	isPhone := func(v []byte) bool { return isNumber(v) && len(v) >= 9 && len(v) <= 15 }
	isDialled := func(v []byte) bool { return !isNumber(v) || v[0] == '0' }
	if !bare.mostly(isPhone) || !slices.ContainsFunc(written.values, isDialled) {
		return nil
	}
	start := commonStart(bare.values)
	zeros := len(start) - len(bytes.TrimLeft(start, "0"))
	for n := zeros + 1; n <= min(zeros+3, len(start)); n++ {
		readings = append(readings, Of(Step{Op: Prefix, Text: string(start[:n])}))
	}
	return append(readings, Of(Step{Op: Last, N: 10}), Of(Step{Op: Last, N: 9}), Of(Step{Op: Last, N: 8}))
}

// Cuts lists the ways to take the values for two codes written together: at a mark, or after so many characters.
func Cuts(sample [][]byte) (cuts [][2]Reading) {
	const longest = 16
	g := guess{values: sample}
	for _, separator := range []string{"-", "_", "/", ":", "|", "#", ".", "~", " "} {
		if g.mostly(func(v []byte) bool { return bytes.Count(v, []byte(separator)) == 1 }) {
			cuts = append(cuts, [2]Reading{Of(Step{Op: Field, Text: separator, N: 1}), Of(Step{Op: Field, Text: separator, N: 2})})
		}
	}
	if cuts != nil || !g.mostly(func(v []byte) bool { return hasDigit(v) && len(v) <= longest && !slices.ContainsFunc(v, isMark) }) {
		return cuts
	}
	for n := 1; g.mostly(func(v []byte) bool { return len(v) > n }); n++ {
		cuts = append(cuts, [2]Reading{Of(Step{Op: First, N: n}), Of(Step{Op: Skip, N: n})})
	}
	return cuts
}
