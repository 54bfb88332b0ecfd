package queries

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A node is part of the tree that json_serialize_sql gives. A nil node has no members. The methods hide where DuckDB 1.5
// and 2.0 differ.
type node map[string]any

func (n node) text(key string) string {
	text, _ := n[key].(string)
	return text
}

func (n node) node(key string) node {
	child, _ := n[key].(map[string]any)
	return child
}

func (n node) nodes(key string) (children []node) {
	items, _ := n[key].([]any)
	for _, item := range items {
		if child, ok := item.(map[string]any); ok {
			children = append(children, child)
		}
	}
	return children
}

// names gives a list of names in lower case.
func (n node) names(key string) (names []string) {
	items, _ := n[key].([]any)
	for _, item := range items {
		if name, ok := item.(string); ok {
			names = append(names, strings.ToLower(name))
		}
	}
	return names
}

// operands are the arguments of a function or an operator.
func (n node) operands() []node {
	operands := n.nodes("children")
	for _, argument := range n.nodes("arguments") {
		operands = append(operands, argument.node("expression"))
	}
	return operands
}

// branches are the queries of a UNION and its like.
func (n node) branches() []node {
	if left := n.node("left"); left != nil {
		return []node{left, n.node("right")}
	}
	return n.nodes("children")
}

// body is the query of a WITH clause's definition.
func (n node) body() node {
	if body := n.node("query_node"); body != nil {
		return body
	}
	return n.node("query").node("node")
}

// constant is the text of a string.
func (n node) constant() string {
	return n.node("literal").text("text") + n.node("value").text("value")
}

// A parser is a DuckDB that can read no file, and is asked only for syntax trees.
type parser struct{ db *capi.Database }

func newParser() (parser, error) {
	db, err := capi.Open(map[string]string{"enable_external_access": "false", "threads": "1"})
	return parser{db}, err
}

// parse returns the tree of each query, or nil for one that is not valid.
func (p parser) parse(ctx context.Context, queries []*query) ([]node, error) {
	texts := make([]string, len(queries))
	for i, q := range queries {
		texts[i] = q.sql
	}
	rows, err := p.db.Query(ctx, "SELECT json_serialize_sql(query, skip_null := true, skip_empty := true)::VARCHAR FROM unnest("+
		quote.List(texts)+") WITH ORDINALITY t(query, i) ORDER BY i")
	if err != nil {
		// DuckDB's message may quote the statement, with its literals.
		cause, _, _ := strings.Cut(err.Error(), ":")
		return nil, fmt.Errorf("DuckDB cannot parse queries, for which it needs its json extension (%s)", cause)
	}
	trees := make([]node, len(queries))
	for i, row := range rows {
		var result node
		// A tree that is not valid JSON, as with an infinite number in it, counts as unparsed.
		if json.Unmarshal([]byte(fmt.Sprint(row[0])), &result) == nil && len(result.nodes("statements")) == 1 {
			trees[i] = result.nodes("statements")[0].node("node")
		}
	}
	return trees, nil
}
