package indexing

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// Readings gives the queries that typed words may stand for: as text, and, if
// that differs, as the values that they spell. A record may hold either kind.
func Readings(words []string) [][]uint64 {
	var texts, values []uint64
	for _, word := range words {
		texts, values = append(texts, sketchcore.HashString(word)), append(values, hashSpelled(word))
	}
	if slices.Equal(texts, values) {
		return [][]uint64{texts}
	}
	return [][]uint64{texts, values}
}

func hashSpelled(word string) uint64 {
	// An integer equals its text already, and one with leading zeros is a code.
	if f, err := strconv.ParseFloat(word, 64); err == nil && strings.Contains(word, ".") {
		return sketchcore.HashFloat(f)
	}
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02T15:04:05", time.RFC3339} {
		if t, err := time.Parse(layout, word); err == nil {
			return sketchcore.HashTime(t)
		}
	}
	if lower := strings.ToLower(word); lower == "true" || lower == "false" {
		return sketchcore.HashBool(lower == "true")
	}
	return sketchcore.HashString(word)
}

// SearchEach gives each record its best match with any reading of a query.
func SearchEach(segments index.Segments, readings [][]uint64, options index.SearchOptions) ([]index.Match, error) {
	var all []index.Match
	for _, query := range readings {
		matches, err := segments.Search(query, options)
		if err != nil || len(readings) == 1 {
			return matches, err
		}
		all = append(all, matches...)
	}
	seen := map[index.Key]bool{}
	return firstOf(slices.DeleteFunc(ranked(all), func(m index.Match) bool {
		repeated := seen[m.Key]
		seen[m.Key] = true
		return repeated
	}), options.Top), nil
}
