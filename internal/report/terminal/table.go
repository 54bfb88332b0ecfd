package terminal

import (
	"bufio"
	"io"
	"slices"
	"strings"
)

const (
	// A table lays out this many rows at a time, so that a long result streams.
	pageRows = 1000
	// underIndent begins the lines under a row.
	underIndent = "    "
)

// A column is one of those that a table shows.
type column struct {
	title             string
	role              role
	optional          bool // left out while all of its cells are empty
	alwaysUnder       bool // is too rare to be given room beside the row; nor is any column after it
	untitledUnder     bool // needs no title when it is under the row
	staysWithPrevious bool // goes beside the row or under it together with the column before it
}

// A row is cells, and the headings of the groups that they begin, if they begin any.
type row struct {
	heading    string
	subheading subheading
	cells      []cell
}

// A subheading is a name, with a note that may be empty.
type subheading struct{ name, note string }

// A table draws rows within a screen's width.
type table struct {
	screen  Screen
	out     *bufio.Writer
	columns []column
	extents []extent // of all the rows so far
	page    []row
	layout  layout // of the last page drawn
}

func newTable(w io.Writer, screen Screen, columns []column) *table {
	return &table{screen: screen, out: bufio.NewWriter(w), columns: columns, extents: make([]extent, len(columns))}
}

func (t *table) add(r row) error {
	for i := range r.cells {
		c, extent := &r.cells[i], &t.extents[i]
		switch t.columns[i].role {
		case roleValue:
			c.text = shorten(c.text, mostValueWidth)
		case roleAny:
			c.text = shorten(c.text, mostTextWidth)
		}
		extent.full = max(extent.full, width(c.text))
		extent.least = max(extent.least, c.leastWidth(t.columns[i].role))
	}
	t.page = append(t.page, r)
	if len(t.page) == pageRows {
		return t.flush()
	}
	return nil
}

// flush draws the rows that are waiting, under a new header if they moved the columns.
func (t *table) flush() error {
	if next := arrange(t.columns, t.extents, t.screen.Width); !next.equal(t.layout) {
		if t.layout.beside != nil {
			t.print("")
		}
		t.layout = next
		t.drawHeader()
	}
	for i, r := range t.page {
		if r.heading != "" {
			if i > 0 {
				t.print("")
			}
			t.print(t.screen.paintLines(Strong, t.screen.Paragraph(r.heading)))
		}
		if r.subheading.name != "" {
			t.drawSubheading(r.subheading)
		}
		t.drawBeside(r.cells)
		t.drawUnder(r.cells)
	}
	t.page = t.page[:0]
	return t.out.Flush()
}

func (t *table) print(line string) {
	_, _ = t.out.WriteString(strings.TrimRight(line, " ") + "\n") // Flush reports the error
}

func (t *table) drawSubheading(s subheading) {
	name, note := t.screen.Paint(Strong, s.name), "("+s.note+")"
	switch {
	case s.note == "":
		t.print(name)
	case width(s.name+" "+note) <= t.screen.Width:
		t.print(name + " " + t.screen.Paint(Faint, note))
	default:
		t.print(name)
		t.print(t.screen.paintLines(Faint, t.screen.Paragraph(underIndent+note)))
	}
}

func (t *table) drawHeader() {
	titles, rules := make([]cell, len(t.columns)), make([]cell, len(t.columns))
	for place, i := range t.layout.beside {
		titles[i] = cell{text: t.columns[i].title, style: Strong}
		rules[i] = cell{text: strings.Repeat("─", t.layout.widths[place]), style: Faint}
	}
	t.drawBeside(titles)
	t.drawBeside(rules)
}

func (t *table) drawBeside(cells []cell) {
	lines := make([][]string, len(t.layout.beside))
	height := 0
	for place, i := range t.layout.beside {
		room := t.layout.widths[place]
		lines[place] = cells[i].lines(t.columns[i].role, room)
		if place == 0 && overflows(cells[i], t.columns[i].role, room) {
			// Nothing can stand beside this cell, so it has the whole width, and the rest of the row comes after it.
			for _, line := range cells[i].lines(t.columns[i].role, t.screen.Width) {
				t.print(t.screen.Paint(cells[i].style, line))
			}
			lines[place] = nil
		}
		height = max(height, len(lines[place]))
	}
	for n := range height {
		var line strings.Builder
		for place, i := range t.layout.beside {
			var text string
			if n < len(lines[place]) {
				text = lines[place][n]
			}
			painted := t.screen.Paint(cells[i].style, text)
			padding := strings.Repeat(" ", max(0, t.layout.widths[place]-width(text)))
			if t.columns[i].role == roleNumber {
				line.WriteString(padding + painted + "  ")
			} else {
				line.WriteString(painted + padding + "  ")
			}
		}
		t.print(line.String())
	}
}

// overflows reports whether a cell has a word that is too wide for its column.
func overflows(c cell, r role, room int) bool {
	if c.words == nil || width(c.text) <= room {
		return c.leastWidth(r) > room
	}
	return width(c.words[0].String()) > room ||
		slices.ContainsFunc(c.words[1:], func(w word) bool { return gap+width(w.String()) > room })
}

// drawUnder writes the cells that had no room beside the row, several to a line where they are short.
func (t *table) drawUnder(cells []cell) {
	room := t.screen.Width - len(underIndent)
	line, used := "", 0
	endLine := func() {
		if used > room { // the indentation gives way before the text does
			t.print(line)
		} else if used > 0 {
			t.print(underIndent + line)
		}
		line, used = "", 0
	}
	add := func(space int, text string, style Style) {
		if used == 0 || used+space+width(text) > room {
			endLine()
			space = 0
		}
		line += strings.Repeat(" ", space) + t.screen.Paint(style, text)
		used += space + width(text)
	}
	for _, i := range t.layout.under {
		c, column := cells[i], t.columns[i]
		if c.text == "" {
			continue
		}
		title := column.title + ":"
		if column.untitledUnder || used+gap+width(title)+1+width(c.text) > room {
			endLine()
		}
		if !column.untitledUnder {
			add(gap, title, Faint)
		}
		lines := c.lines(column.role, room)
		if len(lines) > 1 {
			endLine()
		}
		for _, text := range lines {
			add(1, text, c.style)
			if len(lines) > 1 {
				endLine()
			}
		}
	}
	endLine()
}
