package index

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
)

// RankOptions choose the matches that Rank returns.
type RankOptions struct {
	// Weighted scores a match with rare elements counting more, as docs/matching.md says. Otherwise its score is its containment.
	Weighted bool
	// Threshold is the least score, from 0 to 1.
	Threshold float64
	// Top, if positive, keeps only so many of the best matches.
	Top int
	// Within, unless nil, keeps to the records of one group: see [Builder.SetGroup]. It changes no score.
	Within *uint64
	// Threads is the most that the first call uses; by default, one for each CPU.
	Threads int
}

// A ScoredMatch is a Match with the score by which it was ranked.
type ScoredMatch struct {
	Match
	Score float64
}

// Rank returns the best records for the query by score, and then by key. A record that shares nothing is no match.
// Under Weighted, an element that the query repeats counts twice.
//
// The index must be exact. The first call reads all of it, and keeps it in memory at about 8 bytes for each element of
// each record.
func (ix *Index) Rank(query []uint64, options RankOptions) ([]ScoredMatch, error) {
	return Segments{ix}.Rank(query, options)
}

// Rank is [Index.Rank] over the records that are not hidden. The scores are those that their merge would give.
func (s Segments) Rank(query []uint64, options RankOptions) ([]ScoredMatch, error) {
	err := SearchOptions{Threshold: options.Threshold, Top: options.Top}.check()
	if err != nil || len(s) == 0 {
		return nil, err
	}
	r, err := s[0].rankings.of(s, cmp.Or(max(options.Threads, 0), threads.Count))
	if err != nil {
		return nil, err
	}
	if options.Within != nil && !r.isGrouped {
		return nil, errors.New("the index has no groups to search within; build it with WITHIN or --within")
	}
	q := rank.Query{Elements: query, Threshold: options.Threshold, Top: options.Top, Within: options.Within}
	if options.Weighted {
		q.Score = rank.Weighted
	}
	var matches []ScoredMatch
	for _, hit := range r.AppendBest(nil, q) {
		share := hit.Containment
		m := Match{Key: Key(r.keys[hit.Record]), Containment: share, Lower: share, Upper: share, Size: int64(hit.Size), Exact: true}
		matches = append(matches, ScoredMatch{m, hit.Score})
	}
	return matches, nil
}

// A ranking is the records of some segments that are not hidden, numbered by key.
type ranking struct {
	*rank.Collection
	keys      []format.Key
	isGrouped bool
}

// A rankingCache holds the ranking of the last segments that began with one index.
type rankingCache struct {
	mu       sync.Mutex
	segments Segments
	ranking  *ranking
}

func (c *rankingCache) of(s Segments, workers int) (_ *ranking, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ranking == nil || !slices.Equal(c.segments, s) {
		c.segments, c.ranking = slices.Clone(s), nil
		c.ranking, err = readRanking(s, workers)
	}
	return c.ranking, err
}

func readRanking(s Segments, workers int) (*ranking, error) {
	all := &Options{Base: s}
	_, keysErr := s.KeyType()
	_, ruleErr := all.rule()
	isGrouped, groupsErr := all.grouped()
	err := cmp.Or(keysErr, ruleErr, groupsErr)
	if err != nil {
		return nil, err
	}
	type record struct {
		key  format.Key
		from *contents
		id   uint32
	}
	var records []record
	for i, ix := range s {
		from, err := readContents(ix.reader.File)
		if err != nil {
			return nil, err
		}
		records = slices.Grow(records, int(ix.reader.Records()))
		err = ix.reader.EachRecord(func(id uint32, key format.Key, _ *format.RecordBlock) error {
			isHidden, err := s.Hides(i, Key(key))
			if !isHidden {
				records = append(records, record{key, from, id})
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(records, func(a, b record) int { return a.key.Compare(b.key) })
	r := &ranking{keys: make([]format.Key, len(records)), isGrouped: isGrouped}
	var groups []uint64
	for i, record := range records {
		r.keys[i] = record.key
		if isGrouped {
			groups = append(groups, record.from.groups[record.id])
		}
	}
	read := func(elements []uint64, i int) []uint64 {
		return records[i].from.appendElements(elements, records[i].id)
	}
	r.Collection, err = rank.Build(context.Background(), len(records), groups, workers, func() rank.Reader { return read })
	if err != nil {
		return nil, err
	}
	return r, nil
}

// The contents of an exact index are its elements and groups, by record.
type contents struct {
	hashes []uint64 // of the distinct elements
	places []uint32 // in hashes; those of record r are places[ends[r]:ends[r+1]]
	ends   []int
	groups []uint64
}

func readContents(f *format.File) (c *contents, err error) {
	if !f.Exact() {
		return nil, f.Named(errors.New("a score, or a search within a group, needs an exact index; build it with the budget 'exact'"))
	}
	if f.Slow != nil { // in a few large reads, not one for each block
		err = f.Slow.Fetch(pagefile.Range{To: f.Slow.Size()})
		if err != nil {
			return nil, f.Named(err)
		}
	}
	c = &contents{ends: make([]int, f.Records()+1)}
	var lists [][]uint32
	err = f.NewCursor().Each(0, f.LastFingerprint(), func(e *format.Element, ids []uint32) error {
		c.hashes, lists = append(c.hashes, e.Fingerprint), append(lists, slices.Clone(ids))
		for _, id := range ids {
			c.ends[id+1]++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	total := 0
	for i, n := range c.ends {
		c.ends[i], total = total, total+n
	}
	c.places = make([]uint32, total)
	for place, ids := range lists {
		for _, id := range ids {
			c.places[c.ends[id+1]] = uint32(place)
			c.ends[id+1]++
		}
	}
	c.groups, err = f.ReadGroups()
	return c, err
}

func (c *contents) appendElements(elements []uint64, id uint32) []uint64 {
	for _, place := range c.places[c.ends[id]:c.ends[id+1]] {
		elements = append(elements, c.hashes[place])
	}
	return elements
}
