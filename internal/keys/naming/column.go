package naming

import (
	"slices"
	"strings"
)

// isPrefixOnly is true of c_id, beside c_name.
func (c *column) isPrefixOnly() bool { return len(c.words) == 1 && c.words[0] == c.prefix }

// endsIn reports whether an identifier's last word is a compound that ends in the given one, as lieferfirma_id does in firma.
func (c *column) endsIn(word string) bool {
	last := c.words[len(c.words)-1]
	return c.marker != "" && len(last) >= len(word)+3 && strings.HasSuffix(last, word) && letters(word) >= 4
}

func (c *column) hasWordOf(list map[string]bool) bool {
	return slices.ContainsFunc(c.words, func(w string) bool { return list[w] })
}

// Marked says how plainly a column's name calls it an identifier: 1 for customer_id, a half for zip_code, else 0.
func (n *Names) Marked(p Place) float64 {
	switch c := n.at(p); {
	case c.marker == "":
		return 0
	case c.isMarkerStrong:
		return 1
	}
	return 0.5
}

// IsBlank reports whether a column's name says nothing at all, as c7 does.
func (n *Names) IsBlank(p Place) bool { return n.at(p).spelling == "" }

// IsBare reports whether a column's name is a marker and no more, as id is.
func (n *Names) IsBare(p Place) bool { return len(n.at(p).words) == 0 && n.at(p).marker != "" }

// IsMeasure reports whether a column is named as a quantity or a flag.
func (n *Names) IsMeasure(p Place) bool { return n.at(p).isMeasure }

// IsPlural reports whether a column is named for several things and is no identifier, as active_accounts is.
func (n *Names) IsPlural(p Place) bool { return n.at(p).isPlural && n.at(p).marker == "" }

// IsAudit reports whether a column is named for when its row was written, or is valid.
func (n *Names) IsAudit(p Place) bool { return n.at(p).hasWordOf(audits) }

// IsGeneric reports whether a column's name ends in a word that says little alone, such as type or status.
func (n *Names) IsGeneric(p Place) bool { return generics[n.Subject(p)] }

// IsRole reports whether a column is named for the part that a person, or another row of its table, plays.
func (n *Names) IsRole(p Place) bool {
	return n.at(p).isAgent || n.at(p).hasWordOf(relatives)
}

// IsScoped reports whether a table starts as (tenant_id, id) does: with a column that others start with too, and
// then a bare identifier, which is meant to be unique only beside it.
func (n *Names) IsScoped(table int) bool {
	columns, leading := n.tables[table].columns, n.tables[table].dialect.leading
	return len(columns) > 1 && len(columns[0].words) > 0 && n.IsBare(Place{table, 1}) &&
		leading[columns[0].spelling] >= max(3, 2*leading[columns[1].spelling])
}

// Spelling is a column's name without what varies between tables. It is empty where the name says nothing.
func (n *Names) Spelling(p Place) string {
	if c := n.at(p); len(c.words) > 0 {
		return c.spelling
	}
	return ""
}

// Subject is the word of a column's name that says what it holds: the address of billing_address_id.
func (n *Names) Subject(p Place) string { return n.at(p).subject() }

func (c *column) subject() string {
	switch {
	case len(c.words) == 0:
		return ""
	case c.markerFirst:
		return c.words[0]
	default:
		return c.words[len(c.words)-1]
	}
}

// Namesakes counts the columns of this spelling in the folder, and how many of them are primary keys.
func (n *Names) Namesakes(p Place) (columns, keys int) {
	d, spelling := n.tables[p.Table].dialect, n.Spelling(p)
	if spelling == "" {
		return 0, 0
	}
	return d.spelled[spelling], d.keyed[spelling]
}

// Owns says, from 0 to 1, how plainly a column is named as the identifier of its own table.
func (n *Names) Owns(p Place) float64 {
	c, t := n.at(p), n.tables[p.Table]
	if len(c.words) == 0 {
		return n.Marked(p)
	}
	own := t.overlap(c, nil, nil).Strength()
	if c.isPrefixOnly() {
		own = max(own, 0.7)
	}
	// In order_notes, order_id is part of the table's name but the whole of another's. The margin leaves emp_no to
	// employees, beside dept_emp.
	if own < 0.5 || n.ClaimedElsewhere(p) > own+0.1 {
		return 0
	}
	return own
}

// TableWords counts the words of a table's name.
func (n *Names) TableWords(table int) int { return len(n.tables[table].words) }

// Extends reports whether the child table is named after the parent, as order_lines is after orders.
func (n *Names) Extends(child, parent int) bool {
	c, p := n.tables[child].joined, n.tables[parent].joined
	return p != "" && len(c) > len(p) && strings.HasPrefix(c, p)
}

// Kinship is the share of the words of the parent table's name that the child table's has too.
func (n *Names) Kinship(child, parent int) float64 {
	shared := 0.0
	for _, word := range n.tables[parent].words {
		_, like := closest(word, n.tables[child].words)
		shared += like
	}
	return shared / float64(max(1, n.TableWords(parent)))
}
