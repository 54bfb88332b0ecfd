package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func (j *indexJob) addSets(ctx context.Context, options index.Options, table *source.Table) error {
	key, elements, err := j.setColumns(table)
	if err != nil {
		return err
	}
	options.KeyType = table.Columns[key].Type
	if strings.HasSuffix(options.KeyType, "HUGEINT") {
		options.KeyType = "BIGINT"
	} else if strings.HasPrefix(options.KeyType, "ENUM") {
		options.KeyType = "VARCHAR"
	}
	j.build, err = indexing.NewBuild(options)
	if err != nil {
		return fmt.Errorf("%s, column %s: %w", table.Path, table.Columns[key].Name, err)
	}
	return table.Scan(ctx, []int{key, elements}, func() func([]column.Vector) error {
		var hasher column.Hasher
		return func(columns []column.Vector) error {
			return keyedrows.Add(j.build.Builder, &hasher, &columns[0], &columns[1])
		}
	})
}

// setColumns finds the columns that hold the keys and the elements.
func (j *indexJob) setColumns(table *source.Table) (key, elements int, err error) {
	key, err = indexing.FindColumn(table, cmp.Or(j.key, "key"))
	if err != nil && j.key != "" {
		return 0, 0, err
	}
	key = max(key, 0)
	elements, err = indexing.FindColumn(table, cmp.Or(j.elements, "elements"))
	if err == nil || j.elements != "" {
		return key, elements, err
	}
	var lists, others []int
	for i, c := range table.Columns {
		if i == key {
			continue
		}
		others = append(others, i)
		if c.IsList() {
			lists = append(lists, i)
		}
	}
	for _, candidates := range [][]int{lists, others} {
		if len(candidates) == 1 {
			return key, candidates[0], nil
		}
	}
	return 0, 0, fmt.Errorf("cannot tell which column of %s holds the elements; name it with --elements", table.Path)
}
