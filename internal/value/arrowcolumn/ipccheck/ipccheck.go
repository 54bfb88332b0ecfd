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
	// continuation comes before the length of a message, except from older writers.
	continuation = 0xFFFFFFFF
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("its metadata is not valid")
	errDeep    = errors.New("its schema nests deeper than the limit of 64 levels")
)

// Check vets an IPC file or stream, and reports whether it is properly ended. A stream need not be.
func Check(r io.ReaderAt, size int64) (ended bool, err error) {
	defer recoverDamage(&err)
	d := data{r, size, new(vetter)}
	if string(d.read(0, 6)) != "ARROW1" {
		for at := int64(0); at < size; {
			at = d.message(at)
			if at < 0 {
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
		d.schema(schema)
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

// recoverDamage turns a panic into an error. Go checks the bounds of every read of metadata, so a panic means that an
// offset is wrong.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err, _ = cause.(error)
		if !errors.Is(*err, errDeep) && !errors.Is(*err, io.ErrUnexpectedEOF) {
			*err = errDamaged
		}
	}
}

type data struct {
	io.ReaderAt
	size int64
	*vetter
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
	at += 4
	if length == continuation {
		length, at = int64(le.Uint32(d.read(at, 4))), at+4
	}
	if length == 0 {
		return -1
	}
	body := d.vet(d.read(at, length))
	if body > uint64(d.size) {
		panic(io.ErrUnexpectedEOF)
	}
	return at + length + int64(body)
}
