package driver

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A Memory keeps what was found out about files from one run to the next. It is safe for concurrent use.
type Memory interface {
	// Stamp is the same for two files only if their content is. It is "" if that cannot be told. It does not open a
	// database, since closing it would drop the process's locks.
	Stamp(path string, isDatabase bool) string
	// Recall returns what was kept under a key for files with these stamps, or nil.
	Recall(stamps []string, key string) []byte
	Keep(stamps []string, key string, value []byte)
}

// A Piece is some rows of a table that change only when its fields do.
type Piece struct {
	// Stamps are those of its files. If one is "", the rows may change at any time.
	Stamps []string
	// Reading spells all else that decides its rows and is not the same for the whole table.
	Reading string
	Bytes   int64
	// IsGuessed says that its first pass is yet to come, which may change its Reading and that of its table.
	IsGuessed bool
}

// TakeStamp sets the Stamp of a source that is about to be read in some format.
func (in *Input) TakeStamp(format *locate.Format) {
	switch {
	case in.Memory == nil, in.IsStream, in.IsFolder, in.Claimed, in.Content != nil, locate.IsURL(in.Location):
	case in.Archive != "":
		in.Stamp = in.Memory.Stamp(in.Archive, false)
	default:
		in.Stamp = in.Memory.Stamp(in.Location, format.Database)
	}
}

// Piece is all that the source holds.
func (in *Input) Piece() Piece {
	p := Piece{Stamps: []string{in.Stamp}, Bytes: in.Size}
	if in.ReadsElsewhere {
		p.Stamps[0] = ""
	}
	if in.Archive != "" {
		p.Reading = in.Lasting()
	}
	return p
}

// QueryFiles runs a query and gives its cells as text. Given the stamps of all the files that it reads, it may be
// answered from the session's Memory.
func (s *Session) QueryFiles(ctx context.Context, sql string, stamps ...string) (texts [][]string, err error) {
	remembers := s.Memory != nil && len(stamps) > 0
	if remembers && gob.NewDecoder(bytes.NewReader(s.Memory.Recall(stamps, s.Settings+sql))).Decode(&texts) == nil {
		return texts, nil
	}
	rows, err := s.DB.Query(ctx, sql)
	texts = make([][]string, len(rows))
	for i, row := range rows {
		for _, cell := range row {
			texts[i] = append(texts[i], fmt.Sprint(cell))
		}
	}
	var stored bytes.Buffer
	if remembers && err == nil && gob.NewEncoder(&stored).Encode(texts) == nil {
		s.Memory.Keep(stamps, s.Settings+sql, stored.Bytes())
	}
	return texts, err
}

// Pick returns the items at some places.
func Pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for i, at := range places {
		picked[i] = all[at]
	}
	return picked
}

// split makes a piece of each part.
func (r *sheets) split(t *Table) {
	if r.parts[0].input.Memory == nil {
		return
	}
	t.Pieces = make([]Piece, len(r.parts))
	t.Only = func(_ context.Context, pieces []int) (*Table, error) {
		only := *r
		only.parts = Pick(r.parts, pieces)
		return &Table{Columns: t.Columns, Reader: &only}, nil
	}
}

// ListPieces returns the table's pieces, or nil if it is not made of any. Reading spells how its cells become values.
func (t *Table) ListPieces() (pieces []Piece, reading string) {
	r, ok := t.Reader.(*sheets)
	if !ok || t.Pieces == nil {
		return t.Pieces, ""
	}
	// The rules and the calls are settled only after the table has been made.
	pieces = slices.Clone(t.Pieces)
	for i, part := range r.parts {
		pieces[i] = part.input.Piece()
		pieces[i].Reading += fmt.Sprintf("%q %q %v", part.Call, part.names, part.constants)
		pieces[i].IsGuessed = part.Finish != nil
	}
	for i := range r.rules {
		reading += r.rules[i].Conversion()
	}
	return pieces, reading
}
