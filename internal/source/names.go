package source

import (
	"path/filepath"
	"strconv"
	"strings"
)

// A label holds what a table's name can be made of.
type label struct {
	given     string // by the user, which settles it
	path      string // absolute, without the extension
	extension string
	schema    string // in a database that has several
	inner     string // a sheet, or a table of a database
	lone      bool   // inner is the only sheet of its workbook
}

// spellings lists the names that the table could have, shortest first.
func (l label) spellings() []string {
	if l.given != "" {
		return []string{l.given}
	}
	var names []string
	suffix := ""
	if l.inner != "" && !l.lone {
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
	twins := map[label]int{}
	bare := func(l label) label {
		l.extension = ""
		return l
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
	for i, name := range distinctNames(names) {
		tables[i].Name = name
	}
}

// distinctNames makes names fit for SQL: a blank one becomes columnN by its position, and a repeat, in any letter
// case, gains _2, _3 and so on. A name that is already distinct never changes to make room for those.
func distinctNames(names []string) []string {
	result := make([]string, len(names))
	taken := make(map[string]bool, len(names))
	clean := func(name string) string { return strings.ReplaceAll(strings.ToValidUTF8(name, "\uFFFD"), "\x00", "") }
	for i, name := range names {
		name = clean(name)
		if key := strings.ToLower(name); name != "" && !taken[key] {
			result[i], taken[key] = name, true
		}
	}
	repeats := map[string]int{}
	for i, name := range names {
		if result[i] != "" {
			continue
		}
		base := clean(name)
		if base == "" {
			base = "column" + strconv.Itoa(i+1)
		}
		name = base
		for taken[strings.ToLower(name)] {
			repeats[base]++
			name = base + "_" + strconv.Itoa(repeats[base]+1)
		}
		result[i], taken[strings.ToLower(name)] = name, true
	}
	return result
}
