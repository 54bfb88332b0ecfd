package bag

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Set is one side of some pairs: a bag, or a function that counts how many of some distinct hashes are members.
type Set struct {
	Bag     *Bag
	Members func(hashes []uint64) int64
	// WithDuplicates asks for those of a bag that has kept its repeats, and has only the hashes of the range.
	WithDuplicates bool
}

// A Pair is two sets, by their places. At least one of them is a bag.
type Pair struct {
	Child, Parent int
	// WithOrphans asks for the orphans. Both sets must then be bags, and the child must have kept its repeats.
	WithOrphans bool
}

// A Job is some sets, and what to count of them.
type Job struct {
	Sets  []Set
	Pairs []Pair
	// Watched are distinct hashes, to be reported wherever a bag has them.
	Watched []uint64
}

// Counts has an entry for each set and each pair of a job. Those of a set that is no bag are zero.
type Counts struct {
	Sets  []SetCounts
	Pairs []PairCounts
}

// SetCounts describe one bag. Duplicates counts the hashes that it has more than once.
type SetCounts struct {
	Distinct, Duplicates int64
	Watched              []uint64
}

// mostOrphans is how many orphans PairCounts name.
const mostOrphans = 3

// PairCounts describe one pair. OrphanRows counts the child's hashes, with their repeats, that the parent lacks, and
// Orphans has the least few of those.
type PairCounts struct {
	Shared, OrphanRows int64
	Orphans            []uint64
}

func (p *PairCounts) noteOrphan(hash uint64) {
	if len(p.Orphans) == mostOrphans && hash >= p.Orphans[mostOrphans-1] {
		return
	}
	if at, isNoted := slices.BinarySearch(p.Orphans, hash); !isNoted {
		p.Orphans = slices.Insert(p.Orphans[:min(len(p.Orphans), mostOrphans-1)], at, hash)
	}
}

// NewCounts returns counts of zero.
func (j *Job) NewCounts() Counts {
	return Counts{make([]SetCounts, len(j.Sets)), make([]PairCounts, len(j.Pairs))}
}

// Add adds the counts of other hashes of the same sets.
func (c Counts) Add(other Counts) {
	for i, more := range other.Sets {
		s := &c.Sets[i]
		s.Distinct += more.Distinct
		s.Duplicates += more.Duplicates
		s.Watched = append(s.Watched, more.Watched...)
	}
	for i, more := range other.Pairs {
		p := &c.Pairs[i]
		p.Shared += more.Shared
		p.OrphanRows += more.OrphanRows
		for _, hash := range more.Orphans {
			p.noteOrphan(hash)
		}
	}
}

// A schedule says in which order a job's bags take their turn in the table, and what is looked up in each meanwhile.
// Bags are taken from the smallest up, and each is searched for the hashes of its partners that came before. So a pair
// costs as many lookups as its smaller side has values.
type schedule struct {
	*Job
	within   Range
	order    []int
	partners [][]partner // by set
	children [][]int     // by set: the pairs with orphans of which it is the parent
	watched  [buckets][]uint64
}

type partner struct{ set, pair int }

func (j *Job) schedule(within Range) *schedule {
	s := &schedule{Job: j, within: within, partners: make([][]partner, len(j.Sets)), children: make([][]int, len(j.Sets))}
	for i, set := range j.Sets {
		if set.Bag != nil {
			s.order = append(s.order, i)
		}
	}
	slices.SortStableFunc(s.order, func(a, b int) int { return cmp.Compare(j.Sets[a].Bag.size, j.Sets[b].Bag.size) })
	turn := make([]int, len(j.Sets)) // 0 for a set that is no bag
	for i, set := range s.order {
		turn[set] = i + 1
	}
	for i, p := range j.Pairs {
		earlier := p.Child
		later := p.Parent
		if turn[earlier] > turn[later] {
			earlier, later = later, earlier
		}
		s.partners[later] = append(s.partners[later], partner{earlier, i})
		if p.WithOrphans {
			s.children[p.Parent] = append(s.children[p.Parent], i)
		}
	}
	for _, hash := range j.Watched {
		s.watched[hash%buckets] = append(s.watched[hash%buckets], hash)
	}
	return s
}

// Count counts the hashes of a range, on so many threads.
func (j *Job) Count(ctx context.Context, within Range, workers int) (Counts, error) {
	const bucketsPerTask = 16
	s := j.schedule(within)
	newWorker := func() func(int) (Counts, error) {
		w := worker{schedule: s, distinct: make([][]uint64, len(j.Sets))}
		return func(task int) (Counts, error) {
			counts := j.NewCounts()
			for bucket := task * bucketsPerTask; bucket < (task+1)*bucketsPerTask; bucket++ {
				w.count(bucket, counts)
			}
			return counts, nil
		}
	}
	total := j.NewCounts()
	return total, threads.Ordered(ctx, buckets/bucketsPerTask, workers, newWorker, func(part Counts) error {
		total.Add(part)
		return nil
	})
}

// A worker has one thread's scratch memory.
type worker struct {
	*schedule
	seen     table
	distinct [][]uint64 // of the current bucket, by set
	times    []uint8    // how often each slot of seen was met, up to 2
}

// count adds one bucket of every set.
func (w *worker) count(bucket int, counts Counts) {
	for _, at := range w.order {
		set := &w.Sets[at]
		distinct := w.seen.fill(w.distinct[at][:0], set.Bag, bucket, w.within)
		w.distinct[at] = distinct
		counts.Sets[at].Distinct += int64(len(distinct))
		for _, hash := range w.watched[bucket] {
			if w.seen.has(hash) {
				counts.Sets[at].Watched = append(counts.Sets[at].Watched, hash)
			}
		}
		if set.WithDuplicates {
			counts.Sets[at].Duplicates += w.duplicates(set.Bag, bucket, len(distinct))
		}
		for _, other := range w.partners[at] {
			if members := w.Sets[other.set].Members; members != nil {
				counts.Pairs[other.pair].Shared += members(distinct)
			} else {
				counts.Pairs[other.pair].Shared += w.seen.members(w.distinct[other.set])
			}
		}
		for _, pair := range w.children[at] {
			w.countOrphans(w.Sets[w.Pairs[pair].Child].Bag, bucket, &counts.Pairs[pair])
		}
	}
}

// duplicates is for the bag that is in the table.
func (w *worker) duplicates(b *Bag, bucket, distinct int) (count int64) {
	if b.bucketSize(bucket) == distinct && !slices.ContainsFunc(b.chunks, (*chunk).hasRepeats) {
		return 0
	}
	w.times = slices.Grow(w.times[:0], len(w.seen.slots))[:len(w.seen.slots)]
	clear(w.times)
	for _, c := range b.chunks {
		for at, hash := range c.bucket(bucket) {
			times := &w.times[w.seen.find(hash)]
			count -= int64(*times >> 1)
			*times = uint8(min(2, int64(*times)+c.times(bucket, at)))
			count += int64(*times >> 1)
		}
	}
	return count
}

// countOrphans is for a child of the bag that is in the table.
func (w *worker) countOrphans(child *Bag, bucket int, counts *PairCounts) {
	for _, c := range child.chunks {
		hashes := c.bucket(bucket)
		if w.seen.members(hashes) == int64(len(hashes)) {
			continue
		}
		for at, hash := range hashes {
			if !w.seen.has(hash) {
				counts.OrphanRows += c.times(bucket, at)
				counts.noteOrphan(hash)
			}
		}
	}
}
