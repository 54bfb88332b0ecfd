package arrowio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// fileMagic starts a file, where it is padded to 8 bytes and followed by a stream.
const fileMagic = "ARROW1"

// ReadIPC reads the Arrow IPC stream format, or the file format (Feather), from
// start to end. The caller releases the reader.
func ReadIPC(r io.Reader) (_ array.RecordReader, err error) {
	defer catch(&err)
	buffered := bufio.NewReader(r)
	var stream io.Reader = buffered
	if start, _ := buffered.Peek(8); bytes.HasPrefix(start, []byte(fileMagic)) {
		_, _ = buffered.Discard(len(start))
		stream = wholeFile{buffered}
	}
	records, err := ipc.NewReader(stream)
	if err != nil {
		return nil, fmt.Errorf("not Arrow IPC data: %w", err)
	}
	return records, nil
}

// A stream may simply stop after any batch, but the one in a file has an end
// marker and a footer behind it. Meeting the end therefore means truncation.
type wholeFile struct{ io.Reader }

func (f wholeFile) Read(p []byte) (int, error) {
	n, err := f.Reader.Read(p)
	if errors.Is(err, io.EOF) {
		err = errors.New("the Arrow file is truncated")
	}
	return n, err
}
