package driver

import (
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A Call is a call of one of DuckDB's table functions, less its first argument, the files.
type Call struct {
	Function, Options string
	// Before and After, if set, make a subquery around the call.
	Before, After string
}

// On completes the call, for a table's origin.
func (c Call) On(locations ...string) string {
	shown := make([]string, len(locations))
	for i, location := range locations {
		shown[i] = locate.WithoutSecrets(location)
		if location == locate.Stdin {
			shown[i] = "/dev/stdin"
		}
	}
	// Left to itself, DuckDB makes a column of every key=value in the path.
	if slices.Contains([]string{"read_csv", "read_json_objects", "read_parquet"}, c.Function) && strings.Contains(strings.Join(shown, ""), "=") {
		c.Options = strings.TrimPrefix(c.Options+", hive_partitioning = false", ", ")
	}
	return c.Before + c.Function + "(" + strings.TrimSuffix(locate.QuotePaths(shown...)+", "+c.Options, ", ") + ")" + c.After
}

// A Part is a sheet that has had its first pass. A table is made of one or more.
type Part struct {
	*grid.Sheet
	// Call has DuckDB read the same rows.
	Call Call
	// Finish is set for a part from Guess, until its first pass. It is then given that pass's error, and returns the
	// part itself, or one that reads the file in a better way and has had a pass of its own.
	Finish func(ctx context.Context, passErr error) (*Part, error)

	input   *Input
	names   []string // distinct; "" for a column that is dropped
	tallies []grid.Tally
	// sources says where each column of the table is: a column of the sheet, or -1 for the value in constants.
	sources   []int
	constants map[int][]byte
	// Of a part from Guess, misfits are the table's columns that its first pass did not pass on rightly, and lateNotes
	// are what that pass had to say.
	misfits   []int
	lateNotes []grid.Note
}

// constant returns the cells of a column that the sheet lacks: a folder's value, or else NULL.
func (p *Part) constant(number, rows int) (data []byte, strip grid.Strip) {
	var cell grid.Cell
	data = p.constants[number]
	if len(data) > 0 {
		cell.End, cell.Mark = uint32(len(data)), grid.Bare
	}
	return data, grid.Strip{Cells: slices.Repeat([]grid.Cell{cell}, rows)}
}

// AddSheet finds the types of a sheet's columns, and adds it as a table.
func (in *Input) AddSheet(ctx context.Context, entry Entry, sheet *grid.Sheet, call Call) (*Table, error) {
	part, err := in.Survey(ctx, sheet)
	if err != nil {
		return nil, err
	}
	part.Call = call
	return in.AddPart(part, entry)
}

// AddPart is AddSheet for a sheet that has had its first pass.
func (in *Input) AddPart(part *Part, entry Entry) (*Table, error) {
	if part.Notes != nil && part.Finish == nil {
		for _, note := range part.Notes() {
			if entry.Name != "" {
				note.Text = entry.Name + ": " + note.Text
			}
			in.Notes = append(in.Notes, note)
		}
	}
	t, err := in.sheetTable([]*Part{part}, nil)
	if err != nil {
		return nil, err
	}
	t.Entry = entry
	in.Add(t)
	return t, nil
}

// Survey makes the first pass over a sheet.
func (in *Input) Survey(ctx context.Context, sheet *grid.Sheet) (*Part, error) {
	tallies, err := grid.Survey(ctx, sheet, in.Threads, in.Cells)
	if err != nil {
		return nil, err
	}
	return in.Surveyed(sheet, tallies), nil
}

// Tallies are what the first pass found in each column.
func (p *Part) Tallies() []grid.Tally { return p.tallies }

// Surveyed makes a part of a sheet whose first pass gave these tallies.
func (in *Input) Surveyed(sheet *grid.Sheet, tallies []grid.Tally) *Part {
	part := &Part{Sheet: sheet, input: in, tallies: tallies, names: DistinctNames(sheet.Names())}
	// A column with no name and no values is the trace of a trailing delimiter or of a spreadsheet's margin. In a file
	// with no header it is a column like the others, unless it is at the end.
	hasHeader := slices.ContainsFunc(part.Headers, func(h grid.Header) bool { return h.Name != "" })
	for i, trailing := len(part.names)-1, true; i >= 0; i-- {
		unused := part.Headers[i].Name == "" && tallies[i].IsEmpty()
		trailing = trailing && unused && i > 0
		if unused && hasHeader || trailing {
			part.names[i] = ""
		}
	}
	return part
}
