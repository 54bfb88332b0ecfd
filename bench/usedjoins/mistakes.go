package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/side"
)

// listMistakes prints the wrong keys that a log's joins led to, and its right joins that were not chosen.
func (d *database) listMistakes(ctx context.Context, catalog *discover.Catalog, file string, joins []side.Key) error {
	schema, err := catalog.ForeignKeys(ctx, discover.KeyOptions{Queries: file, RunnersUp: true})
	if err != nil {
		return err
	}
	truth := setOf(d.keys)
	used := setOf(joins)
	isListed := map[string]bool{}
	tell := func(kind string, key side.Key, reason string) {
		fmt.Fprintf(os.Stderr, "%s %s %s: %s\n", kind, filepath.Base(d.folder), key, reason)
	}
	for _, found := range schema.ForeignKeys {
		key := sidesOf(&found)
		id := spell(key)
		isListed[id] = true
		switch {
		case !strings.Contains(found.Reason, "joined in") || found.Chosen == truth[id]:
		case found.Chosen && used[id]:
			tell("believed", key, found.Reason)
		case found.Chosen:
			tell("misread", key, found.Reason)
		default:
			tell("missed", key, found.Reason)
		}
	}
	for _, key := range joins {
		if truth[spell(key)] && !isListed[spell(key)] {
			tell("missed", key, "not listed")
		}
	}
	return nil
}
