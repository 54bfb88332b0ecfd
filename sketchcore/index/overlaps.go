package index

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/search"

// An Overlap is a record that shares elements with a query.
type Overlap struct {
	Key          Key
	Size         int64   // the record's number of elements
	Shared       float64 // the estimated number of elements that both have
	Lower, Upper float64 // a 95% interval for that number, which includes the estimate
	Exact        bool    // whether Shared is the true number
}

// Overlaps looks both ways. It returns the records that hold at least a threshold
// of the query, and those of which the query holds at least that share. They are
// not ranked, and a record that shares nothing is never among them.
func (ix *Index) Overlaps(query []uint64, threshold float64) ([]Overlap, error) {
	return ix.overlaps(query, threshold, nil)
}

func (ix *Index) overlaps(query []uint64, threshold float64, hidden search.KeyTest) ([]Overlap, error) {
	if err := (SearchOptions{Threshold: threshold}).check(); err != nil {
		return nil, err
	}
	s := ix.reader.Borrow()
	defer s.Release()
	if err := s.Ask(query, 1, search.NotStored); err != nil {
		return nil, ix.reader.Named(err)
	}
	s.Hidden = hidden
	var overlaps []Overlap
	err := s.EitherWay(threshold, func(o search.Overlap) {
		overlaps = append(overlaps, Overlap{Key(o.Key), o.Size, o.Shared, o.Lower, o.Upper, ix.reader.Exact()})
	})
	if err != nil {
		return nil, ix.reader.Named(err)
	}
	return overlaps, nil
}
