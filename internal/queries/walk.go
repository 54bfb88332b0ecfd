package queries

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// A walk follows the columns of one statement back to the sources' tables, and notes those that it sets equal.
type walk struct {
	*finder
	within []string
	found  []equalities
}

// query returns the columns of a query's result.
func (w *walk) query(n node, outer *scope) relation {
	s := &scope{outer: outer, defined: map[string]relation{}}
	for _, definition := range n.node("cte_map").nodes("map") {
		value := definition.node("value")
		s.defined[strings.ToLower(definition.text("key"))] = w.query(value.body(), s).renamed(value.names("aliases"))
	}
	switch n.text("type") {
	case "SELECT_NODE":
		return w.selection(n, s)
	case "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE":
		return w.setOperation(n, s)
	}
	return relation{isOpen: true}
}

func (w *walk) setOperation(n node, s *scope) (result relation) {
	kind := n.text("setop_type")
	for i, branch := range n.branches() {
		r := w.query(branch, s)
		switch {
		case i == 0:
			result = r.renamed(n.names("aliases"))
			if name := n.text("cte_name"); name != "" { // the later branches of a recursive query read the first
				s.defined[strings.ToLower(name)] = result
			}
		case kind != "EXCEPT" && kind != "INTERSECT":
			result = result.united(r, kind == "UNION_BY_NAME")
		}
	}
	if n["setop_all"] != true && n["union_all"] != true {
		return result.changed(func(o *origin) { o.isGrouped = true })
	}
	return result
}

func (w *walk) selection(n node, s *scope) (result relation) {
	joined := equalities{}
	w.from(n.node("from_table"), s, joined)
	w.condition(n.node("where_clause"), s, joined)
	w.found = append(w.found, joined)
	for _, clause := range []string{"select_list", "having", "qualify"} {
		w.subqueries(n[clause], s)
	}
	for _, e := range n.nodes("select_list") {
		if e.text("class") == "STAR" {
			s.star(e, &result)
			continue
		}
		f := field{name: strings.ToLower(e.text("alias"))}
		if parts := e.names("column_names"); f.name == "" && len(parts) > 0 {
			f.name = parts[len(parts)-1]
		}
		f.origins, _ = w.origins(e, s)
		result.fields = append(result.fields, f)
	}
	if mayRemoveRepeats(n) {
		return result.changed(func(o *origin) { o.isGrouped = true })
	}
	return result
}

// mayRemoveRepeats is also true of a query with a window function, by which a later one may pick a row of each group.
func mayRemoveRepeats(n node) bool {
	return n.nodes("group_expressions") != nil || n.text("aggregate_handling") == "FORCE_AGGREGATES" || n.node("qualify") != nil ||
		slices.ContainsFunc(n.nodes("modifiers"), func(m node) bool { return m.text("type") != "ORDER_MODIFIER" }) ||
		slices.ContainsFunc(n.nodes("select_list"), func(e node) bool { return e.text("class") == "WINDOW" })
}

// from adds the items of a FROM clause to a scope.
func (w *walk) from(n node, s *scope, joined equalities) {
	it := item{relation: relation{isOpen: true}}
	switch n.text("type") {
	case "", "EMPTY":
		return
	case "JOIN":
		w.join(n, s, joined)
		return
	case "BASE_TABLE":
		name := []string{n.text("catalog_name"), n.text("schema_name"), n.text("table_name")}
		it.alias, it.relation = w.table(slices.DeleteFunc(name, func(part string) bool { return part == "" }), s)
	case "SUBQUERY":
		it.relation = w.query(n.node("subquery").node("node"), s)
	case "TABLE_FUNCTION":
		function := n.node("function")
		if operands := function.operands(); len(operands) > 0 && fileName.MatchString(operands[0].constant()) {
			it.alias, it.relation = w.table([]string{operands[0].constant()}, s)
		} else if origins, _ := w.origins(function, s); origins != nil { // the items of a list
			it.relation = relation{fields: []field{{"unnest", origins}}}
		}
	}
	it.alias = strings.ToLower(cmp.Or(n.text("alias"), it.alias))
	it.relation = it.renamed(n.names("column_name_alias"))
	s.items = append(s.items, it)
}

func (w *walk) join(n node, s *scope, joined equalities) {
	start := len(s.items)
	w.from(n.node("left"), s, joined)
	middle := len(s.items)
	w.from(n.node("right"), s, joined)
	left := s.items[start:middle]
	right := s.items[middle:]
	shared := n.names("using_columns")
	for i := 0; n.text("ref_type") == "NATURAL" && i < len(right); i++ {
		for _, f := range right[i].fields {
			shared = append(shared, f.name)
		}
	}
	own := equalities{}
	for _, name := range shared {
		a, isShared := firstField(left, name)
		b, _ := firstField(right, name)
		own.add(a.origins, b.origins, false)
		for i := 0; isShared && i < len(right); i++ {
			right[i].merged = append(right[i].merged, name)
		}
	}
	isOnlyEqualities := w.condition(n.node("condition"), s, own)
	isFilter := n.text("join_type") == "SEMI" || n.text("join_type") == "ANTI"
	for uses, pairs := range own {
		for _, p := range pairs {
			p.isFilter = p.isFilter || isFilter
			// Another condition may pick one of several matching rows, such as the current version.
			p.a.isGrouped = p.a.isGrouped || !isOnlyEqualities || n.text("ref_type") == "ASOF"
			joined[uses] = append(joined[uses], p)
		}
	}
}

// table finds what a name after FROM stands for, and gives the alias that it has unless the query gives it another.
func (w *walk) table(name []string, s *scope) (alias string, r relation) {
	if len(name) == 0 {
		return "", relation{isOpen: true}
	}
	alias = strings.ToLower(name[len(name)-1])
	r, isDefined := s.definition(alias)
	if !isDefined || len(name) > 1 {
		if fileName.MatchString(alias) {
			file := fileName.ReplaceAllString(alias, "")
			if strings.Contains(path.Base(file), "*") { // the parts of the table that their folder is named for
				file = path.Dir(file)
			}
			name = strings.Split(file, "/")
			alias = path.Base(file)
		}
		r = w.relationOf(name, w.within)
	}
	// Each mention is a use of its own of the tables beneath it.
	uses := map[int]int{}
	return alias, r.changed(func(o *origin) {
		if uses[o.use] == 0 {
			w.uses++
			uses[o.use] = w.uses
		}
		o.use = uses[o.use]
	})
}
