package catalog

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// An idle column of a large table is one of amounts or of prose. It takes no part in any key, and takes most of the time
// of a scan. A search for keys does without its facts.

var (
	// identifying is in the name of a column that may be an identifier, whatever its values look like. The
	// values of an attribute-value table may be one in some of their rows.
	identifying = regexp.MustCompile(`(?i)(ids?|key|code|no|nr|num|number|ref|sk|fk|name|title|version)$|(^|_)(id|fk|pk|cod|key|val)`)
	// freeText is in the name of a column whose texts are prose even if they are short.
	freeText = regexp.MustCompile(`(?i)(comment|remark|note|desc|description)s?$`)
)

// MayBeIdle goes by a column's name and type.
func (h *Heading) MayBeIdle() bool {
	isFraction := h.Type == "DOUBLE" || h.Type == "FLOAT" || strings.HasPrefix(h.Type, "DECIMAL") && strings.HasSuffix(h.Type, ")") && !strings.HasSuffix(h.Type, ",0)")
	return (isFraction || h.Type == "VARCHAR") && !identifying.MatchString(h.Name)
}

// LooksIdle goes by the facts, with their examples, about a column that may be idle. Those of its first rows will do.
func (c *Column) LooksIdle() bool {
	if c.Family() == column.Text {
		return c.isProse()
	}
	// Times in seconds serve as identifiers, and so do whole numbers that a data frame has made fractions of.
	const secondsIn2001 = 1e9
	hashes := inplace.Hashes(c.Sketch)
	fractions := 0
	for _, hash := range hashes {
		if _, isWhole := AsInteger(hash); !isWhole && hash != canon.Float(math.NaN()) {
			fractions++
		}
	}
	least, greatest := c.Range()
	return c.Family() == column.Float && 2*fractions > len(hashes) && max(-least, greatest) < secondsIn2001
}

// isProse is false of lists of words, and of texts that could have an identifier or an address in them.
func (c *Column) isProse() bool {
	if 2*len(c.Examples) < column.MostExamples {
		return false
	}
	var length, spaces, separators, withCode int
	for _, text := range c.Examples {
		length += len(text)
		spaces += bytes.Count(text, []byte(" "))
		separators += bytes.Count(text, []byte(",")) + bytes.Count(text, []byte(";")) + bytes.Count(text, []byte("|"))
		if bytes.ContainsAny(text, "0123456789@{/") {
			withCode++
		}
	}
	n := len(c.Examples)
	isLong := length > 40*n && spaces >= 5*n
	return (isLong || spaces >= 2*n && freeText.MatchString(c.Name)) && spaces > 4*separators && 4*withCode < n
}

// IdleColumn stands for the facts about an idle column of so many rows. It has no values.
func IdleColumn(h *Heading, rows int64, d Detail) (*Column, error) {
	c, err := Describe(h.Name, h.Type, reading.Reading{}, nil, d)
	if err != nil {
		return nil, err
	}
	idle := &Column{Profile: c.Profile, Extent: Extent{Family: column.Float}, IsIdle: true}
	idle.Rows = rows
	if h.Type == "VARCHAR" {
		idle.Extent.Family = column.Text
	}
	return idle, nil
}

// WithIdle returns the facts of a large table with the given ones for its idle columns, by their positions, and with a sample
// of the other columns. isSame reports whether that is the sample which a scan of only those would have led to.
func (t *Table) WithIdle(idle map[int]*Column) (with *Table, isSame bool) {
	by := t.SampledBy()
	isSame = by != ByWholeRows
	var groups []uint64
	if isSame {
		groups = t.sampleRows()[by]
		isSame = idle[slices.Index(t.Columns, t.sampledColumns()[by])] == nil
	}
	// Which rows a sample has of a group that it has in part depends on all of their columns.
	sizes := map[uint64]int{}
	last := uint64(0)
	for _, hash := range groups {
		sizes[hash]++
		isSame = isSame && sizes[hash] < mostInGroup
		last = max(last, groupOf(hash))
	}
	var kept []int
	for row, hash := range groups {
		if groupOf(hash) != last {
			kept = append(kept, row)
		}
	}
	with = &Table{Layout: t.Layout, Rows: t.Rows, Columns: slices.Clone(t.Columns), Written: t.Written}
	for position, c := range idle {
		with.Columns[position] = c
	}
	rows := with.sampleRows()
	for i := 0; kept != nil && i < len(rows); i++ {
		rows[i] = appendRows(nil, rows[i], kept)
	}
	return with.withSample(rows), isSame
}

// RepeatsRows reports whether two sampled rows are equal.
func (t *Table) RepeatsRows() bool {
	content := contentOf(t.sampleRows())
	return len(slices.Compact(content)) < len(content)
}
