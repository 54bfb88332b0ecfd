package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/discover"
)

// A key names its tables by the SQL that reads them, since their names depend on what else is searched.
type key struct{ from, fromColumns, to, toColumns, condition string }

func findKeys(source string) (tables []string, keys []key) {
	ctx := context.Background()
	catalog := measure.Must(discover.Open(ctx, []string{source}, discover.Options{}))
	defer catalog.Close()
	schema, relations := measure.Must(catalog.ForeignKeys(ctx, discover.KeyOptions{})), map[string]string{}
	for _, t := range schema.Tables {
		relations[t.Name], tables = t.Relation, append(tables, t.Relation)
	}
	for _, k := range schema.Chosen() {
		keys = append(keys, key{
			relations[k.FromTable], strings.Join(k.FromColumns, "+"), relations[k.ToTable], strings.Join(k.ToColumns, "+"), k.ConditionValue,
		})
	}
	return tables, keys
}

// compareApart counts how the keys of unrelated databases, a folder each, change when all are searched at once.
// Those are named by one pattern, since sources that are named apart are meant to be linked.
func compareApart(pattern string) {
	folders := measure.Must(filepath.Glob(pattern))
	alone, folderOf := map[key]bool{}, map[string]string{}
	for _, folder := range folders {
		tables, keys := findKeys(folder)
		for _, table := range tables {
			folderOf[table] = folder
		}
		for _, k := range keys {
			alone[k] = true
		}
	}
	tables, together := findKeys(pattern)
	kept, across := 0, 0
	for _, k := range together {
		if alone[k] {
			kept++
		} else if folderOf[k.from] != folderOf[k.to] {
			across++
		}
	}
	measure.Header("Databases:", "Tables:", "Keys, one by one:", "Lost together:", "Gained within a database:", "Gained across two:")
	measure.Row(len(folders), len(tables), len(alone), len(alone)-kept, len(together)-kept-across, across)
}
