package main

import (
	"bytes"
	"encoding/gob"
	"os"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// storedIntegers answers as the set that it was made from, and can be stored.
type storedIntegers struct {
	Least, Greatest, Stretches int64
	// The rank is From[i] at Starts[i], then rises by one for each number up to Ends[i], and stays until the next start.
	Starts, Ends, From []int64
}

func init() { gob.Register(&storedIntegers{}) }

func (s *storedIntegers) Min() int64  { return s.Least }
func (s *storedIntegers) Max() int64  { return s.Greatest }
func (s *storedIntegers) Runs() int64 { return s.Stretches }

func (s *storedIntegers) Rank(v int64) int64 {
	after, _ := slices.BinarySearch(s.Starts, v+1)
	if after == 0 {
		return 0
	}
	return s.From[after-1] + min(v, s.Ends[after-1]) - s.Starts[after-1]
}

// collect notes where the rank of a set rises, above lo and up to hi.
func (s *storedIntegers) collect(set features.IntegerSet, lo, hi, below, upTo int64) {
	switch last := len(s.Starts) - 1; {
	case below == upTo:
	case hi-lo > 1:
		middle := lo + (hi-lo)/2
		rank := set.Rank(middle)
		s.collect(set, lo, middle, below, rank)
		s.collect(set, middle, hi, rank, upTo)
	case last >= 0 && s.Ends[last] == lo && upTo == below+1:
		s.Ends[last] = hi
	default:
		s.Starts, s.Ends, s.From = append(s.Starts, hi), append(s.Ends, hi), append(s.From, upTo)
	}
}

// A storedExtract has each column that was compared under a reading once, and not once for each candidate.
type storedExtract struct {
	Extract  extract
	Readings []features.Column
	ReadAs   [][2]int // for each candidate's child and parent, 1 + the place in Readings, or 0
}

func storable(c features.Column) features.Column {
	if set := c.Integers; set != nil {
		stored := &storedIntegers{Least: set.Min(), Greatest: set.Max(), Stretches: set.Runs()}
		stored.collect(set, set.Min()-1, set.Max(), 0, set.Rank(set.Max()))
		c.Integers = stored
	}
	return c
}

// save writes an extract, which it leaves unfit for other use.
func (e *extract) save(path string) error {
	stored, places := storedExtract{Extract: *e}, map[*features.Column]int{nil: 0}
	for t := range e.Tables {
		e.Tables[t].Columns = slices.Clone(e.Tables[t].Columns)
		for c, column := range e.Tables[t].Columns {
			e.Tables[t].Columns[c] = storable(column)
		}
	}
	for i := range e.Candidates {
		c := &e.Candidates[i]
		for _, read := range []*features.Column{c.ReadAs, c.ParentReadAs} {
			if _, ok := places[read]; !ok {
				stored.Readings = append(stored.Readings, storable(*read))
				places[read] = len(stored.Readings)
			}
		}
		stored.ReadAs = append(stored.ReadAs, [2]int{places[c.ReadAs], places[c.ParentReadAs]})
		c.ReadAs, c.ParentReadAs, c.Tag = nil, nil, nil
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(stored); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}

func loadExtract(path string) (*extract, error) {
	encoded, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var stored storedExtract
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&stored); err != nil {
		return nil, err
	}
	readings := []*features.Column{nil}
	for i := range stored.Readings {
		readings = append(readings, &stored.Readings[i])
	}
	for i, places := range stored.ReadAs {
		c := &stored.Extract.Candidates[i]
		c.ReadAs, c.ParentReadAs = readings[places[0]], readings[places[1]]
	}
	return &stored.Extract, nil
}
