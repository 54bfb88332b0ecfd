package arrowio

import (
	"bytes"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn/ipccheck"
)

const fileMagic = "ARROW1"

// batchLimit is the largest batch that ReadIPC takes. It keeps a damaged length
// from asking for all the memory there is.
const batchLimit = 4 << 30

var limits = []ipc.Option{ipc.WithBodySizeLimit(batchLimit), ipc.WithAllocator(&arrowcolumn.BoundedAllocator{Limit: batchLimit})}

// ReadIPC reads the Arrow IPC stream format or the file format (Feather). A file
// is indexed at its end, so one that cannot seek is first read into memory. The
// caller releases the reader.
func ReadIPC(r io.Reader) (records array.RecordReader, err error) {
	defer catch(&err)
	start := make([]byte, len(fileMagic))
	n, err := io.ReadFull(r, start)
	if err == nil {
		whole := io.MultiReader(bytes.NewReader(start[:n]), r)
		if string(start) == fileMagic {
			records, err = readFile(r, whole)
		} else {
			records, err = ipc.NewReader(ipccheck.Stream(whole), limits...)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("not whole Arrow IPC data: %w", err)
	}
	return records, nil
}

func readFile(r, whole io.Reader) (array.RecordReader, error) {
	seeker, ok := r.(ipc.ReadAtSeeker)
	if ok {
		at, err := seeker.Seek(0, io.SeekCurrent) // a pipe has the method, and fails
		ok = err == nil && at == int64(len(fileMagic))
	}
	if !ok {
		data, err := io.ReadAll(whole)
		if err != nil {
			return nil, err
		}
		seeker = bytes.NewReader(data)
	}
	size, err := seeker.Seek(0, io.SeekEnd)
	if err == nil {
		_, err = ipccheck.Check(seeker, size)
	}
	if err != nil {
		return nil, err
	}
	file, err := ipc.NewFileReader(seeker, limits...)
	if err != nil {
		return nil, err
	}
	return array.ReaderFromIter(file.Schema(), func(yield func(arrow.RecordBatch, error) bool) {
		defer file.Close()
		for i := range file.NumRecords() {
			if batch, err := batchAt(file, i); !yield(batch, err) || err != nil {
				return
			}
		}
	}), nil
}

func batchAt(file *ipc.FileReader, i int) (_ arrow.RecordBatch, err error) {
	defer catch(&err)
	return file.RecordBatchAt(i)
}
