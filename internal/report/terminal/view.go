package terminal

import (
	"io"

	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// A View says how the rows of one kind of result are shown. It finds their cells by the columns' names, so a result
// may gain columns without a change here.
type View struct {
	fields []field
	// silentWhenEmpty leaves out the header of a result without rows, of which a message tells.
	silentWhenEmpty bool
	// heading names the group that a row is in. It is nil for a result without groups.
	heading func(record) string
	// subheading names a smaller group within that, and may be nil too.
	subheading func(record) subheading
}

// A field is a column on the screen, and how its cell is made from a row of the result.
type field struct {
	column
	cell func(record) cell
}

// A record is a row of a result.
type record struct {
	places map[string]int
	cells  []any
}

// get returns nil for a column that the result lacks, as it does for NULL.
func (r record) get(name string) any {
	if place, ok := r.places[name]; ok {
		return r.cells[place]
	}
	return nil
}

func (r record) text(name string) string {
	text, _ := r.get(name).(string)
	return text
}

// cell is empty for NULL.
func (r record) cell(name string) cell {
	if value := r.get(name); value != nil {
		return cellOf(value)
	}
	return cell{}
}

// Everything shows each column of a result under its own name.
func Everything(columns []rows.Column) View {
	var view View
	for i, c := range columns {
		shown := column{title: rows.Printable(c.Name), role: roleAny}
		switch c.Type {
		case rows.Int, rows.Float:
			shown.role = roleNumber
		case rows.TextList:
			shown.role = roleName
		}
		view.fields = append(view.fields, field{shown, func(r record) cell {
			if r.cells[i] == "" {
				return cell{text: `""`, style: Faint}
			}
			return cellOf(r.cells[i])
		}})
	}
	return view
}

// NewWriter starts a result that has the given columns.
func (s Screen) NewWriter(w io.Writer, view View, columns []rows.Column) rows.Writer {
	writer := &viewWriter{view: view, places: map[string]int{}}
	for i, c := range columns {
		writer.places[c.Name] = i
	}
	shown := make([]column, len(view.fields))
	for i, f := range view.fields {
		shown[i] = f.column
	}
	writer.table = newTable(w, s, shown)
	return rows.Checked(writer, len(columns))
}

type viewWriter struct {
	view   View
	places map[string]int
	table  *table
	// These are those of the last row.
	heading    string
	subheading subheading
}

func (v *viewWriter) Write(cells []any) error {
	r := record{v.places, cells}
	shown := row{cells: make([]cell, len(v.view.fields))}
	for i, f := range v.view.fields {
		shown.cells[i] = f.cell(r)
	}
	if v.view.heading != nil {
		if heading := v.view.heading(r); heading != v.heading {
			shown.heading, v.heading = heading, heading
		}
	}
	if v.view.subheading != nil {
		if next := v.view.subheading(r); next != v.subheading {
			shown.subheading = next
			v.subheading = next
		}
	}
	return v.table.add(shown)
}

func (v *viewWriter) Close() error {
	if v.view.silentWhenEmpty && len(v.table.page) == 0 {
		return nil
	}
	return v.table.flush()
}
