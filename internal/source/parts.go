package source

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A cluster is the files of one table.
type cluster struct {
	files      []*file
	placements []placement
	columns    map[string]bool
}

// accepts reports whether a file that lies in the same place has the columns of one more part. Names alone would
// join 1.csv and 2.csv whatever they hold, and the orders and customers of one day's partition.
func (c *cluster) accepts(t *Table, p placement) bool {
	shared := 0
	for _, column := range t.Columns {
		if c.columns[strings.ToLower(column.Name)] {
			shared++
		}
	}
	first := c.files[0].tables[0]
	if reflect.TypeOf(first.reader) != reflect.TypeOf(t.reader) {
		return false
	}
	if p.certain && c.placements[0].certain || p.stem == c.placements[0].stem {
		return shared > 0
	}
	return 2*shared > max(len(t.Columns), len(first.Columns))
}

// joinParts lists the tables of the files, with the parts of each table joined.
func (s *Set) joinParts(ctx context.Context, files []*file) ([]*Table, error) {
	var order []*cluster
	clusters := map[string][]*cluster{}
	strangers := map[string]bool{} // folders that hold other tables too
	for _, f := range files {
		p := f.placement()
		if p.table != "" && f.given != "" {
			p.table = filepath.Join(p.table, f.given) // parts of two named sources stay apart
		}
		if len(f.tables) != 1 || f.tables[0].label.inner != "" || p.table == "" {
			order = append(order, &cluster{files: []*file{f}})
			if len(f.tables) > 0 {
				strangers[filepath.Dir(f.label("", "").path)] = true
			}
			continue
		}
		i := slices.IndexFunc(clusters[p.table], func(c *cluster) bool { return c.accepts(f.tables[0], p) })
		if i < 0 {
			i = len(clusters[p.table])
			clusters[p.table] = append(clusters[p.table], &cluster{columns: map[string]bool{}})
			order = append(order, clusters[p.table][i])
		}
		c := clusters[p.table][i]
		c.files, c.placements = append(c.files, f), append(c.placements, p)
		for _, column := range f.tables[0].Columns {
			c.columns[strings.ToLower(column.Name)] = true
		}
	}
	var tables []*Table
	for _, c := range order {
		if !c.isTable(clusters, strangers) {
			for _, f := range c.files {
				tables = append(tables, f.tables...)
			}
			continue
		}
		name := c.placements[0].table
		if len(clusters[name]) > 1 {
			name = filepath.Join(name, c.placements[0].stem)
		}
		path := commonFolder(c.files)
		t, err := s.join(ctx, c)
		if err != nil {
			if err := s.fail(path, err); err != nil {
				return nil, err
			}
			continue
		}
		if c.isDoubtful() {
			s.warn(path, grid.AboutParts, fmt.Sprintf("its %d numbered files were read as one table; to keep them apart, name each as a source", len(c.files)))
		}
		t.Path, t.label = path, label{given: c.files[0].given, path: name}
		t.origin = cmp.Or(c.files[0].origin, t.origin)
		for i, f := range c.files {
			t.Bytes, t.partNames = t.Bytes+f.size, append(t.partNames, c.placements[i].stem)
		}
		tables = append(tables, t)
	}
	return tables, ctx.Err()
}

// years finds a name that may stand for a table of its own, such as 2023 or sales_2024-01.
var years = regexp.MustCompile(`(^|[-_.])(19|20)\d\d(\d{0,4}|([-_]\d\d){1,2})$`)

// isDoubtful reports whether files that were joined for their numbers alone may be tables of their own.
func (c *cluster) isDoubtful() bool {
	p := c.placements[0]
	differs := func(f *file) bool { return len(f.tables[0].Columns) != len(c.columns) }
	return !p.certain && p.partitions == nil && !p.dataset && len(c.files) > 1 &&
		(years.MatchString(p.stem) || slices.ContainsFunc(c.files, differs))
}

// isTable reports whether the cluster's files are parts, rather than tables that happen to have numbers for names.
func (c *cluster) isTable(clusters map[string][]*cluster, strangers map[string]bool) bool {
	if c.placements == nil || len(c.files) == 1 && c.files[0].named {
		return false
	}
	p := c.placements[0]
	if p.certain || p.partitions != nil {
		return true
	}
	// Whoever names 2023.csv and 2024.csv wants to compare them.
	alone := len(clusters[p.table]) == 1 && !strangers[p.table]
	return alone && (p.dataset || len(c.files) > 1 && !c.files[0].named)
}

// commonFolder is the folder, as the user would write it, that holds all the files.
func commonFolder(files []*file) string {
	common := files[0].path
	for _, f := range files {
		for common != "" && (!strings.HasPrefix(f.path, common) || !strings.ContainsAny(common[len(common)-1:], "/"+string(filepath.Separator))) {
			common = common[:len(common)-1]
		}
	}
	return strings.TrimSuffix(cmp.Or(common, "."), "/")
}
