package arrow

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn/ipccheck"
)

const maxBatchBytes = 8 << 30

// batches is an open IPC file or stream.
type batches struct {
	recordReader
	io.Closer
	batchBytes int64 // allocated for the current batch
	ended      bool
}

type recordReader interface {
	Schema() *arrow.Schema
	Read() (arrow.RecordBatch, error)
}

func openBatches(in *driver.Input) (*batches, error) {
	file, closer, err := in.OpenSeekable()
	if err != nil {
		return nil, err
	}
	size := file.Size()
	b := &batches{Closer: closer}
	allocator := &arrowcolumn.BoundedAllocator{Limit: maxBatchBytes, Check: func(buffer int64) error {
		b.batchBytes += buffer
		if err := unpack.CheckSize(size, b.batchBytes); err != nil || b.batchBytes <= maxBatchBytes {
			return err
		}
		return fmt.Errorf("a record batch is larger than the limit of %d GiB", maxBatchBytes>>30)
	}}
	// No length in the file can be more than its own.
	options := []ipc.Option{ipc.WithAllocator(allocator), ipc.WithBodySizeLimit(size), ipc.WithMetadataSizeLimit(size)}
	var head [6]byte
	b.ended, err = ipccheck.Check(file, size)
	if err == nil {
		_, err = file.ReadAt(head[:], 0)
	}
	if err == nil && string(head[:]) == "ARROW1" {
		b.recordReader, err = ipc.NewFileReader(file, options...)
	} else if err == nil {
		b.recordReader, err = ipc.NewReader(bufio.NewReader(io.NewSectionReader(file, 0, size)), options...)
	}
	if err != nil {
		return nil, errors.Join(damagedArrow(err), closer.Close())
	}
	return b, nil
}

// next returns nil at the end. The batch is never released, so the collector frees it when the last slice is done.
func (b *batches) next() (arrow.RecordBatch, error) {
	b.batchBytes = 0
	batch, err := b.Read()
	switch {
	case err == io.EOF: //nolint:errorlint // a wrapped one is a file that ends too soon
		return nil, nil
	case err != nil:
		return nil, damagedArrow(err)
	}
	batch.Retain()
	return batch, nil
}

func damagedArrow(err error) error {
	return fmt.Errorf("its Arrow data is damaged or cut short: %w", err)
}
