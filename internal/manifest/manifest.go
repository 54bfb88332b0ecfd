// Package manifest reads the manifest.json of a dbt project: which table is which model, what each is made from, and
// what the project tests.
package manifest

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

// A Project is the nodes that can be tables, in the order of their ids.
type Project struct {
	// Adapter is the kind of database, such as duckdb.
	Adapter string
	Nodes   []*Node
}

// A Node is a model, a seed, a snapshot or a source.
type Node struct {
	Kind, Name string
	// Source is the group that a source is in. Package is empty for the project's own nodes, and Version for a model without versions.
	Source, Package, Version string
	// Relation is its database, schema and table. It is nil for an ephemeral model, which is never stored.
	Relation []string
	// DescribedIn is the file that has its properties, if any does.
	DescribedIn string
	Parents     []*Node
	Tests       []Test
}

// A Test says that some columns are unique or, with a Parent, that a column refers to another.
type Test struct {
	File string
	// Columns and ParentColumn have no quotes. They may be expressions.
	Columns      []string
	Parent       *Node
	ParentColumn string
	// IsPartial says that only some rows are tested.
	IsPartial bool
}

// entry is a node as the file has it.
type entry struct {
	ResourceType            string `json:"resource_type"`
	PackageName             string `json:"package_name"`
	SourceName              string `json:"source_name"`
	Name, Alias, Identifier string
	Database, Schema        string
	Version                 json.RawMessage
	File                    string                   `json:"original_file_path"`
	PatchPath               string                   `json:"patch_path"`
	AttachedNode            string                   `json:"attached_node"`
	DependsOn               struct{ Nodes []string } `json:"depends_on"`
	Config                  struct{ Materialized, Where any }
	Test                    struct {
		Name   string
		Kwargs map[string]any
	} `json:"test_metadata"`
}

// Read reads a manifest.
func Read(path string) (*Project, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var content struct {
		Metadata struct {
			SchemaVersion string `json:"dbt_schema_version"`
			ProjectName   string `json:"project_name"`
			AdapterType   string `json:"adapter_type"`
		}
		Nodes, Sources map[string]entry
	}
	err = json.NewDecoder(bufio.NewReader(file)).Decode(&content)
	if err == nil && !strings.Contains(content.Metadata.SchemaVersion, "/manifest/") {
		err = errors.New("its metadata does not say that it is one")
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a manifest of dbt, such as the target/manifest.json that `dbt parse` writes: %w", path, err)
	}

	entries := map[string]entry{}
	maps.Copy(entries, content.Nodes)
	maps.Copy(entries, content.Sources)
	ids := slices.Sorted(maps.Keys(entries))
	project := &Project{Adapter: content.Metadata.AdapterType}
	nodes := map[string]*Node{}
	for _, id := range ids {
		if slices.Contains([]string{"model", "seed", "snapshot", "source"}, entries[id].ResourceType) {
			nodes[id] = newNode(entries[id], content.Metadata.ProjectName)
			project.Nodes = append(project.Nodes, nodes[id])
		}
	}
	for _, id := range ids {
		var uses []*Node
		for _, other := range entries[id].DependsOn.Nodes {
			if nodes[other] != nil {
				uses = append(uses, nodes[other])
			}
		}
		if nodes[id] != nil {
			nodes[id].Parents = uses
		} else {
			addTest(entries[id], nodes[entries[id].AttachedNode], uses)
		}
	}
	return project, nil
}

func newNode(e entry, project string) *Node {
	n := &Node{Kind: e.ResourceType, Name: e.Name, Source: e.SourceName}
	if e.Config.Materialized != "ephemeral" {
		n.Relation = []string{e.Database, e.Schema, cmp.Or(e.Identifier, e.Alias, e.Name)}
	}
	if project != "" && e.PackageName != project {
		n.Package = e.PackageName
	}
	if string(e.Version) != "null" {
		n.Version = strings.Trim(string(e.Version), `"`)
	}
	_, n.DescribedIn, _ = strings.Cut(e.PatchPath, "://")
	if n.Kind == "source" || strings.HasSuffix(e.File, ".yml") || strings.HasSuffix(e.File, ".yaml") {
		n.DescribedIn = cmp.Or(n.DescribedIn, e.File)
	}
	return n
}

// addTest gives a test of a key to the node that it is about. A manifest does not say which that is for a source.
func addTest(e entry, tested *Node, uses []*Node) {
	text := func(argument string) string {
		value, _ := e.Test.Kwargs[argument].(string)
		return value
	}
	for _, n := range uses {
		if tested == nil && (len(uses) == 1 || strings.Contains(text("model"), n.call())) {
			tested = n
		}
	}
	if tested == nil {
		return
	}
	test := Test{File: e.File, Columns: []string{unquoted(text("column_name"))}, IsPartial: e.Config.Where != nil}
	switch e.Test.Name {
	case "unique":
	case "unique_combination_of_columns":
		columns, _ := e.Test.Kwargs["combination_of_columns"].([]any)
		test.Columns = nil
		for _, column := range columns {
			test.Columns = append(test.Columns, unquoted(fmt.Sprint(column)))
		}
	case "relationships", "relationships_where":
		test.Parent = tested
		for _, n := range uses {
			if n != tested {
				test.Parent = n
			}
		}
		test.ParentColumn = unquoted(text("field"))
		test.IsPartial = test.IsPartial || e.Test.Name == "relationships_where"
	default:
		return
	}
	tested.Tests = append(tested.Tests, test)
}

// call is the start of what dbt writes for the node in a test's arguments.
func (n *Node) call() string {
	if n.Kind == "source" {
		return fmt.Sprintf("source('%s', '%s'", n.Source, n.Name)
	}
	return fmt.Sprintf("ref('%s'", n.Name)
}

var quotedName = regexp.MustCompile("^(?:\"([^\"]*)\"|`([^`]*)`|\\[([^\\]]*)\\]|\\{\\{ *adapter\\.quote\\(['\"]([^'\"]*)['\"]\\) *\\}\\})$")

func unquoted(name string) string {
	return quotedName.ReplaceAllString(strings.TrimSpace(name), "$1$2$3$4")
}
