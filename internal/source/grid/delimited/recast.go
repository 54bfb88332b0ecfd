package delimited

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A recast rewrites, line by line as they are read, rows that no dialect describes into rows that one does. The
// tokenizer thus stays as simple and quick as plain CSV allows.
type recast struct {
	// delimiter stands between the rewritten fields.
	delimiter byte
	// rewrite appends a line to a buffer. Neither has the line's end.
	rewrite func(to, line []byte) []byte
	// note tells the user of a recast that was not asked for.
	note grid.Note

	// separator is the file's own delimiter, if it has one.
	separator string
	// fieldsSQL, if set, spells the list of a line's fields in SQL, where read_csv cannot cut them.
	fieldsSQL func(quote func(string) string) string
	// escapes says that a backslash takes the meaning from a delimiter or a line end, and metEscape that one has.
	escapes   bool
	metEscape atomic.Bool
	// tabWidth is the distance between tab stops where fields lie between fixed places, and metTab says that it mattered.
	tabWidth int
	metTab   atomic.Bool
}

// unitSeparator is the control character that was made for the purpose, and that text does not hold.
const unitSeparator = 0x1F

func (r *recast) over(open Opener) Opener {
	return func(ctx context.Context) (io.ReadCloser, error) {
		text, err := open(ctx)
		if err != nil {
			return nil, err
		}
		return struct {
			io.Reader
			io.Closer
		}{r.reader(text), text}, nil
	}
}

func (r *recast) reader(text io.Reader) io.Reader {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), grid.MaxRowBytes)
	lines.Split(splitLine)
	if r.escapes {
		lines.Split(splitEscapedLine)
	}
	return &recastReader{recast: r, lines: lines}
}

type recastReader struct {
	*recast
	lines   *bufio.Scanner
	buffer  []byte
	pending []byte
}

func (r *recastReader) Read(p []byte) (int, error) {
	if len(r.pending) == 0 {
		r.buffer = r.buffer[:0]
		for len(r.buffer) < 32<<10 && r.lines.Scan() {
			r.buffer = append(r.rewrite(r.buffer, r.lines.Bytes()), '\n')
		}
		r.pending = r.buffer
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	switch err := r.lines.Err(); {
	case len(r.buffer) > 0:
		return n, nil
	case errors.Is(err, bufio.ErrTooLong):
		return 0, fmt.Errorf("a line is longer than the limit of %d MiB", grid.MaxRowBytes>>20)
	case err != nil:
		return 0, err
	}
	return 0, io.EOF
}

// splitLine is bufio.ScanLines for line ends of all three kinds.
func splitLine(data []byte, ended bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end >= 0 && (ended || end+1 < len(data)):
		return len(data) - len(afterLine(data)), data[:end], nil
	case ended && len(data) > 0:
		return len(data), data, nil
	}
	return 0, nil, nil
}

// chooseRecast returns nil for text that the dialect describes. fit is the rows' agreement under that.
func chooseRecast(head []byte, ended bool, d dialect, fit float64, opts Options) *recast {
	if last := bytes.LastIndexAny(head, "\r\n"); !ended && last > 0 {
		head = head[:last]
	}
	switch {
	case opts.Separator != "":
		return separatedBy(opts.Separator, opts.Quote)
	case opts.Aligned:
		r, _ := lineUp(tableLines(head, len(head)))
		return r
	case opts.Escapes:
		return escaped(d.delimiter)
	case opts.Quote == 0 && hasEscapes(head, d):
		return escaped(d.delimiter).guessed(opts)
	case opts.Delimiter != 0:
		return nil
	}
	if separator := longDelimiter(head, d.delimiter, fit); separator != "" {
		r := separatedBy(separator, opts.Quote)
		if !isPlainSeparator(separator) {
			r.note = grid.Notef(grid.AboutDelimiter, "was cut into columns at %q; to read it as one, give %s", separator, opts.Spelling.Of("Delimiter", "tab"))
		}
		return r
	}
	if fit >= goodFit && !d.hidesColumns(head) {
		return nil
	}
	lines := tableLines(head, len(head))
	r, isSure := lineUp(slices.Clone(lines))
	if !isSure || fit >= goodFit && !r.keepsTabFields(lines) {
		return nil
	}
	otherwise := "read it as one"
	if slices.ContainsFunc(lines, hasTab) {
		otherwise = "cut it only at its tabs"
	}
	r.note = grid.Notef(grid.AboutDelimiter, "was read as columns lined up with spaces; to %s, give %s", otherwise, opts.Spelling.Of("Delimiter", "tab"))
	return r
}

// tableLines returns some first lines of the table, without comments or a title above them, or small print below.
func tableLines(head []byte, limit int) (lines [][]byte) {
	var other [][]byte // the longest stretch so far between empty lines
	for ; len(head) > 0 && len(lines) < limit; head = afterLine(head) {
		_, line, _ := splitLine(head, true)
		switch {
		case len(bytes.TrimSpace(line)) > 0:
			lines = append(lines, line)
		case len(lines) > len(other):
			other = lines
			fallthrough
		default:
			lines = nil
		}
	}
	if len(other) > len(lines) {
		lines = other
	}
	comments := slices.IndexFunc(lines, func(line []byte) bool { return line[0] != '#' })
	return lines[max(0, comments):]
}
