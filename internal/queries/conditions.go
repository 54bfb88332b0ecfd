package queries

import (
	"slices"
	"strings"
)

// A pair is two columns that a query sets equal.
type pair struct {
	a, b origin
	// isFilter says that it only keeps or drops rows, as IN and EXISTS do.
	isFilter bool
}

// equalities are pairs that must all hold, by the two uses of tables that they join.
type equalities map[[2]int][]pair

func (e equalities) add(left, right []origin, isFilter bool) {
	for _, a := range left {
		for _, b := range right {
			p := pair{a, b, isFilter}
			if a.use > b.use {
				p.a, p.b = b, a
			}
			if uses := [2]int{p.a.use, p.b.use}; a.use != b.use {
				e[uses] = append(e[uses], p)
			}
		}
	}
}

// condition notes the equalities of a condition, and reports whether it has nothing else.
func (w *walk) condition(n node, s *scope, joined equalities) (isOnlyEqualities bool) {
	operands := n.operands()
	switch n.text("type") {
	case "":
		return true
	case "CONJUNCTION_AND":
		isOnlyEqualities = true
		for _, operand := range operands {
			isOnlyEqualities = w.condition(operand, s, joined) && isOnlyEqualities
		}
		return isOnlyEqualities
	case "CONJUNCTION_OR":
		for _, operand := range operands {
			alternative := equalities{}
			w.condition(operand, s, alternative)
			w.found = append(w.found, alternative)
		}
		return false
	case "COMPARE_EQUAL", "COMPARE_NOT_DISTINCT_FROM":
		isOnlyEqualities = w.equate(n.node("left"), n.node("right"), s, joined)
	case "COMPARE_IN":
		for i := 1; i < len(operands); i++ {
			alternative := equalities{}
			w.equate(operands[0], operands[i], s, alternative)
			w.found = append(w.found, alternative)
		}
	}
	w.subqueries(map[string]any(n), s)
	return isOnlyEqualities
}

// equate notes that two values or rows are equal, and reports whether both are made of columns.
func (w *walk) equate(left, right node, s *scope, joined equalities) (areColumns bool) {
	lefts := partsOf(left)
	rights := partsOf(right)
	areColumns = len(lefts) == len(rights)
	for i := 0; len(lefts) == len(rights) && i < len(lefts); i++ {
		a, aIsOuter := w.origins(lefts[i], s)
		b, bIsOuter := w.origins(rights[i], s)
		joined.add(a, b, aIsOuter || bIsOuter)
		areColumns = areColumns && a != nil && b != nil
	}
	return areColumns
}

// partsOf gives the values of a row such as (a, b), or else the one value.
func partsOf(n node) []node {
	if n.text("function_name") == "row" {
		return n.operands()
	}
	return []node{n}
}

// subqueries walks the queries anywhere in an expression, and notes the columns that IN compares.
func (w *walk) subqueries(value any, s *scope) {
	if items, isList := value.([]any); isList {
		for _, it := range items {
			w.subqueries(it, s)
		}
	}
	members, _ := value.(map[string]any)
	n := node(members)
	if n.text("class") != "SUBQUERY" {
		for _, member := range members {
			w.subqueries(member, s)
		}
		return
	}
	result := w.query(n.node("subquery").node("node"), s)
	parts := partsOf(n.node("child"))
	if n.text("comparison_type") != "COMPARE_EQUAL" || len(parts) != len(result.fields) {
		return
	}
	compared := equalities{}
	for i, part := range parts {
		origins, _ := w.origins(part, s)
		compared.add(origins, result.fields[i].origins, true)
	}
	w.found = append(w.found, compared)
}

// respellings are the functions that give the same identifier in another spelling. Arithmetic gives another identifier.
var respellings = strings.Fields(`lower upper lcase ucase trim ltrim rtrim lpad replace regexp_replace substr substring concat ||
	ifnull nvl nullif unnest`)

// origins follows an expression to the column whose values it has.
func (w *walk) origins(n node, s *scope) (origins []origin, isOuter bool) {
	var operands []node
	switch class := n.text("class"); {
	case class == "COLUMN_REF":
		return s.column(n.names("column_names"))
	case class == "CAST" || class == "COLLATE":
		operands = []node{n.node("child")}
	case n.text("type") == "OPERATOR_COALESCE" || slices.Contains(respellings, strings.ToLower(n.text("function_name"))):
		operands = slices.DeleteFunc(n.operands(), func(operand node) bool { return operand.text("class") == "CONSTANT" })
	}
	if len(operands) != 1 {
		return nil, false
	}
	origins, isOuter = w.origins(operands[0], s)
	return changed(origins, func(o *origin) { o.isRespelled = true }), isOuter
}
