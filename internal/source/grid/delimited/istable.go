package delimited

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"
)

// IsTable reports whether the first rows have the shape of a table, and not that of prose, a list or a log.
func (f *File) IsTable(ctx context.Context) bool {
	width := len(f.Sheet.Headers)
	if width < 2 {
		return false
	}
	r, err := f.open(ctx)
	if err != nil {
		return false
	}
	defer r.Close()
	_, err = io.CopyN(io.Discard, r, f.offset)
	head, _ := io.ReadAll(io.LimitReader(r, 32<<10)) // an error comes again when the table is read
	rows, _ := f.sample(head[:f.guessFooter(head, " \r\n")], judgedRows)
	if len(rows) == 0 {
		return err == nil && !slices.ContainsFunc(f.Sheet.Names(), func(name string) bool { return name == "" || strings.Contains(name, " ") })
	}
	var regular, sentences int
	for _, r := range rows {
		if len(r.cells) >= f.width && len(r.cells) <= width+1 {
			regular++
		}
		if !r.quoted && bytes.Contains(head[r.start:r.end], []byte{f.delimiter, ' '}) && (f.delimiter == ',' || f.delimiter == ';') {
			sentences++
		}
	}
	// In prose a space follows a comma, and no column is all numbers.
	isProse := 2*sentences >= len(rows) && f.Header != Proved && (len(f.typed) == 0 || f.Header == NoHeader && !f.keyed)
	isLog := f.Header == NoHeader && width == 2 && !slices.ContainsFunc(rows, func(r row) bool { return bytes.Count(r.cells[len(r.cells)-1], []byte{' '}) < 3 })
	isList := f.opts.recast != nil && f.opts.recast.separator == "" && len(f.typed) == 0 && len(rows) < 10
	return 10*(regular+len(rows)/10) >= 9*len(rows) && !isProse && !isLog && !isList
}
