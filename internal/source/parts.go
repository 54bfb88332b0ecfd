package source

import (
	"context"
	"regexp"
)

var partName = regexp.MustCompile(`(?i)^part[-_.]\d+`)

func isPartName(name string) bool { return partName.MatchString(name) }

func (s *Set) joinParts(_ context.Context, files []*file) ([]*Table, error) {
	var tables []*Table
	for _, f := range files {
		tables = append(tables, f.tables...)
	}
	return tables, nil
}
