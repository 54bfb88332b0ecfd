// Package spill holds the bulk data of an index build: in memory up to an
// allowance, and in one temporary file beyond it.
package spill

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"unsafe"
)

// A Store owns the allowance and the file. Different chunks may be used at once.
type Store struct {
	dir  string
	mu   sync.Mutex // guards room, end and the making of the file
	room int64      // what is left of the allowance
	file *os.File
	end  int64
}

// NewStore keeps up to memory bytes in memory and the rest in dir, or in the
// system's temporary folder if dir is empty.
func NewStore(dir string, memory int64) *Store { return &Store{dir: dir, room: memory} }

// Close removes the temporary file.
func (s *Store) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}

func (s *Store) create() (err error) {
	s.file, err = os.CreateTemp(s.dir, "gbkmv-spill-*")
	if err != nil {
		return err
	}
	// Unlinked at once, the file goes away even if the process is killed.
	// Windows refuses, and leaves it to Close.
	_ = os.Remove(s.file.Name())
	return nil
}

type word interface{ byte | uint32 | uint64 }

// A chunk is a stored slice.
type chunk[T word] struct {
	held   []T // nil if the chunk is in the file
	offset int64
	length int
}

func raw[T word](v []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*int(unsafe.Sizeof(v[0])))
}

// put stores a copy of v.
func put[T word](s *Store, v []T) (chunk[T], error) {
	c, err := give(s, v)
	c.held = slices.Clone(c.held)
	return c, err
}

// give is put without the copy: if the chunk is held in memory, it is v itself.
func give[T word](s *Store, v []T) (chunk[T], error) {
	size := int64(len(raw(v)))
	if size == 0 {
		return chunk[T]{}, nil
	}
	inMemory, offset, err := s.reserve(size)
	switch {
	case err != nil:
		return chunk[T]{}, spillError(err)
	case inMemory:
		return chunk[T]{held: v, length: len(v)}, nil
	}
	c := chunk[T]{offset: offset, length: len(v)}
	return c, c.rewrite(s, v)
}

// reserve finds room in the allowance, or else at the end of the file.
func (s *Store) reserve(size int64) (inMemory bool, offset int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if size <= s.room {
		s.room -= size
		return true, 0, nil
	}
	if s.file == nil {
		if err := s.create(); err != nil {
			return false, 0, err
		}
	}
	s.end += size
	return false, s.end - size, nil
}

// load returns the chunk's own slice if it is in memory, and else reads it
// into *buf.
func (c chunk[T]) load(s *Store, buf *[]T) ([]T, error) {
	if c.held != nil || c.length == 0 {
		return c.held, nil
	}
	*buf = slices.Grow((*buf)[:0], c.length)[:c.length]
	_, err := s.file.ReadAt(raw(*buf), c.offset)
	return *buf, spillError(err)
}

// rewrite replaces the contents with as many new ones.
func (c chunk[T]) rewrite(s *Store, v []T) error {
	if c.held != nil || c.length == 0 {
		copy(c.held, v)
		return nil
	}
	_, err := s.file.WriteAt(raw(v), c.offset)
	return spillError(err)
}

func (c *chunk[T]) free(s *Store) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.room += int64(len(raw(c.held)))
	*c = chunk[T]{}
}

func spillError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("temporary file of the index build: %w", err)
}

const tapeChunk = 1 << 20

// A Tape is a run of bytes that is written in order and read anywhere.
type Tape struct {
	store  *Store
	chunks []chunk[byte]
	tail   []byte
}

// NewTape returns an empty tape.
func (s *Store) NewTape() *Tape { return &Tape{store: s} }

// Append adds p to the end.
func (t *Tape) Append(p []byte) error {
	for len(p) > 0 {
		n := min(len(p), tapeChunk-len(t.tail))
		if len(t.tail)+n > cap(t.tail) {
			t.tail = append(make([]byte, 0, min(tapeChunk, 4*(len(t.tail)+n))), t.tail...)
		}
		t.tail, p = append(t.tail, p[:n]...), p[n:]
		if len(t.tail) == tapeChunk {
			c, err := give(t.store, t.tail)
			if err != nil {
				return err
			}
			t.chunks, t.tail = append(t.chunks, c), t.tail[:0]
			if c.held != nil {
				t.tail = make([]byte, 0, tapeChunk)
			}
		}
	}
	return nil
}

// ReadAt implements io.ReaderAt.
func (t *Tape) ReadAt(p []byte, off int64) (int, error) {
	for n := 0; n < len(p); {
		i, at := int((off+int64(n))/tapeChunk), int((off+int64(n))%tapeChunk)
		switch {
		case i < len(t.chunks) && t.chunks[i].held != nil:
			n += copy(p[n:], t.chunks[i].held[at:])
		case i < len(t.chunks):
			m, err := t.store.file.ReadAt(p[n:min(len(p), n+tapeChunk-at)], t.chunks[i].offset+int64(at))
			n += m
			if err != nil {
				return n, spillError(err)
			}
		case i == len(t.chunks) && at < len(t.tail):
			n += copy(p[n:], t.tail[at:])
		default:
			return n, io.EOF
		}
	}
	return len(p), nil
}

// Free empties the tape and returns its memory to the allowance.
func (t *Tape) Free() {
	for i := range t.chunks {
		t.chunks[i].free(t.store)
	}
	t.chunks, t.tail = nil, nil
}
