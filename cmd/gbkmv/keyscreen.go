package main

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
)

// showKeys draws keys on a terminal. It waits until the source is closed, so that the warnings come first and the
// totals last.
func showKeys(screen terminal.Screen, runnersUp bool, withSchema func(use func(*discover.Schema) error) error) error {
	var schema *discover.Schema
	err := withSchema(func(found *discover.Schema) error {
		schema = found
		return nil
	})
	return thenIfComplete(err, func() error {
		if len(schema.ForeignKeys) == 0 { // of which a warning has told
			return nil
		}
		if err := screen.Keys(stdout{}, schema); err != nil {
			return err
		}
		var queries []orphanQuery
		for _, key := range terminal.References(schema.ForeignKeys) {
			if key.OrphanSQL != "" && !runnersUp {
				queries = append(queries, orphanQuery{key.FromTable + "." + strings.Join(key.FromColumns, "+"), key.OrphanSQL})
			}
		}
		showOrphanQueries(queries, true)
		_, err := fmt.Fprintln(stdout{}, screen.Totals(schema))
		return err
	})
}
