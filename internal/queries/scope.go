package queries

import (
	"slices"
	"strings"
)

// An origin is a column of one of the sources' tables, from which a column of a query takes its values.
type origin struct {
	table, column string
	// use tells apart the uses of a table in one statement, as in a self-join.
	use int
	// isRespelled says that a function has changed the values, and isGrouped that repeats may have been removed.
	isRespelled, isGrouped bool
}

// A field is a column of a table or of a query's result. It has several origins after a UNION, and none if it is computed.
type field struct {
	name    string // in lower case
	origins []origin
}

// A relation is the columns of a table or of a query's result.
type relation struct {
	fields []field
	// isOpen says that it may have more, since it reads a table that is not among the sources.
	isOpen bool
}

func (r relation) field(name string) (field, bool) {
	at := slices.IndexFunc(r.fields, func(f field) bool { return f.name == name })
	if at < 0 {
		return field{}, false
	}
	return r.fields[at], true
}

// changed returns a copy in which each origin has been changed.
func (r relation) changed(change func(*origin)) relation {
	r.fields = slices.Clone(r.fields)
	for i := range r.fields {
		r.fields[i].origins = changed(r.fields[i].origins, change)
	}
	return r
}

func changed(origins []origin, change func(*origin)) []origin {
	origins = slices.Clone(origins)
	for i := range origins {
		change(&origins[i])
	}
	return origins
}

// renamed gives the first columns other names, as t(a, b) does.
func (r relation) renamed(names []string) relation {
	r.fields = slices.Clone(r.fields)
	for i := range min(len(names), len(r.fields)) {
		r.fields[i].name = names[i]
	}
	return r
}

// united adds the rows of another relation, whose columns are matched by their places or by their names.
func (r relation) united(other relation, byName bool) relation {
	r.fields = slices.Clone(r.fields)
	for i, f := range other.fields {
		if byName {
			i = slices.IndexFunc(r.fields, func(own field) bool { return own.name == f.name })
		}
		if i < 0 {
			r.fields = append(r.fields, f)
		}
		if i < 0 || i >= len(r.fields) || !byName && (r.isOpen || other.isOpen) {
			continue
		}
		for _, o := range f.origins {
			isSame := func(own origin) bool { return own.table == o.table && own.column == o.column }
			if !slices.ContainsFunc(r.fields[i].origins, isSame) {
				r.fields[i].origins = append(slices.Clip(r.fields[i].origins), o)
			}
		}
	}
	return r
}

// An item is a relation in a FROM clause.
type item struct {
	alias string
	relation
	// merged are the columns that USING has made one with those of an earlier item. A bare * leaves them out.
	merged []string
}

// A scope is what the names in one SELECT can mean.
type scope struct {
	outer *scope
	items []item
	// defined has the queries of its WITH clause.
	defined map[string]relation
}

func (s *scope) definition(name string) (relation, bool) {
	for ; s != nil; s = s.outer {
		if r, ok := s.defined[name]; ok {
			return r, true
		}
	}
	return relation{}, false
}

// column finds a column by the parts of its name. A field of a nested column is named by its path, with dots.
// isOuter says that it belongs to an enclosing query.
func (s *scope) column(parts []string) (origins []origin, isOuter bool) {
	for at := s; at != nil; at = at.outer {
		for qualifiers := 1; qualifiers < len(parts); qualifiers++ {
			for _, it := range at.items {
				if it.alias == parts[qualifiers-1] {
					f, _ := it.field(strings.Join(parts[qualifiers:], "."))
					return f.origins, at != s
				}
			}
		}
		if f, ok := firstField(at.items, strings.Join(parts, ".")); ok {
			return f.origins, at != s
		}
		if len(parts) == 1 && slices.ContainsFunc(at.items, func(it item) bool { return it.isOpen }) {
			return nil, false
		}
	}
	return nil, false
}

func firstField(items []item, name string) (field, bool) {
	for _, it := range items {
		if f, ok := it.field(name); ok {
			return f, true
		}
	}
	return field{}, false
}

// mostFields bounds a result. A chain of queries that each select * from the last one twice would double it each time.
const mostFields = 1 << 14

// star adds the columns of a * to a result.
func (s *scope) star(star node, result *relation) {
	only := strings.ToLower(star.text("relation_name"))
	excluded := star.names("exclude_list")
	renamed := map[string]string{}
	for _, entry := range star.nodes("rename_list") {
		renamed[strings.ToLower(entry.node("key").text("column"))] = strings.ToLower(entry.text("value"))
	}
	for _, it := range s.items {
		if only != "" && it.alias != only {
			continue
		}
		result.isOpen = result.isOpen || it.isOpen || star["columns"] == true
		for _, f := range it.fields {
			if slices.Contains(excluded, f.name) || only == "" && slices.Contains(it.merged, f.name) || len(result.fields) >= mostFields {
				continue
			}
			if slices.ContainsFunc(star.nodes("replace_list"), func(entry node) bool { return strings.EqualFold(entry.text("key"), f.name) }) {
				f.origins = nil
			}
			if name, ok := renamed[f.name]; ok {
				f.name = name
			}
			result.fields = append(result.fields, f)
		}
	}
}
