package inclusion

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// sampleWritten gives the written forms of the columns a sample, from the first rows, unless they have facts.
func (f *Finder) sampleWritten(ctx context.Context, columns []*Column) error {
	const rows = 2048
	var unread []*Column
	for _, col := range columns {
		if written := col.Written(); written.Sketch == nil {
			unread = append(unread, written)
		}
	}
	return f.profile(ctx, unread, rows)
}

// sampleOf returns some of the column's distinct values as a reading sees them, and whether those are all. It has none
// for a type that no reading applies to.
func sampleOf(c *Column) (texts [][]byte, isWhole bool) { return firstOf(c, math.MaxInt) }

// firstOf is sampleOf with at most so many values.
func firstOf(c *Column, most int) (texts [][]byte, isWhole bool) {
	switch {
	case strings.HasPrefix(c.Type, "BLOB") && len(c.Examples) > 0:
		blobs := reading.Vector(c.Examples)
		blobs.Type = &column.Type{Kind: column.Blob}
		hex := (&reading.Reader{Reading: reading.Of(reading.Step{Op: reading.TrimEnd})}).Read(&blobs)
		for i := range hex.Len {
			texts = append(texts, hex.Raw(i))
		}
	case c.Family() == column.Float && c.HoldsOnlyIntegers():
		least, greatest := c.Range()
		hashes := inplace.Hashes(c.Sketch)
		if max(-least, greatest) >= 1<<62 {
			return nil, false
		}
		hashes = hashes[:min(len(hashes), column.MostExamples, most)]
		texts = make([][]byte, len(hashes))
		digits := make([]byte, 0, len(hashes)*(2+int(math.Log10(1+max(-least, greatest)))))
		for i, h := range hashes {
			start := len(digits)
			digits = strconv.AppendInt(digits, canon.Unhash(h), 10)
			texts[i] = slices.Clip(digits[start:])
		}
	default:
		texts, _ = c.Texts()
	}
	texts = texts[:min(most, len(texts))]
	return texts, !c.IsTrial && c.IsExact && int64(len(texts)) == c.Distinct
}

// try describes a derived column by a sample of the cells that it reads. If the sample has them all, no scan is needed.
func (f *Finder) try(derived *Column, sample [][]byte, isWhole bool) error {
	if derived.Sketch != nil {
		return nil
	}
	facts, err := catalog.Describe(derived.Name, derived.Type, derived.Reading, sample, f.Tables.Detail)
	if err != nil {
		return err
	}
	// How many items the rows have is not known from their distinct cells.
	isTrial := !isWhole || derived.Reading.Separator != ""
	if !isTrial {
		facts.Rows, facts.Nulls = derived.Start().Rows, derived.Start().Nulls
	}
	derived.Learn(facts, isTrial)
	return nil
}

// suggest lists the readings that make a difference to a sample of a plain column, each tried on that sample.
func (f *Finder) suggest(base *Column, assumed reading.Reading) ([]*Column, error) {
	var found []*Column
	starts := []*Column{base}
	if hasWrittenForm(base) {
		starts = append(starts, base.Written())
		found = append(found, base.Written())
	}
	for _, cells := range starts {
		if !mayBeRespelled(cells) {
			continue
		}
		sample, isWhole := sampleOf(cells)
		for _, r := range reading.Suggest(sample, assumed) {
			r.Written = cells.Reading.Written
			if !suits(cells, r) {
				continue
			}
			derived := base.Read(r)
			if err := f.try(derived, sample, isWhole); err != nil {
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
func hasWrittenForm(c *Column) bool {
	return c.Heading().Notation != "" && c.Family() != column.Text && c.Family() != column.Bool && c.Distinct > 0
}

// mayBeRespelled leaves out prose, records in JSON, and numbers that cannot be dates such as 20240131.
func mayBeRespelled(c *Column) bool {
	if c.Family() == column.Float {
		least, greatest := c.Range()
		return least < 3e7 && greatest > 1e7
	}
	const longestKey, mostWords = 60, 8
	bytes := 0
	spaces := 0
	texts, tooLong := c.Texts()
	for _, text := range texts {
		bytes += len(text)
		for i := 1; i < len(text); i++ {
			if text[i-1] == ' ' && text[i]|0x20-'a' < 26 {
				spaces++
			}
		}
	}
	isProse := bytes > longestKey*len(texts) && spaces > mostWords*len(texts)
	return len(texts) > tooLong && !isProse && !c.HoldsRecords()
}

// suits reports whether a reading that a sample of these cells suggests makes sense for their type.
func suits(c *Column, r reading.Reading) bool {
	switch {
	case r.Separator != "" && c.IsList():
		return false
	case c.Reading.Written:
		return r.Separator != "" || r.Steps() == 2 && r.Has(reading.Trim) // the reader has seen to the forms
	case c.Family() == column.Float:
		return r == reading.Reading{Form: reading.Date}
	case strings.HasPrefix(c.Type, "BLOB"):
		_, longest := c.Lengths()
		return r == reading.Reading{Form: reading.UUID} && longest == 16
	}
	return true
}
