package indexing

import (
	"bytes"
	"encoding/binary"
	"math"
	"unicode"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// An index has texts as they are, and joins compare them folded: without padding, in lower case. Nearly all texts
// have one of three usual spellings, which a query can look up: lower case, UPPER CASE and Title Case. Of a column's
// odd ones, such as "McAllen" or "Lima  ", the directory keeps a sample.

// A Spelling is the first 40 bits of the hash of a folded text, and then 16 bits of the hash of the text itself.
type Spelling uint64

// SpellingOf returns the Spelling for the two hashes.
func SpellingOf(folded, asItIs uint64) Spelling { return Spelling(folded>>24<<24 | asItIs&0xffff<<8) }

// Folded is the same for all the spellings of one text.
func (s Spelling) Folded() uint64 { return uint64(s) >> 24 }

// OddSpellings are all those of a column, or else the smallest. Each is the first 7 bytes of a Spelling.
type OddSpellings struct {
	Bytes string
	// Limit is 0 if these are all. Otherwise they are those whose Folded is below it.
	Limit int64
}

const (
	spellingBytes = 7
	// A column keeps one odd spelling for every so many values, within these bounds.
	valuesPerSpelling, fewestSpellings, mostSpellings = 16, 128, 8192
	// A longer text is prose, whose spelling is always odd, and which nobody joins on.
	longestFolded = 64
)

// Len returns the number of spellings.
func (o OddSpellings) Len() int { return len(o.Bytes) / spellingBytes }

// At returns the i'th spelling.
func (o OddSpellings) At(i int) Spelling {
	var whole [8]byte
	copy(whole[:spellingBytes], o.Bytes[i*spellingBytes:])
	return Spelling(binary.BigEndian.Uint64(whole[:]))
}

// Share returns the share of the column's odd spellings that these are expected to be.
func (o OddSpellings) Share() float64 {
	if o.Limit == 0 {
		return 1
	}
	return math.Ldexp(float64(o.Limit), -40)
}

// A Speller gives texts their usual spellings. The results last until it is next used.
type Speller struct{ lower, upper, title []byte }

// Trim drops the spaces at both ends, as SQL's trim does.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' < 0x5e && text[n-1]-'!' < 0x5e {
		return text
	}
	return bytes.TrimFunc(text, func(r rune) bool { return unicode.Is(unicode.Zs, r) })
}

// Usual returns the three usual spellings of a text that has no padding. The first is the folded one.
func (s *Speller) Usual(text []byte) [3][]byte {
	s.lower, s.upper, s.title = s.lower[:0], s.upper[:0], s.title[:0]
	inWord := false
	for _, r := range string(text) {
		lower := unicode.ToLower(r)
		upper := unicode.ToUpper(lower)
		title := upper
		if inWord {
			title = lower
		}
		inWord = lower != upper
		s.lower, s.upper, s.title = utf8.AppendRune(s.lower, lower), utf8.AppendRune(s.upper, upper), utf8.AppendRune(s.title, title)
	}
	return [3][]byte{s.lower, s.upper, s.title}
}

// isUsualASCII is a quick test that a text is ASCII and, but for padding, has a usual spelling.
func isUsualASCII(text []byte) bool {
	var hasLower, hasUpper, breaksTitle, inWord bool
	for _, b := range text {
		isLower, isUpper := b-'a' < 26, b-'A' < 26
		if b >= utf8.RuneSelf {
			return false
		}
		hasLower, hasUpper = hasLower || isLower, hasUpper || isUpper
		breaksTitle = breaksTitle || isLower && !inWord || isUpper && inWord
		inWord = isLower || isUpper
	}
	return !hasLower || !hasUpper || !breaksTitle
}

// addOdd takes in the odd spellings among some texts.
func (s *Speller) addOdd(odd *hashset.Bottom, v *column.Vector) {
	for row := range v.Len {
		if !v.Valid(row) {
			continue
		}
		raw := v.Raw(row)
		text := Trim(raw)
		if len(text) > longestFolded || len(text) == 0 || len(text) == len(raw) && isUsualASCII(text) {
			continue
		}
		usual := s.Usual(text)
		if !bytes.Equal(raw, usual[0]) && !bytes.Equal(raw, usual[1]) && !bytes.Equal(raw, usual[2]) {
			odd.Add([]uint64{uint64(SpellingOf(canon.Text(usual[0]), canon.Text(raw)))}, mostSpellings)
		}
	}
}

// sampleOf keeps as many odd spellings as suit a column of so many distinct values, or of 0 if they are too many to count.
func sampleOf(odd *hashset.Bottom, distinct int64) (o OddSpellings) {
	most := mostSpellings
	if distinct > 0 {
		most = int(min(max(distinct/valuesPerSpelling, fewestSpellings), mostSpellings))
	}
	spellings, limit := odd.Sorted(most)
	if limit < math.MaxUint64 {
		o.Limit = int64(max(1, Spelling(limit).Folded()))
		spellings = hashset.Below(spellings, uint64(o.Limit)<<24-1)
	}
	var stored []byte
	for _, s := range spellings {
		stored = binary.BigEndian.AppendUint64(stored, s)[:len(stored)+spellingBytes]
	}
	o.Bytes = string(stored)
	return o
}
