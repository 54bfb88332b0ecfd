package leaves

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

const (
	// mostFields bounds the fields of one column of JSON. Those that most cells have are kept.
	mostFields = 256
	// mostMembers is how many names the objects at one place may have. With more their names are data, and no fields.
	mostMembers = 1000
	// deepest bounds the objects and arrays inside one another that fields are taken from.
	deepest = 12
)

// An Outline is what the cells of a column of JSON have, and where. The zero value has seen none.
type Outline struct {
	// Records counts the cells that are objects or arrays, and Others the rest, but for those that are empty or null.
	Records, Others int64

	root   place
	cursor cursor
}

// A place is a path into the cells.
type place struct {
	members map[string]*place
	items   *place
	isMap   bool
	// scalars counts the values here that are no objects, arrays or nulls, and the next two those that are numbers.
	scalars, numbers, integers int64
	isContainer                bool
}

// A cursor reads one cell after another.
type cursor struct {
	*jsontext.Decoder
	cell bytes.Buffer
	text []byte
}

// open reports whether the cell is an object or an array, and if so starts to read it.
func (c *cursor) open(cell []byte) bool {
	cell = bytes.TrimLeft(cell, " \t\r\n")
	if len(cell) == 0 || cell[0] != '{' && cell[0] != '[' || !jsontext.Value(cell).IsValid(jsontext.AllowDuplicateNames(true)) {
		return false
	}
	if c.Decoder == nil {
		c.Decoder = new(jsontext.Decoder)
	}
	c.cell.Reset()
	c.cell.Write(cell)
	c.Reset(&c.cell, jsontext.AllowDuplicateNames(true))
	return true
}

// The cell is valid, so reading it cannot fail.

// scalar reads the next value, and gives a string without its quotes. The text lasts until the next read.
func (c *cursor) scalar() []byte {
	value, _ := c.ReadValue()
	if value.Kind() != '"' {
		return value
	}
	c.text, _ = jsontext.AppendUnquote(c.text[:0], value)
	return c.text
}

// each calls visit until the object or array that comes next has ended.
func (c *cursor) each(visit func()) {
	_, _ = c.ReadToken()
	for kind := c.PeekKind(); kind != '}' && kind != ']' && kind != 0; kind = c.PeekKind() {
		visit()
	}
	_, _ = c.ReadToken()
}

// Add takes in one cell.
func (o *Outline) Add(cell []byte) {
	if o.cursor.open(cell) {
		o.Records++
		o.root.add(&o.cursor, 0)
	} else if len(cell) > 0 && string(cell) != "null" {
		o.Others++
	}
}

func (p *place) add(c *cursor, depth int) {
	kind := c.PeekKind()
	p.isContainer = p.isContainer || kind == '{' || kind == '['
	switch {
	case kind == 'n' || depth == deepest:
		_ = c.SkipValue()
	case kind == '{':
		c.each(func() {
			if member := p.member(c.scalar()); member != nil {
				member.add(c, depth+1)
			} else {
				_ = c.SkipValue()
			}
		})
	case kind == '[':
		if p.items == nil {
			p.items = new(place)
		}
		c.each(func() { p.items.add(c, depth+1) })
	default:
		p.scalars++
		text := c.scalar()
		if kind != '0' {
			return
		}
		if _, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			p.integers++
			p.numbers++
		} else if bytes.ContainsAny(text, ".eE") { // a longer whole number would lose digits
			p.numbers++
		}
	}
}

// member returns the place under a name, or nil if the object is a map.
func (p *place) member(name []byte) *place {
	if member := p.members[string(name)]; member != nil || p.isMap {
		return member
	}
	if len(p.members) == mostMembers {
		p.members, p.isMap = nil, true
		return nil
	}
	if p.members == nil {
		p.members = map[string]*place{}
	}
	member := new(place)
	p.members[string(name)] = member
	return member
}

// Merge takes in what another outline has seen.
func (o *Outline) Merge(other *Outline) {
	o.Records += other.Records
	o.Others += other.Others
	o.root.merge(&other.root)
}

func (p *place) merge(other *place) {
	p.scalars += other.scalars
	p.numbers += other.numbers
	p.integers += other.integers
	p.isContainer = p.isContainer || other.isContainer
	if other.isMap {
		p.members, p.isMap = nil, true
	}
	for name, theirs := range other.members {
		if member := p.member([]byte(name)); member != nil {
			member.merge(theirs)
		}
	}
	if other.items != nil {
		p.items = cmp.Or(p.items, new(place))
		p.items.merge(other.items)
	}
}

// A Field is one scalar inside the cells.
type Field struct {
	// Name has the names that lead to it, with a dot before each. Type is DuckDB's, and a list's if it lies under an array.
	Name, Type string

	// steps are those names, and "" for the items of an array.
	steps []string
	place *place
}

// Fields lists them by their names, and reports whether that is all that the cells have.
func (o *Outline) Fields() (fields []Field, isAll bool) {
	isAll = true
	var visit func(p *place, name string, steps []string)
	visit = func(p *place, name string, steps []string) {
		isAll = isAll && !p.isMap && (len(steps) < deepest || !p.isContainer)
		if p.scalars > 0 && name != "" {
			fields = append(fields, Field{name, p.typeUnder(steps), steps, p})
		}
		for _, member := range slices.Sorted(maps.Keys(p.members)) {
			if member != "" && member != "*" && !strings.ContainsRune(member, 0) { // which DuckDB's paths cannot spell
				visit(p.members[member], name+"."+member, append(slices.Clip(steps), member))
			}
		}
		if p.items != nil {
			visit(p.items, name, append(slices.Clip(steps), ""))
		}
	}
	visit(&o.root, "", nil)
	slices.SortStableFunc(fields, func(a, b Field) int { return cmp.Compare(b.place.scalars, a.place.scalars) })
	isAll = isAll && len(fields) <= mostFields
	fields = fields[:min(len(fields), mostFields)]
	// An id comes first, as it does in a table.
	slices.SortStableFunc(fields, func(a, b Field) int {
		return cmp.Compare(strings.TrimSuffix(a.Name, ".id"), strings.TrimSuffix(b.Name, ".id"))
	})
	return fields, isAll
}

func (p *place) typeUnder(steps []string) string {
	name := "VARCHAR"
	if p.integers == p.scalars {
		name = "BIGINT"
	} else if p.numbers == p.scalars {
		name = "DOUBLE"
	}
	if slices.Contains(steps, "") {
		name += "[]"
	}
	return name
}

var stepEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// SQL is the twin of Extractor: it takes the field from a cell, which may be no JSON.
func (f *Field) SQL(cell string) string {
	path := "$"
	for _, step := range f.steps {
		if step == "" {
			path += "[*]"
		} else {
			path += `."` + stepEscaper.Replace(step) + `"`
		}
	}
	sql := "json_extract_string(TRY_CAST(" + cell + " AS JSON), " + quote.String(path) + ")"
	switch {
	case !strings.HasPrefix(f.Type, "VARCHAR"):
		return "TRY_CAST(" + sql + " AS " + f.Type + ")"
	case !f.place.isContainer:
		return sql
	case f.Type == "VARCHAR":
		return "CASE WHEN left(" + sql + ", 1) NOT IN ('{', '[') THEN " + sql + " END"
	}
	return "list_filter(" + sql + ", lambda field: left(field, 1) NOT IN ('{', '['))"
}
