package grid

import (
	"bytes"
	"fmt"
	"math/bits"
)

// Notation names the rule, where reading by it gives some cell another value than its characters have as text: 12.0
// becomes 12, NA becomes NULL. It is "" otherwise. Two columns with one notation read the same characters alike.
func (r *Rule) Notation() string {
	nulls := r.seen & (r.bare | r.quoted)
	switch r.Kind {
	case Blob:
		return ""
	case Varchar:
		if nulls != 0 {
			return fmt.Sprintf("text without %x and %x", r.seen&r.bare, r.seen&r.quoted)
		} else if r.trimmed {
			return "text"
		}
		return ""
	case Bigint, Hugeint:
		if !r.respelled && !r.trimmed && nulls == 0 {
			return ""
		}
		fallthrough
	case Double:
		return "number" + string(r.point)
	case Boolean:
		return "bool"
	case Time:
		return "time"
	}
	if r.dayFirst {
		return "dmy"
	}
	return "date"
}

// Accepts reports whether a cell, as it stands in a file, could be one of the column's.
func (r *Rule) Accepts(cell []byte) bool {
	cell = bytes.Trim(cell, " \t\x00\u00A0")
	if len(cell) > 3 && bytes.HasPrefix(cell, []byte(`="`)) {
		cell = bytes.TrimSuffix(cell[2:], []byte(`"`))
	}
	if len(cell) == 0 || r.Kind == Varchar || r.words.find(cell) != 0 {
		return true
	}
	var value [16]byte
	return r.put(value[:types[r.Kind].scalar.Width], cell, Bare)
}

// PlainRule reads values of a kind as DuckDB writes them.
func PlainRule(kind Kind) *Rule { return &Rule{Kind: kind, point: '.', words: emptyLexicon} }

// AsWritten returns the rule that gives each cell as text, as it stands in the file: with any spaces around it, and
// NULL only where it is empty.
func (r *Rule) AsWritten() *Rule {
	return &Rule{Kind: Varchar, List: r.List, words: emptyLexicon, untrimmed: true}
}

// AsText returns the rule for the same column read as text, with the same cells NULL.
func (r *Rule) AsText() Rule {
	text := *r
	text.Kind = Varchar
	return text
}

// untrim gives the cells back their padding. A cell that has nothing else is no longer missing.
func untrim(to, cells []Cell) []Cell {
	to = append(to[:0], cells...)
	for i, cell := range to {
		if cell.Before != 0 || cell.After != 0 {
			to[i] = Cell{Span: Span{cell.Start - uint32(cell.Before), cell.End + uint32(cell.After)}, Mark: String}
		}
	}
	return to
}

// MayMergeCodes reports whether the column is read as fractions, and has one that ends in a zero beside a shorter one.
// No writer of numbers does that, so they may be codes, of which 250.1 and 250.10 are two.
func (r *Rule) MayMergeCodes() bool { return r.Kind == Double && r.mixedZeros }

// scales records how many digits the numbers of a column have after the decimal mark, with a bit for each count.
type scales struct{ all, endingInZero uint32 }

func (s *scales) add(places int, last byte) {
	bit := uint32(1) << min(places, 31)
	s.all |= bit
	// A tenth of all fractions end in a zero, and a branch on that would often be mispredicted.
	isZero := uint32((int32(last^'0') - 1) >> 31)
	s.endingInZero |= bit &^ 1 & isZero
}

// mixed reports whether some number ends in a zero that another does without.
func (s scales) mixed() bool { return bits.Len32(s.endingInZero)-1 > bits.TrailingZeros32(s.all) }

func (n *number) addScale(to *scales) {
	if n.fraction == nil && n.exponent == nil {
		to.add(0, 0)
	} else if n.exponent == nil {
		to.add(len(n.fraction), n.fraction[len(n.fraction)-1])
	}
}
