package source

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// A label holds what a table's name can be made of.
type label struct {
	given        string   // by the user, which settles it
	choices      []string // of a table that the caller supplies, in place of all below
	path         string   // absolute, without the extension
	extension    string
	schema       string // in a database that has several
	inner        string // a sheet, or a table of a database
	source       int    // the position of the name that led to it
	namedForFile bool   // inner is the only sheet of its workbook
}

// labelOf is the label of one of a source's tables.
func (s *Set) labelOf(in *driver.Input, entry driver.Entry) label {
	l := label{schema: entry.Schema, inner: entry.Name, source: in.Source}
	l.path, l.extension = in.Stem()
	l.given = ofSource(s.opts.Names, in.File)
	if l.given == "" && in.Content != nil {
		l.given = in.Path
	}
	return l
}

// spellings lists the names that the table could have, shortest first.
func (l label) spellings() []string {
	if l.given != "" {
		return []string{l.given}
	}
	if l.choices != nil {
		return slices.Clone(l.choices)
	}
	var names []string
	suffix := ""
	if l.inner != "" && !l.namedForFile {
		names = append(names, l.inner)
		suffix = "." + l.inner
		if l.schema != "" {
			names = append(names, l.schema+suffix)
			suffix = "." + l.schema + suffix
		}
	}
	steps := strings.FieldsFunc(filepath.ToSlash(l.path), func(r rune) bool { return r == '/' })
	for i := len(steps) - 1; i >= 0; i-- {
		names = append(names, strings.Join(steps[i:], "/")+suffix)
	}
	if len(names) == 0 {
		return []string{"table"}
	}
	return names
}

// nameTables gives each table the shortest of its spellings that no other table has. Files that differ only in
// their extension keep it.
func nameTables(tables []*Table) {
	twins := map[[3]string]int{}
	bare := func(l label) [3]string {
		if l.namedForFile {
			return [3]string{l.path}
		}
		return [3]string{l.path, l.schema, l.inner}
	}
	for _, t := range tables {
		twins[bare(t.label)]++
	}
	spellings := make([][]string, len(tables))
	uses := map[string]int{}
	for i, t := range tables {
		l := t.label
		if twins[bare(l)] > 1 {
			l.path += l.extension
		}
		spellings[i] = l.spellings()
		for _, name := range spellings[i] {
			uses[strings.ToLower(name)]++
		}
	}
	names := make([]string, len(tables))
	for i := range tables {
		names[i] = spellings[i][0]
		for _, name := range spellings[i] {
			if uses[strings.ToLower(name)] == 1 {
				names[i] = name
				break
			}
		}
	}
	for i, name := range driver.DistinctNames(names) {
		tables[i].Name = name
	}
}

// BareName is the table's name without the folder, file or schema that may be needed to make Name unique.
func (t *Table) BareName() string { return t.label.spellings()[0] }

// Source is the position of the table's source among those that were named.
func (t *Table) Source() int { return t.label.source }

// Folder is the same for the tables of one folder, one workbook, or one schema of a database.
func (t *Table) Folder() string {
	switch l := t.label; {
	case l.choices != nil:
		return strings.TrimSuffix(l.choices[len(l.choices)-1], l.choices[0])
	case l.inner != "" && !l.namedForFile:
		return l.path + l.extension + "\x00" + l.schema
	default:
		return filepath.Dir(l.path)
	}
}

// DatabaseName returns the names that the table has in its database. Both are empty for a file, and the schema for SQLite.
func (t *Table) DatabaseName() (schema, table string) {
	if t.input == nil || t.input.Driver == nil || !t.input.Driver.Format().Database {
		return "", ""
	}
	return t.content.Schema, t.content.Name
}
