package match

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/internal/tokens"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
)

// A side is the queries or the records, in memory. The rows with one key make one set, and sets are numbered by key.
type side struct {
	layout
	form    form
	keysOf  *column.Type
	batches []batch
	rows    []rowPlace
	starts  []uint32 // by set, in rows
}

// A form is what a side's cells hold.
type form uint8

const (
	text        form = iota
	hashes           // of a list's items, in 8 bytes each
	writtenList      // text such as [a, b]
)

// A batch holds the keys and cells of the rows of one call of a sink.
type batch struct {
	data   []byte
	ends   []int    // 0, and then those of each row's key and of its cell
	groups []uint64 // by row, if groups are wanted
}

type rowPlace struct{ batch, row uint32 }

func (s *side) key(p rowPlace) []byte {
	b := &s.batches[p.batch]
	return b.data[b.ends[2*p.row]:b.ends[2*p.row+1]]
}

func (s *side) cell(p rowPlace) []byte {
	b := &s.batches[p.batch]
	return b.data[b.ends[2*p.row+1]:b.ends[2*p.row+2]]
}

func (s *side) group(p rowPlace) uint64 { return s.batches[p.batch].groups[p.row] }

func (s *side) sets() int { return len(s.starts) - 1 }

func (s *side) firstRow(set int) rowPlace { return s.rows[s.starts[set]] }

func (s *side) keyOf(set int) Key { return Key{s.keysOf, s.key(s.firstRow(set))} }

func (s *side) read(ctx context.Context) error {
	if s.table.Columns[s.column].IsList() {
		s.form = hashes
	}
	scan := s.table.Scan
	if s.layout.key == absent {
		scan = s.table.ScanInOrder
	}
	var mutex sync.Mutex
	err := scan(ctx, s.positions(), func() func([]column.Vector) error {
		var hasher column.Hasher
		var scratch []byte
		return func(columns []column.Vector) (err error) {
			mutex.Lock()
			defer mutex.Unlock()
			scratch, err = s.addBatch(scratch[:0], &hasher, columns)
			if err != nil {
				return fmt.Errorf("%s: %w", s.table.Path, err)
			}
			return nil
		}
	})
	if err != nil {
		return err
	}
	return s.findSets()
}

func (s *side) addBatch(data []byte, hasher *column.Hasher, columns []column.Vector) (_ []byte, err error) {
	cells := &columns[0]
	b := batch{ends: make([]int, 1, 1+2*cells.Len)}
	for i := range cells.Len {
		s.rows = append(s.rows, rowPlace{uint32(len(s.batches)), uint32(i)})
		switch {
		case s.layout.key == absent:
			data, s.keysOf = binary.BigEndian.AppendUint64(data, 1<<63|uint64(len(s.rows))), rowNumberType
		case columns[1].IsNull(i):
			return nil, errors.New("a key is NULL, and every row needs one; leave such rows out, or go by row numbers")
		default:
			data, s.keysOf, err = appendKey(data, &columns[1], i)
		}
		if err != nil {
			return nil, err
		}
		keyEnd := len(data)
		data = s.appendCell(data, hasher, cells, i)
		b.ends = append(b.ends, keyEnd, len(data))
	}
	if s.within != absent {
		b.groups = slices.Clone(keyedrows.Groups(hasher, &columns[len(columns)-1]))
	}
	b.data = bytes.Clone(data)
	s.batches = append(s.batches, b)
	return data, nil
}

func (s *side) appendCell(data []byte, hasher *column.Hasher, cells *column.Vector, i int) []byte {
	switch {
	case cells.IsNull(i):
	case s.form == hashes:
		for _, element := range hasher.Elements(new(cells.Items(i))) {
			data = binary.LittleEndian.AppendUint64(data, element)
		}
	default:
		data = append(data, keyedrows.TextAt(cells, i)...)
	}
	return data
}

func (s *side) findSets() error {
	slices.SortFunc(s.rows, func(a, b rowPlace) int { return bytes.Compare(s.key(a), s.key(b)) })
	s.starts = make([]uint32, 0, len(s.rows)+1)
	for i, row := range s.rows {
		if i == 0 || !bytes.Equal(s.key(row), s.key(s.rows[i-1])) {
			s.starts = append(s.starts, uint32(i))
		} else if s.within != absent && s.group(row) != s.group(s.rows[i-1]) {
			return fmt.Errorf("%s: the rows with the key %s make one set, but differ in %s", s.table.Path, Key{s.keysOf, s.key(row)}, s.table.Columns[s.within].Name)
		}
	}
	s.starts = append(s.starts, uint32(len(s.rows)))
	return nil
}

// spellsLists reports whether the side is text of which every cell is empty or a list, and some are lists.
func (s *side) spellsLists() (some bool) {
	for _, row := range s.rows {
		cell := s.cell(row)
		if len(cell) == 0 {
			continue
		}
		if s.form != text || !keyedrows.IsWrittenList(cell) {
			return false
		}
		some = true
	}
	return some
}

// newReader returns the elements of each set. The rule is for a side of text.
func (s *side) newReader(rule tokens.Rule) rank.Reader {
	var splitter tokens.Splitter
	return func(elements []uint64, set int) []uint64 {
		for _, row := range s.rows[s.starts[set]:s.starts[set+1]] {
			switch cell := s.cell(row); s.form {
			case text:
				elements = splitter.AppendHashes(elements, rule, cell)
			case writtenList:
				elements, _ = keyedrows.AppendWrittenList(elements, cell)
			case hashes:
				for ; len(cell) > 0; cell = cell[8:] {
					elements = append(elements, binary.LittleEndian.Uint64(cell))
				}
			}
		}
		return elements
	}
}

// groups returns the group of each set, or nil if none is wanted.
func (s *side) groups() []uint64 {
	if s.within == absent {
		return nil
	}
	groups := make([]uint64, s.sets())
	for set := range groups {
		groups[set] = s.group(s.firstRow(set))
	}
	return groups
}
