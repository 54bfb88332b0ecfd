// Package marker lists the values that exports write where a reference has no parent.
package marker

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Marker is such a value. It means "no parent" only if the parent lacks it.
type Marker struct {
	Text string
	Hash uint64
	// MustStandApart is true of a number such as 9999, which could as well be a real orphan. It is a marker only if it
	// lies far from the column's other values.
	MustStandApart bool
}

// All are the markers, and AllHashes their distinct hashes, ascending.
var (
	All       = list()
	AllHashes = distinctHashes(All)
)

func list() (all []Marker) {
	add := func(m Marker) {
		if !slices.Contains(all, m) {
			all = append(all, m)
		}
	}
	texts := []string{
		"0", "-1", "-9", "-99", "-999", "-9999", "", " ", "-", "--", "---", ".", "?", "#N/A", "#n/a", `\N`, "NaN", "NaT",
		"00000000-0000-0000-0000-000000000000", "0000-00-00", "0000-00-00 00:00:00",
	}
	words := "N/a,N.a.,N.a,Na,Nan,Null,None,Nil,Unknown,Undefined,Missing,Blank,Empty,Unassigned,Tbd,Not Set,Not Available,Not Applicable"
	for word := range strings.SplitSeq(words, ",") {
		for _, cased := range []string{word, strings.ToLower(word), strings.ToUpper(word), word[:1] + strings.ToLower(word[1:])} {
			texts = append(texts, cased, "("+cased+")", "<"+cased+">")
		}
	}
	for digits := 2; digits <= 18; digits++ {
		texts = append(texts, strings.Repeat("0", digits))
	}
	for _, text := range texts {
		add(Marker{Text: text, Hash: canon.Text([]byte(text))})
	}
	for _, day := range []string{"0001-01-01", "1900-01-01", "1970-01-01", "9999-12-31"} {
		moment, _ := time.Parse(time.DateOnly, day)
		add(Marker{Text: day, Hash: canon.Moment(moment.Unix(), 0)})
		add(Marker{Text: day, Hash: canon.Text([]byte(day))})
	}
	add(Marker{Text: "NaN", Hash: canon.Float(math.NaN())})
	numbers := []string{"-2", "-3", "-2147483648", "2147483647", "4294967295"}
	for digits := 3; digits <= 12; digits++ {
		numbers = append(numbers, strings.Repeat("9", digits), "-"+strings.Repeat("9", digits+2))
	}
	for _, text := range numbers {
		add(Marker{text, canon.Text([]byte(text)), true})
	}
	return all
}

func distinctHashes(markers []Marker) (hashes []uint64) {
	for _, m := range markers {
		hashes = append(hashes, m.Hash)
	}
	slices.Sort(hashes)
	return slices.Compact(hashes)
}

// Hashes gives the hashes of the values that are written so, whatever their type.
func Hashes(texts []string) (hashes []uint64) {
	for _, text := range texts {
		hashes = append(hashes, canon.Text([]byte(text)))
		for _, m := range All {
			if m.Text == text && !slices.Contains(hashes, m.Hash) {
				hashes = append(hashes, m.Hash)
			}
		}
	}
	return hashes
}

// Show spells a marker for a sentence, in which a blank one would be lost.
func Show(text string) string {
	if strings.TrimSpace(text) == "" {
		return "'" + text + "'"
	}
	return text
}
