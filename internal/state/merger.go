package state

import (
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/count"
)

// A merger keeps the merged parts of a table in several groups, which spares the merging while the table stays the same.
type merger struct {
	*Pieces
	request *count.Request
	table   *table
	// rest asks the groups for the tasks that have no merged part. The lists below have an entry for each of those.
	rest      count.Request
	keys      []string
	places    []int // in request
	folds     []*count.Fold
	hasFailed atomic.Bool
}

// newMerger hands on the merged parts that there are.
func (p *Pieces) newMerger(r *count.Request, t *table, keys []string) (*merger, error) {
	m := &merger{Pieces: p, request: r, table: t}
	m.rest.Table = r.Table
	for i := range r.Tasks {
		isThere, err := p.folder.read(m.name(keys[i]), func(part []byte) error { return r.Take(i, part) })
		if err != nil {
			return nil, err
		} else if !isThere {
			m.rest.Tasks = append(m.rest.Tasks, r.Tasks[i])
			m.keys = append(m.keys, keys[i])
			m.places = append(m.places, i)
			m.folds = append(m.folds, &count.Fold{Task: &r.Tasks[i]})
		}
	}
	m.rest.Take = func(task int, part []byte) error { return m.folds[task].Add(part) }
	m.rest.Excuses = func(err error) bool {
		m.hasFailed.Store(true)
		return r.Excuses != nil && r.Excuses(err)
	}
	return m, nil
}

func (m *merger) name(key string) string { return m.folder.name("merged", m.table.whole.id, key) }

// end hands on and keeps the merged parts, once every group has given its own.
func (m *merger) end() error {
	for i := 0; !m.hasFailed.Load() && i < len(m.folds); i++ {
		part, err := m.folds[i].Bytes()
		if err != nil {
			return err
		}
		m.folds[i] = nil
		if !m.unsettled[m.request.Table] {
			m.folder.put(m.name(m.keys[i]), part)
		}
		if err := m.request.Take(m.places[i], part); err != nil {
			return err
		}
	}
	return nil
}
