package rank

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Reader appends the elements of a record, in any order and with any repeats.
type Reader func(elements []uint64, record int) []uint64

// A part is one worker's share of a build: a range of records, and later the same range of places.
type part struct {
	placeRange
	dictionary *dictionary // by which it numbers its terms at first
	renamed    []uint32    // by its own term: the collection's
	counts     []uint32    // of its records that have each term
}

const (
	fewestForAWorker = 512
	mostWorkers      = 8 // since each has a count for every term
)

// Build reads so many records, with a Reader for each of up to workers goroutines. groups is nil, or has the group of each.
func Build(ctx context.Context, records int, groups []uint64, workers int, newReader func() Reader) (*Collection, error) {
	if records > math.MaxInt32 {
		return nil, fmt.Errorf("at most %d records can be ranked, not %d", math.MaxInt32, records)
	}
	c := &Collection{records: make([]record, records), lifts: make([]float32, records)}
	c.searchers.New = func() any { return c.newSearcher() }
	parts := make([]part, max(1, min(workers, mostWorkers, records/fewestForAWorker)))
	for i := range parts {
		parts[i].placeRange = placeRange{0, uint32(records)}.share(i, len(parts))
	}
	var err error
	forEachPart := func(do func(*part)) {
		if err == nil {
			err = cmp.Or(threads.Each(ctx, len(parts), len(parts), func(i int) { do(&parts[i]) }), ctx.Err())
		}
	}
	forEachPart(func(p *part) { c.read(ctx, p, newReader()) })
	if err != nil {
		return nil, err
	}
	c.joinDictionaries(parts)
	forEachPart(c.weigh)
	c.arrange(groups)
	forEachPart(c.count)
	if err != nil {
		return nil, err
	}
	for term := range c.weights {
		before := uint32(0)
		for _, p := range parts {
			p.counts[term], before = before, before+p.counts[term]
		}
	}
	forEachPart(c.fillLists)
	return c, err
}

func (c *Collection) read(ctx context.Context, p *part, read Reader) {
	p.dictionary = newDictionary()
	var elements []uint64
	var block []uint32 // the terms of many records, so that none is allocated alone or copied as they grow
	for number := p.from; number < p.to; number++ {
		elements = read(elements[:0], int(number))
		if len(elements) > cap(block)-len(block) {
			if ctx.Err() != nil {
				return
			}
			block = make([]uint32, 0, max(len(elements), 1<<16))
		}
		start := len(block)
		for _, element := range elements {
			s := p.dictionary.add(element)
			if s.seen == 0 {
				p.counts = append(p.counts, 0)
			}
			if s.seen != number+1 {
				s.seen = number + 1
				p.counts[s.next-1]++
				block = append(block, s.next-1)
			}
		}
		c.records[number] = record{terms: block[start:], number: number}
	}
}

// joinDictionaries gives the terms their final numbers, their weights and the room for their lists.
func (c *Collection) joinDictionaries(parts []part) {
	c.dictionary = parts[0].dictionary
	lengths := parts[0].counts
	for i := range parts[1:] {
		p := &parts[1+i]
		p.renamed = make([]uint32, len(p.counts))
		for own, hash := range p.dictionary.hashes {
			term := c.dictionary.add(hash).next - 1
			if int(term) == len(lengths) {
				lengths = append(lengths, 0)
			}
			p.renamed[own] = term
			lengths[term] += p.counts[own]
		}
		p.dictionary = nil
	}
	c.dictionary.hashes = nil
	c.weights, c.listStarts = make([]uint32, len(lengths)), make([]int, len(lengths)+1)
	for term, length := range lengths {
		c.weights[term] = weight(int(length), len(c.records))
		c.listStarts[term+1] = c.listStarts[term] + int(length)
	}
	c.lists = make([]uint32, c.listStarts[len(lengths)])
}

func (c *Collection) weigh(p *part) {
	for i := p.from; i < p.to; i++ {
		r := &c.records[i]
		for at, term := range r.terms {
			if p.renamed != nil {
				term = p.renamed[term]
				r.terms[at] = term
			}
			r.mass += uint64(c.weights[term])
		}
	}
}

// arrange puts the records in their places: by group, and then by mass.
func (c *Collection) arrange(groups []uint64) {
	order := make([]uint64, len(c.records)) // plain integers sort several times faster than records
	for number, r := range c.records {
		order[number] = uint64(math.Float32bits(float32(r.mass)))<<32 | uint64(number)
	}
	slices.Sort(order)
	c.groups = map[uint64]placeRange{}
	for _, group := range groups {
		c.groups[group] = placeRange{to: c.groups[group].to + 1}
	}
	start := uint32(0)
	for group, counted := range c.groups { // their order changes no answer
		c.groups[group] = placeRange{start, start}
		start += counted.to
	}
	placed := make([]record, len(c.records))
	for place, key := range order {
		number := uint32(key)
		if groups != nil {
			filled := c.groups[groups[number]]
			place, c.groups[groups[number]] = int(filled.to), placeRange{filled.from, filled.to + 1}
		}
		placed[place] = c.records[number]
	}
	c.records = placed
	delete(c.groups, NoGroup)
}

// count counts the terms at the part's places, which tells the later parts where they begin in each list.
func (c *Collection) count(p *part) {
	p.counts = make([]uint32, len(c.weights))
	for _, r := range c.records[p.from:p.to] {
		for _, term := range r.terms {
			p.counts[term]++
		}
	}
}

func (c *Collection) fillLists(p *part) {
	for place := p.from; place < p.to; place++ {
		r := &c.records[place]
		for _, term := range r.terms {
			c.lists[c.listStarts[term]+int(p.counts[term])] = place
			p.counts[term]++
		}
		c.lifts[place] = float32(power(float64(max(1, r.mass)), -recordPower))
	}
}
