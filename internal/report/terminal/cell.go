package terminal

import (
	"strings"

	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// A role says what may be done to a column's cells when room is short.
type role int

const (
	roleName   role = iota // nothing: it is shown whole
	roleNumber             // nothing, and it is aligned to the right
	roleValue              // shortened
	roleProse              // wrapped
	roleSQL                // wrapped where that does not change its meaning
	roleAny                // wrapped, and shortened if it is very long: text that a user's query made
)

const (
	// A value is shortened to the first width before its column is moved under the row, and never takes more than the second.
	leastValueWidth, mostValueWidth = 12, 40
	// Prose that cannot have this many columns beside the row goes under it.
	leastProseWidth = 36
	// Text of roleAny is shortened to this width before it is wrapped.
	mostTextWidth = 400
)

// A cell is printable text. An empty one is not shown.
type cell struct {
	text  string
	style Style
	words []word // where the text may be broken; nil leaves that to the column's role
}

func cellOf(value any) cell {
	if value == nil {
		return cell{text: "NULL", style: Faint}
	}
	return cell{text: rows.DisplayText(value)}
}

func (c cell) in(style Style) cell {
	c.style = style
	return c
}

// columnsOf spells orders.customer_id, or lineitem.part+supplier.
func columnsOf(table string, columns []string) word {
	parts := word{rows.Printable(table) + "."}
	for i, column := range columns {
		if i < len(columns)-1 {
			column += "+"
		}
		parts = append(parts, rows.Printable(column))
	}
	return parts
}

// link spells from → to. It is broken before the arrow, if at all.
func link(from, to word) cell {
	pointed := append(word{"→ "}, to...)
	return cell{text: from.String() + " " + pointed.String(), words: []word{from, pointed}}
}

// leastWidth is the narrowest column that can hold the cell.
func (c cell) leastWidth(r role) int {
	switch r {
	case roleValue:
		return width(shorten(c.text, leastValueWidth))
	case roleProse, roleAny:
		least := min(width(c.text), leastProseWidth)
		for part := range strings.SplitSeq(c.text, " ") {
			least = max(least, width(part))
		}
		return least
	}
	return width(c.text)
}

// lines fits the cell into a width, as far as its role allows.
func (c cell) lines(r role, room int) []string {
	switch {
	case width(c.text) <= room:
		return []string{c.text}
	case c.words != nil:
		return wrap(c.words, room, "  ")
	case r == roleValue:
		return []string{shorten(c.text, room)}
	case r == roleProse:
		return wrap(proseWords(c.text), room, "")
	case r == roleSQL:
		return wrap(sqlWords(c.text), room, "")
	case r == roleAny:
		var words []word
		for part := range strings.FieldsSeq(c.text) {
			words = append(words, word{shorten(part, room)})
		}
		return wrap(words, room, "")
	}
	return []string{c.text}
}
