package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
)

const (
	// largeRows is the size from which a table's idle columns are left out of a search.
	largeRows = 1 << 17
	// From largeBytes on, a table's glancedRows say which those are, and they are not read. Of any other table they are
	// read and then forgotten, so that the search goes the same way.
	largeBytes  = 8 << 20
	glancedRows = 2048
)

// A sparing is the first scan of a search that does without idle columns.
type sparing struct {
	counter reader
	detail  catalog.Detail
	workers int
	// unread has, by its table's name, the positions of the columns that the counter has not been shown.
	unread map[string][]int
	// forgotten has, by its table's name and its position, the facts about each idle column that was read.
	forgotten map[string]map[int]*catalog.Column
}

// scanners returns those of the tables, without the columns that their first rows show to be idle.
func (s *sparing) scanners(ctx context.Context, tables []*source.Table) ([]count.Scanner, error) {
	idle := make([][]int, len(tables))
	err := threads.Each(ctx, len(tables), s.workers, func(i int) {
		t := tables[i]
		if !s.detail.SparesIdle || t.Bytes < largeBytes {
			return
		}
		if positions := mayBeIdle(t, tables); positions != nil {
			// Any error is left for the scan to meet.
			idle[i], _ = t.Remembered(fmt.Sprint("idle", positions), func() ([]int, error) { return s.glance(ctx, t, positions) })
		}
	})
	scanners := make([]count.Scanner, len(tables))
	for i, t := range tables {
		if len(idle[i]) > 0 {
			s.unread[t.Name] = idle[i]
			t = t.Without(idle[i])
			s.counter.replace(t)
		}
		scanners[i] = scanner{t}
	}
	return scanners, err
}

func skipsNone(int, error) bool { return false }

func othersThan(positions []int, n int) (others []int) {
	for i := range n {
		if !slices.Contains(positions, i) {
			others = append(others, i)
		}
	}
	return others
}

// widen gives the facts about a narrowed table the layout of the whole one.
func (s *sparing) widen(t *source.Table, narrow *catalog.Table) (*catalog.Table, error) {
	if narrow == nil || s.unread[t.Name] == nil {
		return narrow, nil
	}
	wide := &catalog.Table{Layout: scanner{t}.Layout(), Rows: narrow.Rows, Columns: slices.Clone(narrow.Columns)}
	for _, position := range s.unread[t.Name] {
		idle, err := catalog.IdleColumn(&wide.Headings[position], wide.Rows, s.detail)
		if err != nil {
			return nil, err
		}
		wide.Columns = slices.Insert(wide.Columns, position, idle)
	}
	return wide, nil
}

// settle leaves out the idle columns that were read, and reads those that may matter after all.
func (s *sparing) settle(ctx context.Context, tables []*source.Table, facts []*catalog.Table) error {
	tablesOfSize := map[int64]int{}
	for _, f := range facts {
		if f != nil {
			tablesOfSize[f.Rows]++
		}
	}
	for i, t := range tables {
		if facts[i] == nil {
			continue
		}
		var spared *catalog.Table
		var err error
		// A table that is as long as another may be its copy under other names.
		if facts[i].Rows >= largeRows && tablesOfSize[facts[i].Rows] == 1 && !t.HasFields() {
			spared, err = s.spare(ctx, t, facts[i], mayBeIdle(t, tables))
		}
		switch {
		case err != nil:
		case spared != nil && !spared.RepeatsRows(): // or else only an idle column may tell the rows apart
			facts[i] = spared
		case s.unread[t.Name] != nil && !t.HasFields():
			facts[i], err = s.describe(ctx, t, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// spare returns the facts without those of the given columns that are idle, or nil if none is.
func (s *sparing) spare(ctx context.Context, t *source.Table, facts *catalog.Table, positions []int) (_ *catalog.Table, err error) {
	idle := map[int]*catalog.Column{}
	s.forgotten[t.Name] = map[int]*catalog.Column{}
	for _, position := range positions {
		c := facts.Columns[position]
		if !c.IsIdle && !c.LooksIdle() {
			continue
		}
		if !c.IsIdle {
			s.forgotten[t.Name][position] = c
		}
		idle[position], err = catalog.IdleColumn(&facts.Headings[position], facts.Rows, s.detail)
		if err != nil {
			return nil, err
		}
	}
	if len(idle) == 0 {
		return nil, nil
	}
	spared, isSame := facts.WithIdle(idle)
	if isSame || len(idle) == len(s.unread[t.Name]) {
		return spared, nil
	}
	if facts, err = s.describe(ctx, t, slices.Sorted(maps.Keys(idle))); err != nil {
		return nil, err
	}
	spared, _ = facts.WithIdle(idle)
	return spared, nil
}

// describe scans a table again, without some columns.
func (s *sparing) describe(ctx context.Context, t *source.Table, unread []int) (*catalog.Table, error) {
	s.unread[t.Name] = unread
	narrowed := t.Without(unread)
	s.counter.replace(narrowed)
	facts, err := s.counter.Describe(ctx, []count.Scanner{scanner{narrowed}}, s.detail, skipsNone)
	if err != nil {
		return nil, err
	}
	return s.widen(t, facts[0])
}

// IdleFacts gives the facts about the idle columns of a scan, by their table's name and their position. It reads those that
// the scan has not. No question may follow it.
func (e *Engine) IdleFacts(ctx context.Context, scanned *Scanned) (map[string]map[int]*catalog.Column, error) {
	all := map[string]map[int]*catalog.Column{}
	var unread [][]int
	var tables []*source.Table
	for _, t := range scanned.Tables.All {
		var positions []int
		all[t.Name] = map[int]*catalog.Column{}
		for position, c := range t.Columns {
			if read := scanned.forgotten[t.Name][position]; c.IsIdle && read != nil {
				all[t.Name][position] = read
			} else if c.IsIdle {
				positions = append(positions, position)
			}
		}
		if positions != nil {
			unread = append(unread, positions)
			tables = append(tables, scanned.Source(t.Name).Without(othersThan(positions, len(t.Columns))))
		}
	}
	if tables == nil {
		return all, nil
	}
	counter := e.newReader(e.limits())
	scanners := make([]count.Scanner, len(tables))
	for i, t := range tables {
		counter.replace(t)
		scanners[i] = scanner{t}
	}
	facts, err := counter.Describe(ctx, scanners, catalog.Detail{K: scanned.Tables.Detail.K}, skipsNone)
	for i := range facts {
		for at, position := range unread[i] {
			all[tables[i].Name][position] = facts[i].Columns[at]
		}
	}
	return all, err
}
