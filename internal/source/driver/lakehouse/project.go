package lakehouse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A projection spells today's columns in terms of files that share one schema. A field that is stored just as it is
// declared keeps its bare name, so that DuckDB reads only the parts of it that a query uses.
type projection struct {
	files []*File
	byID  bool
	// usesFileIndex is set once an expression needs the virtual column file_index.
	usesFileIndex bool
	lambdas       int // so far, to keep their variables apart
	err           error
}

// find returns the stored field that holds a declared one, or nil.
func (p *projection) find(parent *node, f *Field) *node {
	at := -1
	switch {
	case f.InLogOnly:
	case p.byID:
		at = slices.IndexFunc(parent.children, func(n *node) bool { return n.id == f.ID })
	default:
		at = slices.IndexFunc(parent.children, func(n *node) bool {
			return slices.ContainsFunc(f.StoredAs, func(name string) bool { return strings.EqualFold(name, n.name) })
		})
	}
	if at < 0 {
		return nil
	}
	found := parent.children[at]
	for _, other := range parent.children {
		if other != found && strings.EqualFold(other.name, found.name) {
			p.err = Unsupported(fmt.Sprintf("has the columns %q and %q, with names that differ only in case", found.name, other.name))
		}
	}
	return found
}

// convert spells a value of a stored field as one of the declared type. It returns value itself if nothing changes.
func (p *projection) convert(value string, stored *node, f *Field) string {
	element := stored.element()
	switch kind := f.Type.Kind; {
	case kind == List && element != nil:
		return p.each(value, func(item string) string { return p.convert(item, element, f.Type.Fields[0]) })
	case element != nil || kind != stored.kind || kind == Map && len(stored.children[0].children) != 2:
		p.err = fmt.Errorf("%q is declared as %s, which is not how a data file has it", f.Name, f.Type.sql())
		return value
	case kind == Struct:
		return p.convertStruct(value, stored, f.Type.Fields)
	case kind == Map:
		return p.convertMap(value, stored.children[0].children, f.Type.Fields)
	}
	return convertScalar(value, stored.scalar, f.Type.Name)
}

func convertScalar(value, from, to string) string {
	isTimestamp := strings.HasPrefix(from, LocalTime)
	switch {
	case from == to:
		return value
	// A cast would go through the session's time zone. Spark's INT96 is an instant, which DuckDB reads as a local time.
	case isTimestamp && to == Instant:
		return "make_timestamptz(epoch_us(" + value + "))"
	case from == Instant && to == LocalTime:
		return "make_timestamp(epoch_us(" + value + "))"
	case from == Blob && to == Text:
		return "decode(" + value + ")"
	}
	return "CAST(" + value + " AS " + to + ")"
}

// each applies a conversion to the items of a list.
func (p *projection) each(list string, convert func(item string) string) string {
	p.lambdas++
	item := fmt.Sprintf("stored%d", p.lambdas)
	converted := convert(item)
	if converted == item {
		return list
	}
	return fmt.Sprintf("list_transform(%s, lambda %s: %s)", list, item, converted)
}

func (p *projection) convertStruct(value string, stored *node, fields []*Field) string {
	unchanged := len(fields) == len(stored.children)
	members := make([]string, len(fields))
	for i, f := range fields {
		var member string
		if child := p.find(stored, f); child == nil {
			member, unchanged = p.constant(f), false
		} else {
			extracted := fmt.Sprintf("struct_extract(%s, %s)", value, quote.String(child.name))
			member = p.convert(extracted, child, f)
			unchanged = unchanged && member == extracted && child == stored.children[i] && child.name == f.Name
		}
		members[i] = quote.Name(f.Name) + " := " + member
	}
	if unchanged {
		return value
	}
	return fmt.Sprintf("CASE WHEN %s IS NOT NULL THEN struct_pack(%s) END", value, strings.Join(members, ", "))
}

func (p *projection) convertMap(value string, stored []*node, fields []*Field) string {
	entries := "map_entries(" + value + ")"
	converted := p.each(entries, func(entry string) string {
		oldKey, oldValue := "struct_extract("+entry+", 'key')", "struct_extract("+entry+", 'value')"
		newKey, newValue := p.convert(oldKey, stored[0], fields[0]), p.convert(oldValue, stored[1], fields[1])
		if newKey == oldKey && newValue == oldValue {
			return entry
		}
		return fmt.Sprintf(`struct_pack("key" := %s, "value" := %s)`, newKey, newValue)
	})
	if converted == entries {
		return value
	}
	return "map_from_entries(" + converted + ")"
}

// constant spells a field that the files lack: each file's partition value, or else the field's default.
func (p *projection) constant(f *Field) string {
	literals := make([]string, len(p.files))
	for i, file := range p.files {
		value, ok := file.Constants[f.ID]
		if !ok {
			value = f.Default
		}
		literals[i] = "NULL"
		if value != nil {
			literals[i] = quote.String(*value)
		}
	}
	if !slices.ContainsFunc(literals, func(literal string) bool { return literal != literals[0] }) {
		return fmt.Sprintf("CAST(%s AS %s)", literals[0], f.Type.sql())
	}
	p.usesFileIndex = true
	return fmt.Sprintf("CAST([%s] AS %s[])[CAST(file_index AS BIGINT) + 1]", strings.Join(literals, ", "), f.Type.sql())
}
