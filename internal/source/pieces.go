package source

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/leaves"
)

// A Piece is some rows of a table, such as those of one file.
type Piece = driver.Piece

// settings spells the options that decide what is read from a file.
func (o Options) settings() string {
	text, _ := json.Marshal([]any{ // strings and numbers
		o.Delimiter, o.Quote, o.Header, o.Encoding, o.Decimal, o.DateOrder, o.Skip, o.HeaderRows, o.Footer, o.RowNames, o.Nulls,
	})
	return string(text)
}

// Pieces returns the pieces of a table that was opened with a Memory: at least one, in the order of their rows. Two
// equal pieces have the same rows if their tables have the same reading.
func (t *Table) Pieces() (pieces []Piece, reading string) {
	plain := t
	for plain.closed != nil {
		plain = plain.closed
	}
	pieces, reading = plain.content.ListPieces()
	if pieces == nil {
		all := Piece{Bytes: t.Bytes}
		inputs := plain.parts
		if plain.input != nil {
			inputs = []*driver.Input{plain.input}
		}
		for _, in := range inputs {
			own := in.Piece()
			all.Stamps = append(all.Stamps, own.Stamps...)
			all.Reading += own.Reading
		}
		if inputs == nil {
			all.Stamps = []string{""}
		}
		pieces = []Piece{all}
	}
	if plain.input != nil && slices.ContainsFunc(plain.input.Views, func(v driver.View) bool { return v.Name == t.content.Name }) {
		pieces[0].Stamps = []string{""} // a view may depend on the clock
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s %q %s", t.set.session.Settings, t.content.Entry, reading)
	for i, c := range t.Columns {
		// The value of a folder is spelled with those of all other files, and a piece has its own.
		if strings.HasSuffix(c.Expression, "[CAST(file_index AS BIGINT) + 1]") || t.content.Reader != nil && i < len(plain.Columns) {
			c.Expression = ""
		}
		fmt.Fprintf(&text, "%q %d", []string{c.Name, c.Type, c.Notation, c.Expression}, c.Number)
	}
	return pieces, text.String()
}

// Memory is that of the options which the table was opened with.
func (t *Table) Memory() driver.Memory { return t.set.opts.Memory }

// Only returns a table for scanning, with just the rows of some of the table's pieces. Those of a provisional table
// are scanned by its guessed types, and its ScanFirst then says which of those were wrong.
func (t *Table) Only(ctx context.Context, pieces []int) (*Table, error) {
	only := &Table{Name: t.Name, Path: t.Path, Columns: t.Columns, Bytes: t.Bytes, set: t.set, content: t.content, label: t.label, fields: t.fields}
	only.keepsGuess = t.IsProvisional()
	var err error
	switch {
	case t.closed != nil:
		only.closed, err = t.closed.Only(ctx, pieces)
		return only, err
	case len(pieces) >= len(t.content.Pieces) && !only.keepsGuess:
		return t, nil
	}
	only.content, err = t.content.Only(ctx, pieces)
	if err != nil {
		return nil, t.failure(ctx, err)
	}
	if only.content.Reader != nil {
		return only, nil
	}
	expressions := map[string]string{}
	for _, c := range only.content.Columns {
		expressions[c.Name] = c.Expression
	}
	only.Columns = slices.Clone(t.Columns)
	for i, c := range t.Columns {
		only.Columns[i].Expression = expressions[c.Name]
	}
	return only, nil
}

// Outline is the scan that WithFields makes. Its result is for WithOutlines.
func (t *Table) Outline(ctx context.Context, positions []int) ([]byte, error) {
	outlines, err := t.outline(ctx, positions)
	if err != nil {
		return nil, err
	}
	return leaves.OutlineBytes(outlines)
}

// Outlined are the arguments with which WithOutlines gives the same fields again.
type Outlined struct {
	Positions []int
	Outline   []byte
}

// WithOutlines is WithFields for a table whose pieces have each been outlined.
func (t *Table) WithOutlines(positions []int, parts ...[]byte) (*Table, *Outlined, error) {
	outlines := make([]leaves.Outline, len(positions))
	for _, part := range parts {
		if err := leaves.MergeOutlines(outlines, part); err != nil {
			return nil, nil, err
		}
	}
	merged, err := leaves.OutlineBytes(outlines)
	return t.withOutlines(positions, outlines), &Outlined{positions, merged}, err
}

// IsInPieces reports whether the table has more than one piece.
func (t *Table) IsInPieces() bool { return len(t.content.Pieces) > 1 }
