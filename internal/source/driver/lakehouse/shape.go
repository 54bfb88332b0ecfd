package lakehouse

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// A node is a field in a Parquet file's own schema.
type node struct {
	name     string
	id       int // noID if it has none
	scalar   string
	repeated bool
	kind     Kind
	children []*node
}

const noID = -1 << 31

// A shape is the schema that some files share. Its root is a struct of the columns.
type shape struct {
	root  *node
	files []*File
}

// shapeQuery gives each file's schema as text, with a line for each node, parents before their children.
const shapeQuery = `SELECT file_name, string_agg(concat_ws(';', hex(name), coalesce(num_children, 0), coalesce(field_id, %d),
	coalesce(repetition_type, ''), coalesce(converted_type, ''), CASE WHEN type IS NULL THEN '' ELSE coalesce(duckdb_type, '') END),
	chr(10) ORDER BY column_id) FROM parquet_schema(%s) GROUP BY file_name`

// shapes reads the files' footers, and groups the files by schema. A table has one shape for each change of its columns.
func (s *Store) shapes(ctx context.Context, files []*File) ([]*shape, error) {
	const filesPerQuery = 1000
	var shapes []*shape
	byText := map[string]*shape{}
	for batch := range slices.Chunk(files, filesPerQuery) {
		texts, err := s.schemaTexts(ctx, batch)
		if err != nil {
			return nil, err
		}
		for _, f := range batch {
			text := texts[Plain(f.Location)]
			if byText[text] == nil {
				lines := strings.Split(text, "\n")
				root, err := parseNode(&lines, 0)
				if err != nil {
					return nil, s.Damaged(f.Location, err)
				}
				root.kind = Struct
				byText[text] = &shape{root: root}
				shapes = append(shapes, byText[text])
			}
			byText[text].files = append(byText[text].files, f)
		}
	}
	return shapes, nil
}

// schemaTexts reads only the footers that the session's Memory does not know.
func (s *Store) schemaTexts(ctx context.Context, files []*File) (map[string]string, error) {
	key := s.Settings + "shape"
	for _, f := range files {
		if err := s.Check(f.Location); err != nil {
			return nil, err
		}
	}
	known := make([][]byte, len(files))
	if s.remembers() {
		if err := threads.Each(ctx, len(files), s.Threads, func(i int) { known[i] = s.Memory.Recall(s.stamps(files[i]), key) }); err != nil {
			return nil, err
		}
	}
	texts := map[string]string{}
	var unknown []*File
	for i, f := range files {
		if texts[Plain(f.Location)] = string(known[i]); known[i] == nil {
			unknown = append(unknown, f)
		}
	}
	if unknown == nil {
		return texts, nil
	}
	locations := locationsOf(unknown)
	slices.Sort(locations)
	rows, err := s.DB.Query(ctx, fmt.Sprintf(shapeQuery, noID, locate.QuotePaths(slices.Compact(locations)...)))
	if err != nil {
		return nil, locate.Brief(err)
	}
	for _, row := range rows {
		texts[Plain(filepath.ToSlash(fmt.Sprint(row[0])))] = fmt.Sprint(row[1])
	}
	for i := 0; s.remembers() && i < len(unknown); i++ {
		s.Memory.Keep(s.stamps(unknown[i]), key, []byte(texts[Plain(unknown[i].Location)]))
	}
	return texts, nil
}

func locationsOf(files []*File) []string {
	locations := make([]string, len(files))
	for i, f := range files {
		locations[i] = f.Location
	}
	return locations
}

// parseNode takes one node and its descendants from the front of lines.
func parseNode(lines *[]string, depth int) (*node, error) {
	if len(*lines) == 0 || depth > 3*grid.MaxDepth || strings.Count((*lines)[0], ";") < 5 {
		return nil, errors.New("its schema cannot be read")
	}
	parts := strings.SplitN((*lines)[0], ";", 6)
	*lines = (*lines)[1:]
	// DuckDB wrote these, so they parse.
	name, _ := hex.DecodeString(parts[0])
	children, _ := strconv.Atoi(parts[1])
	id, _ := strconv.Atoi(parts[2])
	n := &node{name: string(name), id: id, repeated: parts[3] == "REPEATED" && depth > 0, scalar: parts[5]}
	switch converted := parts[4]; {
	case children == 0:
	case converted == "LIST":
		n.kind = List
	case converted == "MAP":
		n.kind = Map
	default:
		n.kind = Struct
	}
	for range children {
		child, err := parseNode(lines, depth+1)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	return n, nil
}

// element returns the element of a list, or nil if the node is no list. Parquet has a standard way to nest one, and
// allows three older ways.
func (n *node) element() *node {
	once := func(repeated *node) *node {
		single := *repeated
		single.repeated = false
		return &single
	}
	if n.repeated {
		return once(n)
	}
	if n.kind != List {
		return nil
	}
	inner := n.children[0]
	if len(inner.children) == 1 && inner.name != "array" && inner.name != n.name+"_tuple" {
		return inner.children[0]
	}
	return once(inner)
}

func (n *node) hasIDs() bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return child.id != noID })
}
