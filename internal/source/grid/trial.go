package grid

import "github.com/gbkmv/gbkmv/internal/value/column"

// A Trial reads one column by a rule that its first rows gave, and tallies it in the same pass. If the rule holds to
// the end, the file need not be parsed a second time. Each thread has its own.
type Trial struct {
	Tally Tally
	// Failed says that some cell did not fit the rule. From then on the vectors are all NULL.
	Failed bool

	rule      Rule
	converter Converter
}

// NewTrial starts a trial of a rule, which must not be that of a list.
func NewTrial(rule *Rule) Trial { return Trial{rule: *rule} }

// Add tallies a column of a batch whose values are not wanted.
func (t *Trial) Add(b *Batch, at int) { t.Tally.addColumn(b, at, t.rule.words) }

// Convert tallies a column of a batch, and returns its values.
func (t *Trial) Convert(b *Batch, at int) column.Vector {
	if t.Failed || at >= len(b.Columns)-b.Absent {
		t.Add(b, at)
		return t.rule.Nulls(b.Rows)
	}
	// Converting numbers and dates does most of the work of tallying them, so it comes first.
	convertsFirst := t.rule.Kind != Varchar && t.rule.words == defaultLexicon
	if convertsFirst {
		t.rule.seen = ^wordSet(0)
	} else {
		t.Add(b, at)
		t.rule.seen = t.Tally.bareWords | t.Tally.quotedWords
	}
	v, err := t.converter.Convert(&t.rule, b.Data, b.Columns[at])
	t.Failed = err != nil
	if convertsFirst && !t.Tally.addConverted(b.Columns[at].Cells, t.rule.Kind, &t.converter) {
		t.Add(b, at)
	}
	if t.Failed {
		return t.rule.Nulls(b.Rows)
	}
	return v
}

// addConverted takes in cells that a converter has just read, if they were all plain and like the column's earlier ones.
func (t *Tally) addConverted(cells []Cell, kind Kind, c *Converter) bool {
	hasPoints := c.scales.all > 1
	switch {
	case !c.allPlain:
		return false
	case kind == Date:
		if !t.dates || t.finite {
			return false
		}
	case !t.finite, hasPoints && t.refuted&asCommaNumber == 0, kind == Double && t.point&decimals == 0:
		return false
	}
	var missing, quoted int64
	for _, cell := range cells {
		switch {
		case uint16(cell.Before)|cell.After != 0 || cell.Mark > Quoted:
			return false
		case cell.Mark == Missing:
			missing++
		case cell.Mark == Quoted:
			quoted++
		}
	}
	values := int64(len(cells)) - missing
	t.values, t.typed, t.quoted = t.values+values, t.typed+values, t.quoted+quoted
	t.blanks, t.respelled = t.blanks || missing > 0, t.respelled || hasPoints
	t.pointScales = scales{t.pointScales.all | c.scales.all, t.pointScales.endingInZero | c.scales.endingInZero}
	t.commaScales.all |= c.scales.all & 1
	return true
}

// Agrees reports whether a column that was read by an earlier rule, without failing, got the values that r gives it.
func (r *Rule) Agrees(earlier *Rule) bool {
	return r.Kind == earlier.Kind && r.point == earlier.point && r.dayFirst == earlier.dayFirst &&
		r.seen&(r.bare^earlier.bare) == 0 && r.seen&(r.quoted^earlier.quoted) == 0
}
