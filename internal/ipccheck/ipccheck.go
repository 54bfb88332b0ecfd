// Package ipccheck vets the metadata of Arrow IPC data before arrow-go sees it. That library allocates by the counts
// it finds and recurses as deep as they lead, so one flipped bit could end the process with an error that Go cannot
// recover from. Field numbers are those of Arrow's Schema.fbs, Message.fbs and File.fbs.
package ipccheck

import (
	"encoding/binary"
	"errors"
	"io"
)

const (
	maxDepth    = 64
	maxMetadata = 256 << 20
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("its metadata is not valid")
	errDeep    = errors.New("its schema nests deeper than the limit of 64 levels")
)

// Check vets an IPC file or stream, and reports whether it is properly ended. A stream need not be.
func Check(r io.ReaderAt, size int64) (ended bool, err error) {
	// Every read of metadata is bounds-checked by Go, so a panic is the verdict that an offset is wrong.
	defer func() {
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); !errors.Is(err, errDeep) && !errors.Is(err, io.ErrUnexpectedEOF) {
				err = errDamaged
			}
		}
	}()
	d := data{r, size}
	if string(d.read(0, 6)) != "ARROW1" {
		for at := int64(0); at < size; {
			if at = d.message(at); at < 0 {
				return true, nil
			}
		}
		return false, nil
	}
	tail := d.read(size-10, 10)
	if string(tail[4:]) != "ARROW1" {
		return false, io.ErrUnexpectedEOF
	}
	length := int64(le.Uint32(tail))
	footer := root(d.read(size-10-length, length))
	if schema, ok := footer.child(1); ok {
		schema.schema()
	}
	footer.pairs(4)
	for _, blocks := range []int{2, 3} {
		const blockBytes = 24
		for at, n := footer.vector(blocks, blockBytes); n > 0; at, n = at+blockBytes, n-1 {
			d.message(int64(le.Uint64(footer.buffer[at:])))
		}
	}
	return true, nil
}

type data struct {
	io.ReaderAt
	size int64
}

func (d data) read(at, n int64) []byte {
	if at < 0 || n > maxMetadata || at > d.size-n {
		panic(io.ErrUnexpectedEOF)
	}
	b := make([]byte, n)
	if read, _ := d.ReadAt(b, at); read < len(b) {
		panic(io.ErrUnexpectedEOF)
	}
	return b
}

// message vets the message at a position, and returns that of the next, or -1 after the end marker.
func (d data) message(at int64) int64 {
	length := int64(le.Uint32(d.read(at, 4)))
	if at += 4; length == 0xFFFFFFFF { // which older writers leave out
		length, at = int64(le.Uint32(d.read(at, 4))), at+4
	}
	if length == 0 {
		return -1
	}
	message := root(d.read(at, length))
	message.pairs(4)
	header, _ := message.child(2)
	const schema, dictionaryBatch, recordBatch = 1, 2, 3
	switch message.buffer[message.field(1)] {
	case schema:
		header.schema()
	case dictionaryBatch:
		batch, _ := header.child(1)
		batch.batch()
	case recordBatch:
		header.batch()
	}
	var body uint64
	if position := message.field(3); position != 0 {
		body = le.Uint64(message.buffer[position:])
	}
	if body > uint64(d.size) {
		panic(io.ErrUnexpectedEOF)
	}
	return at + length + int64(body)
}

// A table is a FlatBuffers table.
type table struct {
	buffer []byte
	at     int
	// visits is shared by a buffer's tables. Tables may share children, so a walk could be far longer than the buffer.
	visits *int
}

func root(buffer []byte) table { return table{buffer, int(le.Uint32(buffer)), new(int)} }

// field is the position of a field, or 0 if it is absent.
func (t table) field(number int) int {
	vtable := t.at - int(int32(le.Uint32(t.buffer[t.at:])))
	if slot := 4 + 2*number; slot < int(le.Uint16(t.buffer[vtable:])) {
		if offset := int(le.Uint16(t.buffer[vtable+slot:])); offset != 0 {
			return t.at + offset
		}
	}
	return 0
}

func (t table) follow(position int) table {
	if *t.visits++; *t.visits > len(t.buffer) {
		panic(errDamaged)
	}
	return table{t.buffer, position + int(le.Uint32(t.buffer[position:])), t.visits}
}

func (t table) child(number int) (table, bool) {
	if position := t.field(number); position != 0 {
		return t.follow(position), true
	}
	return table{}, false
}

// vector gives the position and number of a field's elements, which must lie inside the buffer.
func (t table) vector(number, elementBytes int) (at, n int) {
	v, ok := t.child(number)
	if !ok {
		return 0, 0
	}
	if at, n = v.at+4, int(le.Uint32(t.buffer[v.at:])); n > (len(t.buffer)-at)/elementBytes {
		panic(errDamaged)
	}
	return at, n
}

// pairs vets a vector of custom metadata.
func (t table) pairs(number int) {
	for at, n := t.vector(number, 4); n > 0; at, n = at+4, n-1 {
		t.follow(at)
	}
}

func (t table) schema() {
	t.fields(1, 0)
	t.pairs(2)
}

func (t table) fields(number, depth int) {
	for at, n := t.vector(number, 4); n > 0; at, n = at+4, n-1 {
		if depth > maxDepth {
			panic(errDeep)
		}
		field := t.follow(at)
		field.pairs(6)
		field.fields(5, depth+1)
	}
}

// batch vets the counts of buffers that columns of views claim.
func (t table) batch() {
	t.vector(1, 16)
	_, buffers := t.vector(2, 16)
	for at, n := t.vector(4, 8); n > 0; at, n = at+8, n-1 {
		if le.Uint64(t.buffer[at:]) > uint64(buffers) {
			panic(errDamaged)
		}
	}
}
