package source

import (
	"path/filepath"
	"regexp"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// A View is the definition of one of a database's views, whether or not it is read as a table.
type View struct {
	// Within names its database, and then its schema if it has one.
	Within []string
	// SQL is CREATE VIEW, or only its query.
	Name, SQL string
}

// wrapsCall matches the view of a data frame, or of a file.
var wrapsCall = regexp.MustCompile(`^CREATE [^()]* AS SELECT \* FROM \w+\([^()]*\)( AS \w+)?;?$`)

// MayJoin is false for a view that only gives a name to the rows of a table function.
func (v View) MayJoin() bool { return !wrapsCall.MatchString(v.SQL) }

// Views lists those of the databases that some table comes from.
func (s *Set) Views() (views []View) {
	isListed := map[*driver.Input]bool{nil: true}
	for _, t := range s.Tables {
		if isListed[t.input] {
			continue
		}
		isListed[t.input] = true
		for _, view := range t.input.Views {
			within := []string{filepath.Base(t.label.path)}
			if view.Schema != "" {
				within = append(within, view.Schema)
			}
			views = append(views, View{within, view.Name, view.SQL})
		}
	}
	return views
}
