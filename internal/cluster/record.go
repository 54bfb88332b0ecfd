// Package cluster has tables counted where they lie, by an engine such as Spark. That engine knows nothing of keys.
//
// The Driver runs the search, and asks for rounds. In a round the engine runs Work on each partition of some tables,
// brings the records with the same slot together, runs Reduce on those, and hands the Driver the result. All three
// speak in records, over pipes. python/src/gbkmv/spark/_rounds.py is the other end.
package cluster

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"

	"github.com/gbkmv/gbkmv/internal/version"
)

// A record is a slot, a member and a length, as 8 bytes each with the lowest first, and then so many bytes.
//
// Of a part, the slot numbers its task in the round. Of a run of tuples, it numbers the range, and the member is the
// set. A negative slot is the complement of an order's number, and its member counts the rows that were read for that.
type record struct {
	slot, member int64
	data         []byte
}

func (r record) write(w io.Writer) error {
	err := binary.Write(w, binary.LittleEndian, [3]int64{r.slot, r.member, int64(len(r.data))})
	if err == nil {
		_, err = w.Write(r.data)
	}
	return err
}

// readRecord returns io.EOF where the records end.
func readRecord(r io.Reader) (record, error) {
	var head [3]int64
	if err := binary.Read(r, binary.LittleEndian, &head); err != nil {
		return record{}, err
	}
	if head[2] < 0 || head[2] >= 1<<31 { // which is also the most that Spark holds in a cell
		return record{}, fmt.Errorf("a record cannot have %d bytes", head[2])
	}
	data := make([]byte, head[2])
	if _, err := io.ReadFull(r, data); err != nil {
		return record{}, io.ErrUnexpectedEOF
	}
	return record{head[0], head[1], data}, nil
}

// writeList writes a record with a header and the number of records that follow, and then those.
func writeList(w io.Writer, header []byte, items [][]byte) error {
	err := record{member: int64(len(items)), data: header}.write(w)
	for i := 0; err == nil && i < len(items); i++ {
		err = record{data: items[i]}.write(w)
	}
	return err
}

// readList reads a list. It hands on the records after the header.
func readList(r io.Reader, take func(record) error) (header []byte, err error) {
	first, err := readRecord(r)
	for left := first.member; err == nil && left > 0; left-- {
		var item record
		if item, err = readRecord(r); err == nil {
			err = take(item)
		}
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return first.data, err
}

// An instruction is the first record of Work and Reduce. Its value is in Go's own encoding, so both ends must have one version.
func encodeInstruction(value any) ([]byte, error) {
	var data bytes.Buffer
	encoder := gob.NewEncoder(&data)
	err := errors.Join(encoder.Encode(version.String), encoder.Encode(value))
	return data.Bytes(), err
}

func readInstruction(r io.Reader, value any) error {
	first, err := readRecord(r)
	if err != nil {
		return fmt.Errorf("the driver's instruction is missing: %w", err)
	}
	decoder := gob.NewDecoder(bytes.NewReader(first.data))
	var drivers string
	if err := decoder.Decode(&drivers); err != nil || drivers != version.String {
		return fmt.Errorf("this executor has gbkmv %s, and the driver has %q: install one version on all machines", version.String, drivers)
	}
	return decoder.Decode(value)
}
