// Package snapshot copies the rows that DuckDB hands to an aggregate into an Arrow IPC stream. That carries a table
// from the caller's connection, which an extension cannot query, to a table function.
package snapshot

import (
	"bytes"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// maxBytes is well under the size of DuckDB's largest BLOB.
const maxBytes = 2 << 30

var errTooLarge = fmt.Errorf("the table takes more than %d GiB; COPY it to a Parquet file and name that instead", maxBytes>>30)

// endOfStream is a message of no bytes.
var endOfStream = []byte{0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0}

// A Builder collects rows. The zero value is empty.
type Builder struct {
	schema   *arrow.Schema
	messages [][]byte // a record batch each; never changed, so builders may share them
	bytes    int64
}

// Add copies a batch of rows, given as a struct of their columns.
func (b *Builder) Add(rows *column.Vector) error {
	if b.schema == nil {
		b.schema = arrow.NewSchema(arrowFields(rows.Type.Fields), nil)
	}
	all := make([]int, rows.Len)
	for i := range all {
		all[i] = i
	}
	data, err := gather(arrow.StructOf(b.schema.Fields()...), rows, all)
	if err != nil {
		return err
	}
	payload, err := ipc.GetRecordBatchPayload(array.RecordFromStructArray(array.NewStructData(data), b.schema))
	if err != nil {
		return err
	}
	message, err := encode(payload)
	if err != nil {
		return err
	}
	return b.Merge(&Builder{b.schema, [][]byte{message}, int64(len(message))})
}

// Merge takes in the rows of other, which it only reads.
func (b *Builder) Merge(other *Builder) error {
	if b.schema == nil {
		b.schema = other.schema
	}
	b.messages = append(b.messages, other.messages...)
	b.bytes += other.bytes
	if b.bytes > maxBytes {
		return errTooLarge
	}
	return nil
}

// Bytes returns the stream. With no rows the columns are unknown, and it returns nil.
func (b *Builder) Bytes() ([]byte, error) {
	if b.schema == nil {
		return nil, nil
	}
	head, err := encode(ipc.GetSchemaPayload(b.schema, memory.DefaultAllocator))
	return bytes.Join(append(append([][]byte{head}, b.messages...), endOfStream), nil), err
}

func encode(payload ipc.Payload) ([]byte, error) {
	defer payload.Release()
	var message bytes.Buffer
	_, err := payload.WritePayload(&message)
	return bytes.Clone(message.Bytes()), err // without the buffer's spare room
}
