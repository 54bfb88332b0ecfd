package inclusion

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// Read returns a plain column under a reading, without a scan. Its slot can be scanned at once. Unless a search has
// returned the same column, its profile has no more than the counts of rows and NULLs.
func (c *Catalog) Read(base *Column, r reading.Reading) *Column {
	derived := base.derive(r)
	c.register(base.Table)
	return derived
}

// derive touches only the column's own table, so several tables can be worked on at a time.
func (c *Column) derive(r reading.Reading) *Column {
	if r.IsPlain() {
		return c
	}
	if at := slices.IndexFunc(c.readings, func(d *Column) bool { return d.Reading == r }); at >= 0 {
		return c.readings[at]
	}
	t := c.Table
	d := &Column{Table: t, Position: c.Position, Slot: t.Slots(), Base: c, Reading: r, id: -1, isTrial: true}
	d.Profile = column.Profile{Name: c.Name, Type: r.Type(c.IsList()), Rows: c.Rows, Nulls: c.Nulls}
	c.readings, t.derived = append(c.readings, d), append(t.derived, d)
	return d
}

// register gives IDs to the table's new derived columns.
func (c *Catalog) register(t *Table) {
	for _, d := range t.derived {
		if d.id < 0 {
			d.id, c.columns = int32(len(c.columns)), append(c.columns, d)
		}
	}
}

// Plain returns the column that c is a reading of, or else c.
func (c *Column) Plain() *Column { return cmp.Or(c.Base, c) }

// notation is empty unless the column's reader made values that differ from the characters in the file.
func (c *Column) notation() string { return c.Table.Source.Columns[c.Position].Notation }

// written returns the column's cells as they are in the file, for a column that has a notation.
func (c *Column) written() *Column { return c.derive(reading.Reading{Written: true}) }

// sampleWritten gives the written forms of the columns a sample, from the first rows, unless they have a profile.
func (c *Catalog) sampleWritten(ctx context.Context, columns []*Column) error {
	const rows = 2048
	var unread []*Column
	for _, col := range columns {
		if written := c.Read(col, reading.Reading{Written: true}); written.Sketch == nil {
			unread = append(unread, written)
		}
	}
	return eachTableOf(ctx, c, "Respelling", unread, tableOfColumn, func(ctx context.Context, t *Table, columns []*Column) error {
		p := profiling{catalog: c, columns: columns, isSample: true}
		if err := t.Head(ctx, rows, slotsOf(columns), p.newSink); err != nil {
			return err
		}
		seen, err := p.finish()
		for _, col := range columns {
			col.isTrial = seen < t.Rows
		}
		return err
	})
}

// sample returns some of the column's distinct values as a reading sees them, and whether those are all. It has none
// for a type that no reading applies to.
func (c *Column) sample() (texts [][]byte, isWhole bool) {
	switch {
	case strings.HasPrefix(c.Type, "BLOB") && len(c.examples) > 0:
		blobs := reading.Vector(c.examples)
		blobs.Type = &column.Type{Kind: column.Blob}
		hex := (&reading.Reader{Reading: reading.Reading{TrimEnd: true}}).Read(&blobs)
		for i := range hex.Len {
			texts = append(texts, hex.Raw(i))
		}
	case c.Family() == column.Float && c.HoldsOnlyIntegers():
		least, greatest := c.Range()
		hashes := inplace.Hashes(c.Sketch)
		if max(-least, greatest) >= 1<<62 {
			return nil, false
		}
		for _, h := range hashes[:min(len(hashes), column.MostExamples)] {
			texts = append(texts, strconv.AppendInt(nil, canon.Unhash(h), 10))
		}
	default:
		texts = c.examples
	}
	return texts, !c.isTrial && c.IsExact && int64(len(texts)) == c.Distinct
}

// try profiles a derived column on a sample of the cells that it reads. If the sample has them all, no scan is needed.
func (c *Catalog) try(derived *Column, sample [][]byte, isWhole bool) error {
	if derived.Sketch != nil {
		return nil
	}
	cells := reading.Vector(sample)
	p := profiling{catalog: c, columns: []*Column{derived}, isSample: true}
	if err := p.newSink()([]column.Vector{(&reading.Reader{Reading: derived.Reading}).Read(&cells)}); err != nil {
		return err
	}
	if _, err := p.finish(); err != nil {
		return err
	}
	// How many items the rows have is not known from their distinct cells.
	derived.isTrial = !isWhole || derived.Reading.Separator != ""
	if !derived.isTrial {
		cellsOf := derived.cells()
		derived.Rows, derived.Nulls = cellsOf.Rows, cellsOf.Nulls
	}
	return nil
}

// cells returns the column that a derived one takes its steps from: the plain one, or its written form.
func (c *Column) cells() *Column {
	return c.Plain().derive(reading.Reading{Written: c.Reading.Written})
}

// suggest lists the readings that make a difference to a sample of a plain column, each tried on that sample.
func (c *Catalog) suggest(base *Column, assumed reading.Reading) ([]*Column, error) {
	var found []*Column
	starts := []*Column{base}
	if base.hasWrittenForm() {
		starts, found = append(starts, base.written()), append(found, base.written())
	}
	for _, cells := range starts {
		if !cells.mayBeRespelled() {
			continue
		}
		sample, isWhole := cells.sample()
		for _, r := range reading.Suggest(sample, assumed) {
			r.Written = cells.Reading.Written
			if !cells.suits(r) {
				continue
			}
			derived := base.derive(r)
			if err := c.try(derived, sample, isWhole); err != nil {
				return nil, err
			}
			if derived.Distinct > 0 {
				found = append(found, derived)
			}
		}
	}
	return found, nil
}

// hasWrittenForm reports whether a reader gave a type to the column's text, which may have been meant as text.
func (c *Column) hasWrittenForm() bool {
	return c.notation() != "" && c.Family() != column.Text && c.Family() != column.Bool && c.Distinct > 0
}

// mayBeRespelled leaves out prose, and numbers that cannot be dates such as 20240131.
func (c *Column) mayBeRespelled() bool {
	if c.Family() == column.Float {
		least, greatest := c.Range()
		return least < 3e7 && greatest > 1e7
	}
	const longestKey, mostWords = 60, 8
	bytes, spaces := 0, 0
	for _, text := range c.examples {
		bytes += len(text)
		for i := 1; i < len(text); i++ {
			if text[i-1] == ' ' && text[i]|0x20-'a' < 26 {
				spaces++
			}
		}
	}
	isProse := bytes > longestKey*len(c.examples) && spaces > mostWords*len(c.examples)
	return len(c.examples) > c.longExamples && !isProse
}

// suits reports whether a reading that a sample of these cells suggests makes sense for their type.
func (c *Column) suits(r reading.Reading) bool {
	switch {
	case r.Separator != "" && c.IsList():
		return false
	case c.Reading.Written:
		return r.Separator != "" || r == reading.Reading{Written: true, Trim: r.Trim} // the reader has seen to the forms
	case c.Family() == column.Float:
		return r == reading.Reading{Form: reading.Date}
	case strings.HasPrefix(c.Type, "BLOB"):
		_, longest := c.Lengths()
		return r == reading.Reading{Form: reading.UUID} && longest == 16
	}
	return true
}
