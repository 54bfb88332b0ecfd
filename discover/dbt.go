package discover

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/manifest"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A DbtNode is what a table is in a dbt project.
type DbtNode struct {
	// Kind is model, seed, snapshot or source.
	Kind, Name string
	// Source is the group that a source is in. Package is empty for the project's own nodes, and Version for a model without versions.
	Source, Package, Version string
	// Adapter is the project's kind of database, such as duckdb.
	Adapter string
	// DescribedIn is the file of the project that has its properties, if any does.
	DescribedIn string
	// Tests are those of the table's keys that the project has.
	Tests []DbtTest
}

// A DbtTest says that some columns are unique or, with a ToTable, that they refer to its ToColumns.
type DbtTest struct {
	File      string
	Columns   []string
	ToTable   string
	ToColumns []string

	isPartial bool
}

// A dbtProject is a manifest, in the names of the tables of a search.
type dbtProject struct {
	match *manifest.Match
	nodes map[string]*DbtNode
}

// readManifest returns nil if there is none.
func (c *Catalog) readManifest(name string) (*manifest.Project, error) {
	if name == "" {
		return nil, nil
	}
	path, err := c.host.AsideReader().Path(name)
	if err != nil {
		return nil, err
	}
	return manifest.Read(path)
}

// matchManifest finds the project's nodes among the tables of a search, and takes in what it says of their keys.
func (c *Catalog) matchManifest(s *search, project *manifest.Project, name string, opts *survey.Options, evidence *keys.Evidence) error {
	if project == nil {
		return nil
	}
	s.dbt = &dbtProject{match: project.Match(c.engine.Names()), nodes: map[string]*DbtNode{}}
	for table, n := range s.dbt.match.NodeOf {
		if s.scanned.Source(table) == nil { // it could not be read
			continue
		}
		s.dbt.nodes[table] = &DbtNode{
			Kind: n.Kind, Name: n.Name, Source: n.Source, Package: n.Package, Version: n.Version, Adapter: project.Adapter,
			DescribedIn: n.DescribedIn, Tests: s.dbt.testsOf(s.scanned, table),
		}
	}
	if len(s.dbt.nodes) == 0 {
		return fmt.Errorf("none of the %d models, seeds, snapshots and sources in %s has the name of one of the tables", len(project.Nodes), name)
	}
	for _, doubt := range s.dbt.match.Doubts {
		s.warnings = append(s.warnings, Warning{Kind: "manifest", Message: doubt})
	}
	if !opts.IgnoreDeclared {
		s.dbt.addEvidence(s.scanned, opts, evidence)
	}
	return nil
}

// testsOf leaves out the tests of expressions, and those whose parents are not among the tables.
func (p *dbtProject) testsOf(scanned *engine.Scanned, table string) (tests []DbtTest) {
	for _, t := range p.match.NodeOf[table].Tests {
		test := DbtTest{File: t.File, Columns: columnsNamed(scanned, table, t.Columns...), isPartial: t.IsPartial}
		if t.Parent != nil {
			test.ToTable = p.match.TableOf[t.Parent]
			test.ToColumns = columnsNamed(scanned, test.ToTable, t.ParentColumn)
		}
		if test.Columns != nil && (t.Parent == nil || test.ToColumns != nil) {
			tests = append(tests, test)
		}
	}
	return tests
}

// columnsNamed spells names as a table does, or returns nil if it lacks one.
func columnsNamed(scanned *engine.Scanned, table string, names ...string) (spelled []string) {
	if scanned.Source(table) == nil {
		return nil
	}
	columns := scanned.Tables.Named(table).Columns
	for _, name := range names {
		at := slices.IndexFunc(columns, func(c *known.Column) bool { return strings.EqualFold(c.Name, name) })
		if at < 0 || columns[at].IsList() || slices.Contains(spelled, columns[at].Name) {
			return nil
		}
		spelled = append(spelled, columns[at].Name)
	}
	return spelled
}

func (p *dbtProject) addEvidence(scanned *engine.Scanned, opts *survey.Options, evidence *keys.Evidence) {
	opts.TestedUnique = map[string][][]int{}
	evidence.Downstream = map[string][]string{}
	for _, table := range slices.Sorted(maps.Keys(p.nodes)) {
		for _, test := range p.nodes[table].Tests {
			switch {
			case test.isPartial:
			case test.ToTable == "":
				var positions []int
				for _, name := range test.Columns {
					positions = append(positions, scanned.Tables.Find(table, side.Column{Name: name}).Position)
				}
				opts.TestedUnique[table] = append(opts.TestedUnique[table], positions)
			case test.ToTable != table || !slices.Equal(test.Columns, test.ToColumns):
				evidence.Tested = append(evidence.Tested, side.Key{From: side.Of(table, test.Columns...), To: side.Of(test.ToTable, test.ToColumns...)})
			}
		}
		for _, origin := range p.match.Upstream(table, false) {
			if kind := p.match.NodeOf[origin].Kind; kind == "source" || kind == "seed" {
				evidence.Downstream[origin] = append(evidence.Downstream[origin], table)
			}
		}
	}
}

// describe gives a table its node. The project's lineage overrules an origin that was found in the values.
func (p *dbtProject) describe(table *SchemaTable) {
	if p == nil || p.nodes[table.Name] == nil {
		return
	}
	table.Dbt = p.nodes[table.Name]
	role := &table.Role
	upstream := p.match.Upstream(table.Name, false)
	isRefuted := func(origin string) bool { return p.nodes[origin] != nil && !slices.Contains(upstream, origin) }
	if len(role.DerivedFrom) > 0 && !slices.ContainsFunc(role.DerivedFrom, isRefuted) || len(role.DerivedFrom)+len(upstream) == 0 {
		return
	}
	role.Reason, _, _ = strings.Cut(role.Reason, "; ") // what follows is about the origin
	role.Reason += "; its origin is as the manifest says"
	role.DerivedFrom = p.match.Upstream(table.Name, true)
	switch {
	case len(upstream) == 0:
		role.Derivation = ""
	case table.Dbt.Kind == "snapshot":
		role.Derivation = entity.History
	case role.Derivation != entity.Rollup:
		role.Derivation = "model"
	}
}
