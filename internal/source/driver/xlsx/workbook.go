// Package xlsx streams the sheets of an Excel workbook as CSV.
//
// It gives what a cell holds, not what it shows: every digit of a number, and a date in ISO form. Libraries stream
// one or the other, formatted text or raw numbers without the styles that make them dates, and so cannot do that.
package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// maxIndexBytes bounds each of the parts that are parsed whole, and maxSharedBytes the text that cells share.
const (
	maxIndexBytes  = 32 << 20
	maxSharedBytes = 1 << 30
)

// A Workbook is an open xlsx file.
type Workbook struct {
	// Sheets lists the worksheets, hidden ones included.
	Sheets []string

	archive  *unpack.Zip
	size     int64                // compressed
	parts    map[string]*zip.File // by partKey
	sheets   map[string]string    // the part of each
	from1904 bool
	styles   []style
	shared   []byte
	ends     []uint32 // of each string in shared
}

// Open reads a workbook's index, styles and shared text.
func Open(ctx context.Context, file string) (*Workbook, error) {
	archive, err := unpack.OpenZip(file)
	if err != nil {
		return nil, err
	}
	w := newWorkbook(archive)
	if err := w.load(ctx); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

// Close closes the file.
func (w *Workbook) Close() error { return w.archive.Close() }

func newWorkbook(archive *unpack.Zip) *Workbook {
	w := &Workbook{archive: archive, size: archive.Size, parts: map[string]*zip.File{}, sheets: map[string]string{}}
	for _, part := range archive.File {
		w.parts[partKey(part.Name)] = part
	}
	return w
}

func (w *Workbook) load(ctx context.Context) error {
	if err := unpack.CheckSize(w.size, w.archive.Expanded()); err != nil {
		return err
	}
	main := w.mainPart()
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := w.parse(main, &book); err != nil {
		return err
	}
	if len(book.Sheets) == 0 {
		return errors.New("is an Office document with no sheets; save its tables as xlsx or CSV")
	}
	links, err := w.linksOf(main)
	if err != nil {
		return err
	}
	w.from1904 = book.Properties.From1904
	worksheets := map[string]string{}
	for _, link := range links {
		var err error
		switch target := link.Target; link.Type {
		case "worksheet":
			worksheets[link.ID] = target
		case "styles":
			err = w.loadStyles(target)
		case "sharedStrings":
			err = w.loadShared(ctx, target)
		}
		if err != nil {
			return err
		}
	}
	for _, sheet := range book.Sheets {
		if target, ok := worksheets[sheet.ID]; ok {
			w.Sheets, w.sheets[sheet.Name] = append(w.Sheets, sheet.Name), target
		}
	}
	return nil
}

func (w *Workbook) open(name string) (io.ReadCloser, error) {
	if part := w.parts[partKey(name)]; part != nil {
		return part.Open()
	}
	return nil, fmt.Errorf("the workbook lacks its part %s", name)
}

func (w *Workbook) parse(name string, into any) error {
	r, err := w.open(name)
	if err != nil {
		return err
	}
	defer r.Close()
	if err := xml.NewDecoder(&unpack.Guard{Reader: r, Limit: maxIndexBytes}).Decode(into); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// stream calls visit with each token of a part.
func (w *Workbook) stream(ctx context.Context, name string, visit func(*scanner) error) error {
	r, err := w.open(name)
	if err != nil {
		return err
	}
	defer r.Close()
	guard := &unpack.Guard{Reader: r, Limit: grid.MaxRowBytes}
	token := &scanner{reader: bufio.NewReaderSize(guard, 64<<10)}
	for n, depth := 0, 0; ; n++ {
		guard.Pass()
		err := token.next()
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("%s is cut short", name)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		case n%4096 == 0 && ctx.Err() != nil:
			return ctx.Err()
		case token.kind == startToken:
			depth++
		case token.kind == endToken:
			depth--
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

// A textRun gathers the text of a string or a cell, less the phonetic guide that Japanese text may carry.
type textRun struct {
	text             []byte
	inside, phonetic bool
}

func (r *textRun) visit(token *scanner) error {
	switch token.kind {
	case startToken:
		r.inside = string(token.name) == "t" || string(token.name) == "v"
		r.phonetic = r.phonetic || string(token.name) == "rPh"
	case endToken:
		r.inside = false
		r.phonetic = r.phonetic && string(token.name) != "rPh"
	case textToken:
		if r.inside && !r.phonetic {
			r.text = append(r.text, token.data...)
		}
	}
	if len(r.text) > grid.MaxRowBytes {
		return fmt.Errorf("a cell is longer than the limit of %d MiB", grid.MaxRowBytes>>20)
	}
	return nil
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// take returns the text so far, valid until the next visit, and starts anew.
func (r *textRun) take() []byte {
	text := r.text
	r.text = r.text[:0]
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	return escapedCharacter.ReplaceAllFunc(text, func(escape []byte) []byte {
		code, _ := strconv.ParseUint(string(escape[2:6]), 16, 16) // the pattern has checked it
		return []byte(string(rune(code)))
	})
}

func (w *Workbook) loadShared(ctx context.Context, name string) error {
	var run textRun
	return w.stream(ctx, name, func(token *scanner) error {
		if token.kind == endToken && string(token.name) == "si" {
			w.shared = append(w.shared, run.take()...)
			w.ends = append(w.ends, uint32(len(w.shared)))
			if len(w.shared)+4*len(w.ends) > maxSharedBytes {
				return fmt.Errorf("its distinct text is beyond the limit of %d MiB; export it as CSV", maxSharedBytes>>20)
			}
		}
		return run.visit(token)
	})
}
