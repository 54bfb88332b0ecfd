package search

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"

// Where every read is slow, a step of a search does not wait for each in turn. It
// passes over what is not in memory, all of that is fetched at once, and the step is
// taken again. Two rounds reach a list through its block, or a signature through its record.
const fetchRounds = 2

// A deferral is the reads that a step has put off.
type deferral struct {
	mayDefer bool
	wanted   []pagefile.Range
}

// withFetches takes a step, which must start afresh each time, until it has put nothing off.
func (s *Searcher) withFetches(step func() error) error {
	for round := 0; ; round++ {
		s.mayDefer, s.wanted = s.ix.Slow != nil && round < fetchRounds, s.wanted[:0]
		err := step()
		s.mayDefer = false
		if err != nil || len(s.wanted) == 0 {
			return err
		}
		if err := s.ix.Slow.Fetch(s.wanted...); err != nil {
			return err
		}
	}
}

// defers reports whether the step should go on without a part of the file, and notes it if so.
func (s *Searcher) defers(part pagefile.Range) bool {
	switch {
	case !s.mayDefer:
		return false
	case len(s.wanted) > 0 && s.wanted[len(s.wanted)-1] == part:
		return true
	case s.ix.Slow.Holds(part):
		return false
	}
	s.wanted = append(s.wanted, part)
	return true
}
