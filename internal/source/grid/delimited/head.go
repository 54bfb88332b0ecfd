package delimited

import (
	"bytes"
	"context"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// readHead reads enough rows to judge the layout by, and settles for fewer the longer they are.
func readHead(ctx context.Context, open Opener, head []byte, skip *int) (_ []byte, ended bool, err error) {
	r, err := open(ctx)
	if err != nil {
		return nil, false, err
	}
	defer r.Close()
	var skipped int64
	if skip != nil {
		skipped = int64(*skip)
	}
	for {
		head, ended, err = fill(r, head)
		if err != nil || ended {
			return head, ended, err
		}
		found := countLines(bytes.TrimLeft(head, "\r\n"))
		whole := countUnquotedLines(bytes.TrimLeft(head, "\r\n"))
		switch {
		case whole-skipped >= maxTitleRows, whole-skipped >= 4 && len(head) >= blockBytes,
			found-skipped >= 2 && len(head) >= 8*blockBytes, found > 0 && len(head) >= grid.MaxRowBytes:
			return head, false, nil
		case len(head) >= grid.MaxRowBytes:
			return nil, false, errLongLine(1)
		}
		head = grow(head)
	}
}

// countUnquotedLines leaves out the lines of cells that have many. A stray quote makes it count too few.
func countUnquotedLines(data []byte) (n int64) {
	inside := false
	for piece := range bytes.SplitSeq(data, []byte{'"'}) {
		if !inside {
			n += countLines(piece)
		}
		inside = !inside
	}
	return n
}

func afterLine(b []byte) []byte {
	i := bytes.IndexAny(b, "\r\n")
	switch {
	case i < 0:
		return nil
	case bytes.HasPrefix(b[i:], []byte("\r\n")):
		return b[i+2:]
	}
	return b[i+1:]
}
