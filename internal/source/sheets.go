package source

import (
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An origin is a call of one of DuckDB's table functions, less its first argument, the files.
type origin struct{ function, options string }

func (o origin) call(locations ...string) string {
	shown := make([]string, len(locations))
	for i, location := range locations {
		if shown[i] = withoutSecrets(location); location == stdinName {
			shown[i] = "/dev/stdin"
		}
	}
	if slices.Contains([]string{"read_csv", "read_json", "read_parquet"}, o.function) && strings.Contains(strings.Join(shown, ""), "=") {
		o.options = strings.TrimPrefix(o.options+", hive_partitioning = false", ", ")
	}
	return o.function + "(" + strings.TrimSuffix(quotePaths(shown...)+", "+o.options, ", ") + ")"
}

// A sheetPart is a sheet that has had its first pass.
type sheetPart struct {
	*grid.Sheet
	file    *file
	origin  origin
	text    *textLayout // nil unless the sheet is delimited text
	names   []string    // distinct; "" for a column that is dropped
	tallies []grid.Tally
	// sources says where each column of the table is: a column of the sheet, or -1 for the value in constants.
	sources   []int
	constants map[int][]byte
}

// sheets reads a table of one or more sheets, whose columns are matched by name.
type sheets struct {
	parts []*sheetPart
	rules []grid.Rule
}

// addSheet makes the first pass over a sheet, and adds it to its file as a table.
func (s *Set) addSheet(ctx context.Context, f *file, entry grid.Entry, o origin) error {
	part, err := s.survey(ctx, f, entry.Sheet)
	if err != nil {
		return err
	}
	part.origin = o
	return s.addPart(part, entry)
}

func (s *Set) addPart(part *sheetPart, entry grid.Entry) error {
	f := part.file
	if part.Notes != nil {
		for _, note := range part.Notes() {
			if entry.Name != "" {
				note.Text = entry.Name + ": " + note.Text
			}
			f.notes = append(f.notes, note)
		}
	}
	t, err := s.sheetTable([]*sheetPart{part}, nil)
	if err == nil {
		f.add(t, entry.Schema, entry.Name)
	}
	return err
}

// survey makes the first pass over a sheet.
func (s *Set) survey(ctx context.Context, f *file, sheet *grid.Sheet) (part *sheetPart, err error) {
	part = &sheetPart{Sheet: sheet, file: f}
	if part.tallies, err = grid.Survey(ctx, sheet, s.opts.Threads, s.parsing.cells); err != nil {
		return nil, err
	}
	part.names = distinctNames(headerNames(part.Headers))
	// A column with no name and no values is the trace of a trailing delimiter or of a spreadsheet's margin. In a file
	// with no header it is a column like the others.
	named := slices.ContainsFunc(part.Headers, func(h grid.Header) bool { return h.Name != "" })
	for i, trailing := len(part.names)-1, true; i >= 0; i-- {
		unused := part.Headers[i].Name == "" && part.tallies[i].IsEmpty()
		if trailing = trailing && unused && i > 0; unused && named || trailing {
			part.names[i] = ""
		}
	}
	return part, nil
}

// sheetTable types the columns of the parts together. partitions, unless nil, has the folder values of each part.
func (s *Set) sheetTable(parts []*sheetPart, partitions [][]partition) (*Table, error) {
	var headers []grid.Header
	var tallies []grid.Tally
	numbers := map[string]int{}
	number := func(name string, declared grid.Kind) int {
		n, ok := numbers[strings.ToLower(name)]
		if !ok {
			n, numbers[strings.ToLower(name)] = len(headers), len(headers)
			headers, tallies = append(headers, grid.Header{Name: name, Declared: declared}), append(tallies, grid.Tally{})
		}
		return n
	}
	placed := make([]map[int]int, len(parts))
	for p, part := range parts {
		placed[p] = make(map[int]int, len(part.names))
		for i, name := range part.names {
			if name != "" {
				n := number(name, part.Headers[i].Declared)
				placed[p][n], headers[n].List = i, headers[n].List || part.Headers[i].List
				if headers[n].Declared != part.Headers[i].Declared {
					headers[n].Declared = grid.Unknown
				}
				tallies[n].Add(&part.tallies[i])
			}
		}
		if len(headers) > grid.MaxColumns {
			return nil, grid.ErrTooWide
		}
	}
	inFiles := len(headers)
	for p := range partitions {
		parts[p].constants = map[int][]byte{}
		for _, pair := range partitions[p] {
			n := number(pair.key, grid.Unknown)
			if _, inFile := placed[p][n]; !inFile && !pair.null {
				parts[p].constants[n] = []byte(pair.value)
				tallies[n].AddCell([]byte(pair.value), grid.Bare, parts[0].Style, s.parsing.cells)
			}
		}
	}
	var origins []string
	for p, part := range parts {
		part.sources = make([]int, len(headers))
		for n := range part.sources {
			if i, ok := placed[p][n]; ok {
				part.sources[n] = i
			} else {
				part.sources[n] = -1
			}
		}
		origins = append(origins, part.origin.call(part.file.location))
	}
	r := &sheets{parts: parts, rules: grid.Decide(headers, tallies, parts[0].Style, s.parsing.cells)}
	t := &Table{set: s, reader: r, origin: unionOf(origins, partitions)}
	for n, header := range headers {
		rule := &r.rules[n]
		c := Column{Name: header.Name, Type: rule.Type(), expression: QuoteName(header.Name), number: n, note: rule.Note}
		if parts[0].origin.function == "read_csv" || n >= inFiles {
			c.expression = rule.Expression(c.expression, QuoteString)
		} else if parts[0].origin.function == "read_json" && strings.Contains(c.Name, ".") && !rule.List {
			c.expression = strings.ReplaceAll(c.expression, ".", `"."`)
		}
		t.Columns = append(t.Columns, c)
	}
	return t, nil
}

// unionOf joins the FROM clauses of a table's parts, each with its folder values as columns of text.
func unionOf(origins []string, partitions [][]partition) string {
	if partitions == nil {
		return origins[0]
	}
	for p, from := range origins {
		items := "*"
		for _, pair := range partitions[p] {
			items += ", " + pair.literal() + " AS " + QuoteName(pair.key)
		}
		origins[p] = "SELECT " + items + " FROM " + from
	}
	return "(" + strings.Join(origins, " UNION ALL BY NAME ") + ")"
}

func (r *sheets) scan(ctx context.Context, workers int, columns []int, newSink func() sink) error {
	pool := sinkPool{newSink: newSink}
	for _, part := range r.parts {
		pool.returnAll()
		err := part.Each(ctx, workers, func() grid.Sink { return r.converter(part, columns, pool.take()) })
		if err != nil && len(r.parts) > 1 {
			return Failure{part.file.path, err}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// converter types the batches of one part for a sink.
func (r *sheets) converter(part *sheetPart, columns []int, to sink) grid.Sink {
	converters, vectors := make([]grid.Converter, len(columns)), make([]column.Vector, len(columns))
	return func(batch *grid.Batch) (err error) {
		for i, n := range columns {
			data, strip := batch.Data, grid.Strip{}
			if at := part.sources[n]; at >= 0 {
				strip = batch.Columns[at]
			} else {
				var cell grid.Cell
				if data = part.constants[n]; len(data) > 0 {
					cell = grid.Cell{End: uint32(len(data)), Mark: grid.Bare}
				}
				strip.Cells = slices.Repeat([]grid.Cell{cell}, batch.Rows)
			}
			if vectors[i], err = converters[i].Convert(&r.rules[n], data, strip); err != nil {
				return err
			}
		}
		return to(vectors)
	}
}
