// Package sets loads collections of sets for the index's benchmarks, and answers
// searches over them exactly.
package sets

import (
	"cmp"
	"context"
	"log"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// Files returns the Parquet files named, or by default the real collections.
// Each has the columns id, an integer, and elements, a list.
func Files(named []string) []string {
	if len(named) == 0 {
		named = measure.Must(filepath.Glob("../../shared/data/sets/*.parquet"))
	}
	if len(named) == 0 {
		log.Fatal("name Parquet files with the columns id and elements")
	}
	return named
}

// A Collection is the records of a file, in order of key, with a plain inverted
// index over them.
type Collection struct {
	Name     string
	Records  []Record
	Elements int64

	lists   map[uint64][]int32
	counts  []int32
	touched []int32
}

// A Record has distinct elements, in no order.
type Record struct {
	Key      int64
	Elements []uint64
}

// Load reads a file.
func Load(db *capi.Database, path string) *Collection {
	var parts []*[]Record
	query := "SELECT id::BIGINT, list_distinct(elements) FROM " + source.QuoteString(path)
	measure.Check(db.Scan(context.Background(), query, func() func([]column.Vector) error {
		var hasher column.Hasher
		part := new([]Record)
		parts = append(parts, part)
		return func(columns []column.Vector) error {
			for i := range columns[0].Len {
				*part = append(*part, Record{columns[0].Int(i), slices.Clone(hasher.Elements(new(columns[1].Items(i))))})
			}
			return nil
		}
	}))
	c := &Collection{Name: strings.TrimSuffix(filepath.Base(path), ".parquet"), lists: map[uint64][]int32{}}
	for _, part := range parts {
		c.Records = append(c.Records, *part...)
	}
	slices.SortFunc(c.Records, func(a, b Record) int { return cmp.Compare(a.Key, b.Key) })
	for i, r := range c.Records {
		for _, e := range r.Elements {
			c.lists[e] = append(c.lists[e], int32(i))
		}
		c.Elements += int64(len(r.Elements))
	}
	c.counts = make([]int32, len(c.Records))
	return c
}

// Draw picks n records, the same ones each time.
func (c *Collection) Draw(n int) []Record {
	drawn := make([]Record, min(n, len(c.Records)))
	for i, place := range rand.New(rand.NewPCG(2019, 1)).Perm(len(c.Records))[:len(drawn)] {
		drawn[i] = c.Records[place]
	}
	return drawn
}

// Frequency returns the number of records that have an element.
func (c *Collection) Frequency(element uint64) int { return len(c.lists[element]) }

// Build writes and opens an index of the records that keep, unless nil, accepts.
func (c *Collection) Build(options index.Options, keep func(key int64) bool) (*index.Index, string) {
	b := measure.Must(index.NewBuilder(options))
	for _, r := range c.Records {
		if keep == nil || keep(r.Key) {
			measure.Check(b.Add(index.IntKey(r.Key), r.Elements...))
		}
	}
	path := filepath.Join(measure.Folder(), c.Name+".gbkmv")
	measure.Must(b.WriteFile(context.Background(), path))
	return measure.Must(index.Open(path)), path
}

// A Match is an exact answer.
type Match struct {
	Key         int64
	Containment float64
}

// Search counts the overlap of every record that shares an element with the
// query, and returns the matches best first.
func (c *Collection) Search(query []uint64, threshold float64) (matches []Match) {
	counts, touched := c.counts, c.touched[:0]
	for _, e := range query {
		for _, i := range c.lists[e] {
			if counts[i] == 0 {
				touched = append(touched, i)
			}
			counts[i]++
		}
	}
	need := threshold * float64(len(query))
	for _, i := range touched {
		if float64(counts[i]) >= need {
			matches = append(matches, Match{c.Records[i].Key, float64(counts[i]) / float64(len(query))})
		}
		counts[i] = 0
	}
	c.touched = touched
	slices.SortFunc(matches, func(a, b Match) int {
		if a.Containment != b.Containment {
			return cmp.Compare(b.Containment, a.Containment)
		}
		return cmp.Compare(a.Key, b.Key)
	})
	return matches
}
