// Package rank finds the best records for a query, exactly, in a collection that it holds in memory. It can weigh rare
// elements more, and keep to the records of one group. Matching and the ranked search of an index both use it.
package rank

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Reader appends the elements of a record, in any order and with any repeats.
type Reader func(elements []uint64, record int) []uint64

// A Collection is records, numbered from 0, by their elements. It is safe for concurrent use.
//
// Inside, a record is known by its place. The records of a group have neighbouring places.
type Collection struct {
	records []uint32 // by place
	groups  map[uint64]placeRange

	dictionary *dictionary
	weights    []uint32 // by term
	listStarts []int    // by term, in lists
	lists      []uint32 // ascending places

	terms  [][]uint32 // by place, as are the next two
	masses []uint64   // the sum of the terms' weights
	lifts  []float32  // mass to the power of -recordPower

	searchers sync.Pool
}

// NoGroup is the group that stands for NULL, within which nothing matches.
const NoGroup = 0x6e6f2067726f7570

type placeRange struct{ from, to uint32 }

// A part is the places that one worker reads. Its terms are at first those of a dictionary of its own.
type part struct {
	placeRange
	dictionary *dictionary
	counts     []int    // by its own term: the records that have it, and later where the next of them goes in lists
	renamed    []uint32 // by its own term: the collection's
}

// Build reads so many records, with a Reader for each of up to workers goroutines. groups is nil, or has the group of each.
func Build(ctx context.Context, records int, groups []uint64, workers int, newReader func() Reader) (*Collection, error) {
	if records > math.MaxInt32 {
		return nil, fmt.Errorf("at most %d records can be ranked, not %d", math.MaxInt32, records)
	}
	c := &Collection{terms: make([][]uint32, records), masses: make([]uint64, records), lifts: make([]float32, records)}
	c.searchers.New = func() any { return c.newSearcher() }
	c.arrange(records, groups)
	const fewestForAWorker = 512
	parts := make([]part, max(1, min(workers, records/fewestForAWorker)))
	err := threads.Parallel(ctx, len(parts), len(parts), func(ctx context.Context, i int) error {
		parts[i].placeRange = placeRange{uint32(records * i / len(parts)), uint32(records * (i + 1) / len(parts))}
		return c.read(ctx, &parts[i], newReader())
	})
	if err != nil {
		return nil, err
	}
	c.layOutLists(parts)
	return c, threads.Each(ctx, len(parts), len(parts), func(i int) { c.fillLists(&parts[i]) })
}

func (c *Collection) arrange(records int, groups []uint64) {
	c.records = make([]uint32, records)
	for i := range c.records {
		c.records[i] = uint32(i)
	}
	if groups == nil {
		return
	}
	slices.SortFunc(c.records, func(a, b uint32) int { return cmp.Or(cmp.Compare(groups[a], groups[b]), cmp.Compare(a, b)) })
	c.groups = map[uint64]placeRange{}
	from := 0
	for place, record := range c.records {
		if place+1 == records || groups[c.records[place+1]] != groups[record] {
			c.groups[groups[record]] = placeRange{uint32(from), uint32(place + 1)}
			from = place + 1
		}
	}
	delete(c.groups, NoGroup)
}

func (c *Collection) read(ctx context.Context, p *part, read Reader) error {
	d := newDictionary()
	var elements []uint64
	var block []uint32 // the terms of many records, so that none is allocated alone or copied as they grow
	for place := p.from; place < p.to; place++ {
		elements = read(elements[:0], int(c.records[place]))
		if len(elements) > cap(block)-len(block) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			block = make([]uint32, 0, max(len(elements), 1<<16))
		}
		start := len(block)
		for _, element := range elements {
			s := d.add(element)
			if s.seen == 0 {
				p.counts = append(p.counts, 0)
			}
			if s.seen != place+1 {
				s.seen = place + 1
				p.counts[s.next-1]++
				block = append(block, s.next-1)
			}
		}
		c.terms[place] = block[start:]
	}
	p.dictionary = d
	return nil
}

// layOutLists joins the parts' dictionaries, weighs the terms, and gives each part its room in each list.
func (c *Collection) layOutLists(parts []part) {
	c.dictionary = parts[0].dictionary
	for i := range parts {
		p := &parts[i]
		p.renamed = make([]uint32, len(p.counts))
		for own := range p.renamed {
			p.renamed[own] = uint32(own)
			if i > 0 {
				p.renamed[own] = c.dictionary.add(p.dictionary.hashes[own]).next - 1
			}
		}
		p.dictionary = nil
	}
	lengths := make([]int, len(c.dictionary.hashes))
	for _, p := range parts {
		for own, term := range p.renamed {
			p.counts[own], lengths[term] = lengths[term], lengths[term]+p.counts[own]
		}
	}
	c.weights, c.listStarts = make([]uint32, len(lengths)), make([]int, len(lengths)+1)
	for term, length := range lengths {
		c.weights[term] = weight(length, len(c.records))
		c.listStarts[term+1] = c.listStarts[term] + length
	}
	c.lists = make([]uint32, c.listStarts[len(lengths)])
	c.dictionary.hashes = nil
}

func (c *Collection) fillLists(p *part) {
	for own, term := range p.renamed {
		p.counts[own] += c.listStarts[term]
	}
	for place := p.from; place < p.to; place++ {
		terms, mass := c.terms[place], uint64(0)
		for i, own := range terms {
			c.lists[p.counts[own]] = place
			p.counts[own]++
			terms[i] = p.renamed[own]
			mass += uint64(c.weights[terms[i]])
		}
		c.masses[place], c.lifts[place] = mass, float32(power(float64(mass), -recordPower))
	}
}

// list returns those of some places that have a term.
func (c *Collection) list(term uint32, among placeRange) []uint32 {
	list := c.lists[c.listStarts[term]:c.listStarts[term+1]]
	if int(among.to-among.from) == len(c.records) {
		return list
	}
	from, _ := slices.BinarySearch(list, among.from)
	length, _ := slices.BinarySearch(list[from:], among.to)
	return list[from:][:length]
}
