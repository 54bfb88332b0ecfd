package index

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/spill"
)

// A keyRegister numbers the keys of a build.
type keyRegister struct {
	mu sync.Mutex // held by a shard while it uses the register
	format.KeyTable
	typed bool // whether the type of the keys is settled
}

// settleType returns the type of the keys, which the first one decides if the options did not.
func (r *keyRegister) settleType(key format.Key) format.KeyType {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.typed && key.IsText() {
		r.Type = format.VarcharKeys
	}
	r.typed = true
	return r.Type
}

func (r *keyRegister) number(key format.Key) (id uint32, isNew bool, err error) {
	if r.Len() == format.MaxRecords {
		return 0, false, fmt.Errorf("an index holds at most %d records", format.MaxRecords)
	}
	id, isNew = r.Number(key)
	return id, isNew, nil
}

// A shard serves one call of Add at a time. It holds short records back and has
// their keys numbered together, since threads that took turns at the register for
// every record would be slower than one.
type shard struct {
	mu       sync.Mutex
	keys     *keyRegister
	keyType  *format.KeyType // nil before the first key
	postings *spill.Postings
	err      error

	// The calls that are held back, with copies of their elements and of the text of their keys.
	calls    []heldCall
	elements []uint64
	texts    []byte
}

type heldCall struct {
	key      format.Key
	elements []uint64
	id       uint32
}

const (
	// A shard's buffers take up to 24 MiB beyond the allowance, so there is only one
	// more for each so many bytes of that.
	memoryPerShard = 128 << 20

	mostHeldCalls    = 512
	mostHeldElements = 8192
)

func (s *shard) add(key format.Key, elements []uint64) error {
	if s.err != nil {
		return s.err
	}
	if s.keyType == nil {
		s.keyType = new(s.keys.settleType(key))
	}
	if err := s.keyType.Check(key); err != nil {
		return err
	}
	if len(s.calls) == mostHeldCalls || len(s.elements)+len(elements) > mostHeldElements {
		s.calls = append(s.calls, heldCall{key: key, elements: elements})
		s.err = s.flush()
		return s.err
	}
	if key.Text != "" {
		s.texts = append(s.texts, key.Text...)
		key.Text = unsafe.String(&s.texts[len(s.texts)-len(key.Text)], len(key.Text)) // the register copies it again
	}
	s.elements = append(s.elements, elements...)
	s.calls = append(s.calls, heldCall{key: key, elements: s.elements[len(s.elements)-len(elements):]})
	return nil
}

// flush gives the held calls to the postings.
func (s *shard) flush() (err error) {
	s.keys.mu.Lock()
	for i := 0; i < len(s.calls) && err == nil; i++ {
		s.calls[i].id, _, err = s.keys.number(s.calls[i].key)
	}
	s.keys.mu.Unlock()
	for i := 0; i < len(s.calls) && err == nil; i++ {
		err = s.postings.Add(s.calls[i].id, s.calls[i].elements...)
	}
	clear(s.calls)
	s.calls, s.elements, s.texts = s.calls[:0], s.elements[:0], s.texts[:0]
	return err
}

// finish returns the postings, and refuses any further call.
func (s *shard) finish() (*spill.Postings, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.err
	if err == nil {
		err = s.flush()
	}
	s.err = errSpent
	return s.postings, err
}

func (s *shard) discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.postings, s.calls, s.elements, s.texts, s.err = nil, nil, nil, nil, errSpent
}
