package indexing

import (
	"bytes"
	"context"
	"encoding/gob"
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/state"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A columnPart is some of what a piece of a table has in one column.
type columnPart struct {
	Column int
	// Rows is set in the parts of the first column.
	Rows, Values, Bytes int64
	// Hashes are 8 bytes each, which gob copies in one go.
	Hashes   []byte
	Odd      []uint64
	OddLimit uint64
}

// gatherAll is Gather for all columns. With a folder of state it reads only the new pieces of a table in several.
func gatherAll(ctx context.Context, table *source.Table, take func(i int, hashes []uint64) error) (t *Table, begun bool, err error) {
	folder, hasState := table.Memory().(*state.Folder)
	if !hasState || !table.IsInPieces() {
		return Gather(ctx, table, nil, heldValues, take, nil)
	}
	all := &gathering{table: describe(table, nil), held: heldValues, take: take}
	g := all.newGatherer()
	return all.end(folder.Parts(ctx, table, "index", func(part []byte) error {
		held, err := g.addPart(part)
		if err == nil && held >= all.held {
			err = all.handOn(g)
		}
		return err
	}, func(piece *source.Table, emit func([]byte) error) error { return readPiece(ctx, piece, emit) }))
}

// readPiece scans some pieces of a table, and makes parts of all that it gathers.
func readPiece(ctx context.Context, piece *source.Table, emit func([]byte) error) error {
	var mutex sync.Mutex
	send := func(part columnPart, hashes []uint64) error {
		part.Hashes = hashset.AppendBytes(nil, hashes)
		var data bytes.Buffer
		if err := gob.NewEncoder(&data).Encode(part); err != nil {
			return err
		}
		mutex.Lock()
		defer mutex.Unlock()
		return emit(data.Bytes())
	}
	own := &gathering{table: describe(piece, nil), held: heldValues}
	own.take = func(i int, hashes []uint64) error {
		return send(columnPart{Column: i, OddLimit: math.MaxUint64}, hashes)
	}
	err := own.scan(ctx, piece, nil, nil)
	for _, g := range own.gatherers {
		for i := 0; err == nil && i < len(g.columns); i++ {
			c := &g.columns[i]
			part := columnPart{Column: i, Rows: g.rows, Values: c.values, Bytes: c.bytes}
			part.Odd, part.OddLimit = c.odd.Sorted(mostSpellings)
			err = send(part, c.set.Sorted())
			g.rows = 0
			*c = gathered{}
		}
	}
	return err
}

// addPart is add for a columnPart.
func (g *gatherer) addPart(data []byte) (held int, err error) {
	var part columnPart
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&part); err != nil {
		return 0, err
	}
	c := &g.columns[part.Column]
	g.rows += part.Rows
	c.values += part.Values
	c.bytes += part.Bytes
	c.set.AddBelow(hashset.FromBytes(part.Hashes), math.MaxUint64)
	c.odd.Lower(part.OddLimit)
	c.odd.Add(part.Odd, mostSpellings)
	for i := range g.columns {
		held += g.columns[i].set.Len()
	}
	return held, nil
}
