package state

import (
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/count"
)

// A merger keeps the merged parts of a table in several groups. They spare the merging while the table stays the same,
// and stand in for those groups once it has more.
type merger struct {
	*Pieces
	all job // without a group
	// folds has, for each task, nil if its part has been handed on. covered is how many groups each began with.
	folds     []*count.Fold
	covered   []int
	hasFailed atomic.Bool
}

// name is that of a task's merged part for so many of the oldest groups.
func (m *merger) name(task, groups int) string {
	key := []string{"merged", m.all.keys[task]}
	for _, g := range m.all.table.groups[:groups] {
		key = append(key, g.id)
	}
	return m.folder.name(key...)
}

// start hands on the merged parts that there are, and begins each of the others with as many groups as it can.
func (m *merger) start() error {
	groups := len(m.all.table.groups)
	m.folds = make([]*count.Fold, len(m.all.Tasks))
	m.covered = make([]int, len(m.all.Tasks))
	for i := range m.folds {
		isThere, err := m.folder.read(m.name(i, groups), func(part []byte) error { return m.all.Take(i, part) })
		if isThere {
			m.covered[i] = groups
		} else {
			m.folds[i] = &count.Fold{Task: &m.all.Tasks[i]}
		}
		for some := groups - 1; !isThere && some > 1; some-- {
			if isThere, err = m.folder.read(m.name(i, some), m.folds[i].Add); isThere {
				m.covered[i] = some
			}
		}
		if err != nil {
			return err
		}
		// The groups' own parts will be needed on the day that one of them changes.
		for _, g := range m.all.table.groups[:m.covered[i]] {
			name := m.folder.name(g.id, m.all.keys[i])
			if info, err := os.Lstat(filepath.Join(m.folder.path, name)); err == nil {
				m.folder.use(name, info)
			}
		}
	}
	return nil
}

// jobs ask each group for the parts that are still missing.
func (m *merger) jobs() (jobs []job) {
	rest := &count.Request{Order: m.all.Order}
	rest.Take = func(task int, part []byte) error { return m.folds[task].Add(part) }
	rest.Excuses = func(err error) bool {
		m.hasFailed.Store(true)
		return m.all.Excuses != nil && m.all.Excuses(err)
	}
	for at, g := range m.all.table.groups {
		tasks := slices.DeleteFunc(slices.Clone(m.all.tasks), func(i int) bool { return m.covered[i] > at })
		if len(tasks) > 0 {
			jobs = append(jobs, job{rest, m.all.table, g, m.all.keys, tasks})
		}
	}
	return jobs
}

// end hands on and keeps the merged parts, once every group has given its own.
func (m *merger) end() error {
	for i, fold := range m.folds {
		if fold == nil || m.hasFailed.Load() {
			continue
		}
		part, err := fold.Bytes()
		if err != nil {
			return err
		}
		m.folds[i] = nil
		if !m.unsettled[m.all.Table] {
			m.folder.put(m.name(i, len(m.all.table.groups)), part)
		}
		if err := m.all.Take(i, part); err != nil {
			return err
		}
	}
	return nil
}
