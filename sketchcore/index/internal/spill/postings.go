package spill

// Postings are split by the first byte of the hash. A thread has only one partition in
// memory at a time, and taking them in turn visits the hashes in order.
const (
	partitions = 256
	flushWords = 3 * 8192
)

// Postings collects (element, record) pairs in any order, from one thread at a time.
type Postings struct {
	store   *Store
	pending [partitions][]uint32 // triples: low hash, high hash, record
	flushed [partitions][]chunk[uint32]
}

// NewPostings returns an empty collection of pairs.
func (s *Store) NewPostings() *Postings { return &Postings{store: s} }

// Add notes that the record holds the elements with these hashes.
func (p *Postings) Add(record uint32, hashes ...uint64) error {
	for _, hash := range hashes {
		i := hash >> 56
		if len(p.pending[i]) == cap(p.pending[i]) {
			if err := p.flush(i); err != nil {
				return err
			}
		}
		p.pending[i] = append(p.pending[i], uint32(hash), uint32(hash>>32), record)
	}
	return nil
}

// flush gives a partition's full buffer to the store. The next is larger, up to
// a limit, so that a small build takes little memory and nothing is copied.
func (p *Postings) flush(i uint64) error {
	full := p.pending[i]
	c, err := give(p.store, full)
	p.flushed[i] = append(p.flushed[i], c)
	if c.held == nil && len(full) == flushWords {
		p.pending[i] = full[:0]
	} else {
		p.pending[i] = make([]uint32, 0, min(max(3*16, len(full)/6*9), flushWords))
	}
	return err
}
