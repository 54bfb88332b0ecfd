package source

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A cluster is the files of one table.
type cluster struct {
	files      []*driver.Input
	placements []locate.Placement
	columns    map[string]bool
}

// accepts reports whether a file that lies in the same place has the columns of one more part. Names alone would
// join 1.csv and 2.csv whatever they hold, and the orders and customers of one day's partition.
func (c *cluster) accepts(in *driver.Input, p locate.Placement) bool {
	t := in.Tables[0]
	shared := 0
	for _, column := range t.Columns {
		if c.columns[strings.ToLower(column.Name)] {
			shared++
		}
	}
	first := c.files[0].Tables[0]
	if in.Archive != c.files[0].Archive || in.Driver != c.files[0].Driver && (!t.IsSheet() || !first.IsSheet()) {
		return false
	}
	if p.Certain && c.placements[0].Certain || p.Stem == c.placements[0].Stem {
		return shared > 0
	}
	return 2*shared > max(len(t.Columns), len(first.Columns))
}

// joinParts lists the tables of the files, with the parts of each table joined.
func (s *Set) joinParts(ctx context.Context, files []*driver.Input) ([]*Table, error) {
	var order []*cluster
	clusters := map[string][]*cluster{}
	strangers := map[string]bool{} // folders that hold other tables too
	for _, f := range files {
		p := f.Placement()
		own := s.labelOf(f, driver.Entry{})
		if p.Table != "" && own.given != "" {
			p.Table = filepath.Join(p.Table, own.given) // parts of two named sources stay apart
		}
		if !mayBePart(f) || p.Table == "" {
			order = append(order, &cluster{files: []*driver.Input{f}})
			if len(f.Tables) > 0 {
				strangers[filepath.Dir(own.path)] = true
			}
			continue
		}
		i := slices.IndexFunc(clusters[p.Table], func(c *cluster) bool { return c.accepts(f, p) })
		if i < 0 {
			i = len(clusters[p.Table])
			clusters[p.Table] = append(clusters[p.Table], &cluster{columns: map[string]bool{}})
			order = append(order, clusters[p.Table][i])
		}
		c := clusters[p.Table][i]
		c.files, c.placements = append(c.files, f), append(c.placements, p)
		for _, column := range f.Tables[0].Columns {
			c.columns[strings.ToLower(column.Name)] = true
		}
	}
	var tables []*Table
	for _, c := range order {
		if !c.isTable(clusters, strangers) {
			for _, f := range c.files {
				for _, content := range f.Tables {
					tables = append(tables, s.newTable(f, content))
				}
			}
			continue
		}
		name := c.placements[0].Table
		if len(clusters[name]) > 1 {
			name = filepath.Join(name, c.placements[0].Stem)
		}
		path := commonFolder(c.files)
		content, err := s.join(ctx, c)
		if err != nil {
			if err := s.fail(path, err); err != nil {
				return nil, err
			}
			continue
		}
		if c.isDoubtful() {
			s.warn(path, grid.AboutParts, fmt.Sprintf("its %d numbered files were read as one table; to keep them apart, name each as a source", len(c.files)))
		}
		t := s.newTable(c.files[0], content)
		t.Path, t.Bytes, t.input, t.label = path, 0, nil, label{given: t.label.given, path: name}
		t.parts = c.files
		for i, f := range c.files {
			t.Bytes, t.partNames = t.Bytes+f.Size, append(t.partNames, c.placements[i].Stem)
		}
		tables = append(tables, t)
	}
	return tables, ctx.Err()
}

// mayBePart reports whether a source is one table, of a kind that can be joined to others.
func mayBePart(in *driver.Input) bool {
	_, joins := in.Driver.(driver.Joiner)
	return len(in.Tables) == 1 && in.Tables[0].Name == "" && (joins || in.Tables[0].IsSheet())
}

// join makes one table of a cluster's parts, with columns matched by name.
func (s *Set) join(ctx context.Context, c *cluster) (*driver.Table, error) {
	var partitions [][]locate.Partition
	for _, p := range c.placements {
		partitions = append(partitions, p.Partitions)
	}
	if joiner, ok := c.files[0].Driver.(driver.Joiner); ok {
		return joiner.Join(ctx, c.files, partitions)
	}
	return s.session.JoinSheets(c.files, partitions)
}

// years finds a name that may stand for a table of its own, such as 2023 or sales_2024-01.
var years = regexp.MustCompile(`(^|[-_.])(19|20)\d\d(\d{0,4}|([-_]\d\d){1,2})$`)

// isDoubtful reports whether files that were joined for their numbers alone may be tables of their own.
func (c *cluster) isDoubtful() bool {
	p := c.placements[0]
	differs := func(f *driver.Input) bool { return len(f.Tables[0].Columns) != len(c.columns) }
	return !p.Certain && p.Partitions == nil && !p.Dataset && len(c.files) > 1 &&
		(years.MatchString(p.Stem) || slices.ContainsFunc(c.files, differs))
}

// isTable reports whether the cluster's files are parts, rather than tables that happen to have numbers for names.
func (c *cluster) isTable(clusters map[string][]*cluster, strangers map[string]bool) bool {
	if c.placements == nil || len(c.files) == 1 && c.files[0].Named {
		return false
	}
	p := c.placements[0]
	if p.Certain || p.Partitions != nil {
		return true
	}
	// Whoever names 2023.csv and 2024.csv wants to compare them.
	alone := len(clusters[p.Table]) == 1 && !strangers[p.Table]
	return alone && (p.Dataset || len(c.files) > 1 && !c.files[0].Named)
}

// commonFolder is the folder, as the user would write it, that holds all the files.
func commonFolder(files []*driver.Input) string {
	common := files[0].Path
	for _, f := range files {
		for common != "" && (!strings.HasPrefix(f.Path, common) || !strings.ContainsAny(common[len(common)-1:], "/"+string(filepath.Separator))) {
			common = common[:len(common)-1]
		}
	}
	return strings.TrimSuffix(cmp.Or(common, "."), "/")
}
