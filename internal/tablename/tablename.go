// Package tablename finds a table by any name that it answers to, whatever the letter case: customers, or
// marts.customers.
package tablename

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source"
)

// Names are those of one table.
type Names struct {
	// Name is unique among the tables of a search. Full has the schema or folder too.
	Name, Full string
	// Others are its other spellings, which it may share with other tables.
	Others []string
}

// An Index finds tables by their names.
type Index struct {
	byName     map[string]Names
	bySpelling map[string][]string
	// places has the schemas and folders that hold some table.
	places map[string]bool
}

// New indexes the names of some tables.
func New(tables []Names) *Index {
	x := &Index{map[string]Names{}, map[string][]string{}, map[string]bool{}}
	for _, t := range tables {
		x.byName[strings.ToLower(t.Name)] = t
		for _, spelling := range append([]string{t.Full}, t.Others...) {
			lower := strings.ToLower(spelling)
			if !slices.Contains(x.bySpelling[lower], t.Name) {
				x.bySpelling[lower] = append(x.bySpelling[lower], t.Name)
			}
		}
		place, _ := Split(t.Full)
		x.places[strings.ToLower(place)] = true
	}
	return x
}

// Of indexes the tables of a source.
func Of(tables []*source.Table) *Index {
	names := make([]Names, len(tables))
	for i, t := range tables {
		names[i] = Names{Name: t.Name, Full: t.FullName(), Others: t.Spellings()}
	}
	return New(names)
}

// Split cuts a full name into its folder or schema, with the mark that ends it, and the rest.
func Split(full string) (place, rest string) {
	at := strings.LastIndex(full, "/")
	if at < 0 {
		at = strings.Index(full, ".")
	}
	return full[:at+1], full[at+1:]
}

// All lists the Name of each table that answers to a name.
func (x *Index) All(name string) []string {
	lower := strings.ToLower(name)
	if t, ok := x.byName[lower]; ok {
		return []string{t.Name}
	}
	return x.bySpelling[lower]
}

// Find returns the Name of the one table that answers to a name.
func (x *Index) Find(name string) (string, error) {
	switch found := x.All(name); len(found) {
	case 0:
		return "", fmt.Errorf("there is no table %q", name)
	case 1:
		return found[0], nil
	default:
		return "", fmt.Errorf("%q could be the table %s; write its full name", name, strings.Join(found, " or "))
	}
}

// FindAgain finds a table by the two names that it had in an earlier search. The short one serves where the whole
// schema or folder has another name now, as tonight's export or a colleague's schema has.
func (x *Index) FindAgain(name, full string) (string, error) {
	// A full name that does not end in the short one was left behind when somebody changed that by hand.
	place, isCurrent := strings.CutSuffix(strings.ToLower(full), strings.ToLower(name))
	if !isCurrent || !strings.HasSuffix(place, ".") && !strings.HasSuffix(place, "/") {
		return x.Find(name)
	}
	if len(x.All(full)) > 0 || x.places[place] {
		return x.Find(full)
	}
	return x.Find(name)
}

// FindQualified finds the table that a query means by a name of one or more parts, or returns "". A query may name a
// catalog or a schema of which an export knows nothing, but never a table of another schema than the one that it names.
func (x *Index) FindQualified(parts []string) string {
	for first := range parts {
		found := x.All(strings.Join(parts[first:], "."))
		if len(found) == 0 {
			found = x.All(strings.Join(parts[first:], "/"))
		}
		if len(found) == 0 {
			continue
		}
		if len(found) > 1 || first > 0 && first == len(parts)-1 && x.namesAnotherPlace(parts[first-1], found[0]) {
			return ""
		}
		return found[0]
	}
	return ""
}

// namesAnotherPlace reports whether a qualifier is one of the sources' own schemas or folders, though not the table's.
func (x *Index) namesAnotherPlace(qualifier, table string) bool {
	own, _ := Split(strings.ToLower(x.byName[strings.ToLower(table)].Full))
	qualifier = strings.ToLower(qualifier)
	return own != "" && (x.places[qualifier+"."] || x.places[qualifier+"/"])
}
