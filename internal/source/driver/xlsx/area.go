package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An area is a rectangle of cells. Rows and columns count from 1, and the last ones are in it.
type area struct{ top, left, bottom, right int }

var wholeSheet = area{1, 1, math.MaxInt, math.MaxInt}

// parseArea reads a reference such as B2:D9.
func parseArea(reference string) (a area, ok bool) {
	from, to, _ := strings.Cut(strings.ReplaceAll(reference, "$", ""), ":")
	a.top, a.left = parseCell(from)
	a.bottom, a.right = parseCell(to)
	return a, a.top > 0 && a.left > 0 && a.top <= a.bottom && a.left <= a.right && a.bottom <= maxRows
}

func parseCell(reference string) (row, column int) {
	column, letters := parseColumn(reference)
	row, _ = strconv.Atoi(reference[letters:]) // 0 is no row
	return row, column
}

func parseColumn[Text string | []byte](reference Text) (column, letters int) {
	for ; letters < min(4, len(reference)) && reference[letters]-'A' < 26; letters++ {
		column = column*26 + int(reference[letters]-'A') + 1
	}
	return column, letters
}

func (a area) String() string {
	letters := func(column int) (name string) {
		for ; column > 0; column = (column - 1) / 26 {
			name = string(rune('A'+(column-1)%26)) + name
		}
		return name
	}
	return fmt.Sprint(letters(a.left), a.top, ":", letters(a.right), a.bottom)
}

func (a area) holds(row, column int) bool {
	return row >= a.top && row <= a.bottom && column >= a.left && column <= a.right
}

// A namedTable is an area that its author has made a table of.
type namedTable struct {
	name      string
	area      area // without its row of totals
	hasHeader bool
}

// tablesOn lists the named tables of a sheet. Where they cannot be read, the sheet is read as if it had none.
func (w *Workbook) tablesOn(sheet string) (tables []namedTable) {
	links, _ := w.linksOf(w.sheets[sheet]) // most sheets have no links
	for _, link := range links {
		var part struct {
			Name       string `xml:"displayName,attr"`
			Reference  string `xml:"ref,attr"`
			HeaderRows *int   `xml:"headerRowCount,attr"`
			TotalsRows uint8  `xml:"totalsRowCount,attr"`
		}
		if link.Type != "table" {
			continue
		}
		err := w.parse(link.Target, &part)
		a, ok := parseArea(part.Reference)
		if err != nil || !ok || part.Name == "" {
			return nil
		}
		a.bottom -= int(part.TotalsRows)
		tables = append(tables, namedTable{part.Name, a, part.HeaderRows == nil || *part.HeaderRows > 0})
	}
	return tables
}
