package driver

import (
	"cmp"
	"context"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// sheets reads a table of one or more sheets, whose columns are matched by name.
type sheets struct {
	parts      []*Part
	headers    []grid.Header
	rules      []grid.Rule
	partitions [][]locate.Partition // nil, or the folder values of each part
	inFiles    int                  // the columns after these are values of folders
}

// IsSheet reports whether the table's types were found from cells of text.
func (t *Table) IsSheet() bool {
	_, ok := t.Reader.(*sheets)
	return ok
}

// JoinSheets makes one table of sources that have one sheet each.
func (s *Session) JoinSheets(inputs []*Input, partitions [][]locate.Partition) (*Table, error) {
	var parts []*Part
	for _, in := range inputs {
		parts = append(parts, in.Tables[0].Reader.(*sheets).parts...)
	}
	return s.sheetTable(parts, partitions)
}

// sheetTable types the columns of the parts together. partitions, unless nil, has the folder values of each part.
func (s *Session) sheetTable(parts []*Part, partitions [][]locate.Partition) (*Table, error) {
	var headers []grid.Header
	numbers := map[string]int{}
	number := func(name string, declared grid.Kind) int {
		n, ok := numbers[strings.ToLower(name)]
		if !ok {
			n, numbers[strings.ToLower(name)] = len(headers), len(headers)
			headers = append(headers, grid.Header{Name: name, Declared: declared})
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
				headers[n].Enforced = part.Headers[i].Enforced
				headers[n].Nest = cmp.Or(headers[n].Nest, part.Headers[i].Nest)
				headers[n].AsText = cmp.Or(headers[n].AsText, part.Headers[i].AsText)
				if headers[n].Declared != part.Headers[i].Declared {
					headers[n].Declared = grid.Unknown
				}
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
			n := number(pair.Key, grid.Unknown)
			if _, inFile := placed[p][n]; !inFile && !pair.Null {
				parts[p].constants[n] = []byte(pair.Value)
			}
		}
	}
	for p, part := range parts {
		part.sources = make([]int, len(headers))
		for n := range part.sources {
			if i, ok := placed[p][n]; ok {
				part.sources[n] = i
			} else {
				part.sources[n] = -1
			}
		}
	}
	r := &sheets{parts: parts, headers: headers, inFiles: inFiles, partitions: partitions}
	t := &Table{Reader: r, Origin: r.decide(s.Cells), Columns: make([]Column, len(headers))}
	for n, header := range headers {
		t.Columns[n] = Column{Name: header.Name, Number: n, Note: r.rules[n].Note}
		r.describe(&t.Columns[n])
	}
	t.Inspect = func(ctx context.Context, columns []Column) { s.keepCodesApart(ctx, r, columns) }
	r.split(t)
	return t, nil
}

// decide picks the rules by what the parts have tallied, and returns the table's origin.
func (r *sheets) decide(opts grid.Options) (origin string) {
	tallies, style := make([]grid.Tally, len(r.headers)), r.parts[0].Style
	var origins []string
	for _, part := range r.parts {
		for n, at := range part.sources {
			if at >= 0 {
				tallies[n].Add(&part.tallies[at])
			}
		}
		for n, value := range part.constants {
			tallies[n].AddCell(value, grid.Bare, style, opts)
		}
		origins = append(origins, part.Call.On(part.input.Lasting()))
	}
	r.rules = grid.Decide(r.headers, tallies, style, opts)
	return unionOf(origins, r.partitions)
}

// describe fills in what follows from a column's rule.
func (r *sheets) describe(c *Column) {
	rule, function := &r.rules[c.Number], r.parts[0].Call.Function
	c.Type, c.Expression, c.Notation, c.Accepts = rule.Type(), quote.Name(c.Name), "", nil
	c.NullWords, c.FromText = rule.NullWords(), nil
	if function == "read_csv" || c.Number >= r.inFiles {
		c.FromText = rule.FromText(quote.String)
		c.Expression, c.WrittenExpression = rule.Expression(c.Expression, quote.String), c.Expression
	} else if function == "read_json_objects" {
		describeJSON(c, &r.headers[c.Number], rule)
	}
	if !r.headers[c.Number].Enforced {
		c.Notation = rule.Notation()
	}
	c.EmptyIsNull = r.parts[0].Style != grid.Typed
	if c.Notation != "" && rule.Kind != grid.Varchar {
		c.Accepts = rule.Accepts
	}
}

// describeJSON spells a column of JSON. Its origin gives text, or the root to take that from.
func describeJSON(c *Column, header *grid.Header, rule *grid.Rule) {
	typed := func(text string) string {
		switch {
		case rule.Kind == grid.Varchar:
			return text
		case rule.List:
			return "TRY_CAST(" + text + " AS " + rule.Type() + ")"
		}
		return rule.Expression(text, quote.String)
	}
	switch c.Nest = header.Nest; {
	case c.Nest.Root != "":
		c.Expression, c.FromText = c.Nest.Of(quote.Name(c.Nest.Root)), typed
	case header.AsText != "" && rule.Kind == grid.Varchar && !rule.List:
		c.FromText = grid.Nest{SQL: header.AsText}.Of
	case rule.Kind != grid.Varchar:
		c.FromText = rule.FromText(quote.String)
	}
	c.WrittenExpression, c.Expression = c.Expression, typed(c.Expression)
}

// unionOf joins the FROM clauses of a table's parts, each with its folder values as columns of text.
func unionOf(origins []string, partitions [][]locate.Partition) string {
	if partitions == nil {
		return origins[0]
	}
	for p, from := range origins {
		items := "*"
		for _, pair := range partitions[p] {
			items += ", " + pair.Literal() + " AS " + quote.Name(pair.Key)
		}
		origins[p] = "SELECT " + items + " FROM " + from
	}
	return "(" + strings.Join(origins, " UNION ALL BY NAME ") + ")"
}

func (r *sheets) Scan(ctx context.Context, workers int, columns []int, newSink func() Sink) error {
	pool := SinkPool{NewSink: newSink}
	for _, part := range r.parts {
		pool.ReturnAll()
		err := r.scanPart(ctx, workers, part, columns, &pool)
		if err != nil && len(r.parts) > 1 {
			return locate.Failure{Path: part.input.Path, Err: err}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *sheets) scanPart(ctx context.Context, workers int, part *Part, columns []int, pool *SinkPool) error {
	newSink := func() grid.Sink { return r.converter(part, columns, pool.Take()) }
	if part.EachOf == nil {
		return part.Each(ctx, workers, newSink)
	}
	var wanted []int
	for _, n := range columns {
		at := part.sources[max(n, ^n)]
		if at >= 0 {
			wanted = append(wanted, at)
		}
	}
	return part.EachOf(ctx, workers, wanted, newSink)
}

// converter types the batches of one part for a sink. The complement of a column's number asks for it as written.
func (r *sheets) converter(part *Part, columns []int, to Sink) grid.Sink {
	converters, vectors := make([]grid.Converter, len(columns)), make([]column.Vector, len(columns))
	numbers, rules := make([]int, len(columns)), make([]*grid.Rule, len(columns))
	for i, n := range columns {
		if n >= 0 {
			numbers[i], rules[i] = n, &r.rules[n]
		} else {
			numbers[i], rules[i] = ^n, r.rules[^n].AsWritten()
		}
	}
	return func(batch *grid.Batch) (err error) {
		for i, n := range numbers {
			var data []byte
			var strip grid.Strip
			switch at := part.sources[n]; {
			case at >= len(batch.Columns)-batch.Absent && !rules[i].List:
				vectors[i] = rules[i].Nulls(batch.Rows)
				continue
			case at >= 0:
				data, strip = batch.Data, batch.Columns[at]
			default:
				data, strip = part.constant(n, batch.Rows)
			}
			vectors[i], err = converters[i].Convert(rules[i], data, strip)
			if err != nil {
				return err
			}
		}
		return to(vectors)
	}
}
