package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func (j *indexJob) addSets(ctx context.Context, options index.Options, table *source.Table) (err error) {
	within := -1
	if j.within != "" {
		within, err = indexing.FindColumn(table, j.within)
		if err != nil {
			return err
		}
	}
	key, elements, err := j.setColumns(table, within)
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
	areWritten, err := j.hasWrittenLists(ctx, table, elements)
	if err != nil {
		return err
	}
	positions := []int{key, elements}
	if j.build.Tokens() != "" && table.Columns[elements].Type != "VARCHAR" {
		positions[1] = source.Written(elements)
	}
	if within >= 0 {
		positions = append(positions, within)
	}
	return table.Scan(ctx, positions, func() func([]column.Vector) error {
		var hasher column.Hasher
		return func(columns []column.Vector) (err error) {
			if areWritten {
				err = keyedrows.AddWrittenLists(j.build.Builder, &columns[0], &columns[1])
			} else {
				err = keyedrows.Add(j.build.Builder, &hasher, &columns[0], &columns[1])
			}
			if err != nil || within < 0 {
				return err
			}
			return keyedrows.SetGroups(j.build.Builder, &hasher, &columns[0], &columns[2])
		}
	})
}

// hasWrittenLists reports whether a column's cells are to be read as lists. They are in a format that has no lists of its own.
func (j *indexJob) hasWrittenLists(ctx context.Context, table *source.Table, position int) (bool, error) {
	const firstRows = 1000
	c := table.Columns[position]
	if c.Type != "VARCHAR" || j.build.Tokens() != "" {
		return false, nil
	}
	var found atomic.Bool
	err := table.Head(ctx, firstRows, []int{position}, func() func([]column.Vector) error {
		return func(columns []column.Vector) error {
			found.CompareAndSwap(false, keyedrows.LooksLikeLists(&columns[0]))
			return nil
		}
	})
	if found.Load() && !c.EmptyIsNull && !j.quiet {
		text := fmt.Sprintf("column %q is text, so each cell such as [a, b] is taken for one element; store it as a list", c.Name)
		tell(levelWarning, discover.Warning{Path: table.Path, Message: text})
	}
	return found.Load() && c.EmptyIsNull, err
}

// setColumns finds the columns that hold the keys and the elements.
func (j *indexJob) setColumns(table *source.Table, within int) (key, elements int, err error) {
	key, err = indexing.FindColumn(table, cmp.Or(j.key, "key"))
	if err != nil && j.key != "" {
		return 0, 0, err
	}
	key = max(key, 0)
	elements, err = indexing.FindColumn(table, cmp.Or(j.elements, "elements"))
	if err != nil && j.elements == "" && j.tokens != "" {
		elements, err = indexing.FindColumn(table, "text")
	}
	if err == nil || j.elements != "" {
		return key, elements, err
	}
	var lists, others []int
	for i, c := range table.Columns {
		if i == key || i == within {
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
