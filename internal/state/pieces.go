package state

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Pieces are the count.Pieces and the count.Memory of one search. They take from the folder the parts that it has,
// and scan for the others.
type Pieces struct {
	folder    *Folder
	limits    count.Limits
	scannerOf func(*source.Table) count.Scanner
	tables    map[string]*table
	bytes     int64 // of all tables
	// answers has the overlaps of each entry that has been looked at, by question.
	answers map[string]map[string]count.Overlapped

	mutex sync.Mutex
	// unsettled has the names of the tables that changed during the search.
	unsettled map[string]bool
}

// Pieces starts a search.
func (f *Folder) Pieces(limits count.Limits, scannerOf func(*source.Table) count.Scanner) *Pieces {
	limits.Threads = cmp.Or(limits.Threads, threads.Count)
	limits.Memory = cmp.Or(limits.Memory, 1<<30)
	return &Pieces{
		folder: f, limits: limits, scannerOf: scannerOf, tables: map[string]*table{},
		answers: map[string]map[string]count.Overlapped{}, unsettled: map[string]bool{},
	}
}

// Add makes a table known.
func (p *Pieces) Add(t *source.Table, _ *source.Outlined) {
	if earlier := p.tables[t.Name]; earlier != nil {
		p.bytes -= earlier.whole.bytes
	}
	p.tables[t.Name] = p.folder.newTable(t)
	p.bytes += p.tables[t.Name].whole.bytes
}

// PiecesOf implements count.Memory.
func (p *Pieces) PiecesOf(table string) int { return len(p.tables[table].groups) }

// A job is some tasks of a request, for one group.
type job struct {
	*count.Request
	table *table
	group *group
	keys  []string // of all the request's tasks
	tasks []int
}

// keyOf is equal for the tasks whose parts of a group are.
func (t *table) keyOf(task *count.Task, firstRows int) string {
	return digest(t.reading, task.Side.ID(), fmt.Sprint(firstRows, task.Kind, task.Size, task.Depth, task.Detail), string(hashset.AppendBytes(nil, task.Hashes)))
}

// Gather implements count.Pieces.
func (p *Pieces) Gather(ctx context.Context, step string, requests []*count.Request) error {
	requests, err := p.decideTypes(ctx, step, requests)
	if err != nil {
		return err
	}
	var jobs []job
	var mergers []*merger
	for _, r := range requests {
		t := p.tables[r.Table]
		all := job{Request: r, table: t}
		for i := range r.Tasks {
			all.keys = append(all.keys, t.keyOf(&r.Tasks[i], r.FirstRows))
			all.tasks = append(all.tasks, i)
			if r.Tasks[i].IsFacts() {
				t.facts = r.Tasks[i]
			}
		}
		switch {
		case r.FirstRows > 0:
			all.group = t.whole
			jobs = append(jobs, all)
		case len(t.groups) > 1 && !slices.ContainsFunc(r.Tasks, func(task count.Task) bool { return !task.Folds() }):
			mergers = append(mergers, &merger{Pieces: p, all: all})
		default:
			for _, all.group = range t.groups {
				jobs = append(jobs, all)
			}
		}
	}
	if err := threads.Parallel(ctx, len(mergers), p.limits.Threads, func(_ context.Context, i int) error { return mergers[i].start() }); err != nil {
		return err
	}
	for _, m := range mergers {
		jobs = append(jobs, m.jobs()...)
	}
	err = p.each(ctx, step, jobs, func(ctx context.Context, j job) error {
		if err := p.do(ctx, j); err != nil && (j.Excuses == nil || !j.Excuses(err)) {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	return threads.Parallel(ctx, len(mergers), p.limits.Threads, func(_ context.Context, i int) error { return mergers[i].end() })
}

// each does the largest job first, so that none is left to the end.
func (p *Pieces) each(ctx context.Context, step string, jobs []job, do func(context.Context, job) error) error {
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(b.group.bytes, a.group.bytes) })
	done := 0
	return threads.Parallel(ctx, len(jobs), p.limits.Threads, func(ctx context.Context, i int) error {
		err := do(ctx, jobs[i])
		p.mutex.Lock()
		defer p.mutex.Unlock()
		done++
		if p.limits.Progress != nil {
			p.limits.Progress(step, done, len(jobs))
		}
		return err
	})
}

func (p *Pieces) do(ctx context.Context, j job) error {
	order := j.Order
	order.Tasks = nil
	var places []int
	for _, i := range j.tasks {
		isThere, err := p.recall(j, i)
		if err != nil {
			return err
		} else if !isThere {
			order.Tasks = append(order.Tasks, j.Tasks[i])
			places = append(places, i)
		}
	}
	if places == nil {
		return nil
	}
	names := make([]string, len(places))
	for i, at := range places {
		names[i] = p.folder.name(j.group.id, j.keys[at])
	}
	isSettled, err := p.folder.scan(j.table, j.group, names, func(keep func(int, []byte)) error {
		return p.work(ctx, j, order, func(task, _ int, part []byte) error {
			keep(task, part)
			return j.Take(places[task], part)
		})
	})
	if !isSettled {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.unsettled[j.Table] = true
	}
	return err
}

func (p *Pieces) work(ctx context.Context, j job, order count.Order, emit count.Emitter) error {
	piece, err := p.pieceOf(ctx, j)
	if err != nil {
		return err
	}
	limits := p.limits
	limits.Memory /= int64(limits.Threads)
	return piece.Work(ctx, order, limits, emit)
}

// pieceOf returns the same piece for each scan of all rows of a group. The groups share half of the memory, by their sizes.
func (p *Pieces) pieceOf(ctx context.Context, j job) (*count.Piece, error) {
	if j.FirstRows == 0 && j.group.piece != nil {
		return j.group.piece, nil
	}
	rows, err := j.table.Only(ctx, j.group.pieces)
	if err != nil {
		return nil, err
	} else if j.FirstRows > 0 {
		return count.NewPiece(p.scannerOf(rows), 0), nil
	}
	share := float64(j.group.bytes) / float64(max(p.bytes, 1))
	j.group.piece = count.NewPiece(p.scannerOf(rows), int64(share*float64(p.limits.Memory/2)))
	return j.group.piece, nil
}

// recall hands on the parts of a task, if that takes no scan.
func (p *Pieces) recall(j job, task int) (isThere bool, err error) {
	if j.group.id == "" {
		return false, nil
	}
	f := p.folder
	name := f.name(j.group.id, j.keys[task])
	isThere, err = f.read(name, func(part []byte) error { return j.Take(task, part) })
	if isThere || err != nil {
		return isThere, err
	}
	part := j.Tasks[task].Derive(&j.table.facts, func(other *count.Task, take func([]byte) error) bool {
		isThere, err := f.read(f.name(j.group.id, j.table.keyOf(other, j.FirstRows)), take)
		return isThere && err == nil
	})
	if part == nil {
		return false, nil
	}
	f.put(name, part)
	return true, j.Take(task, part)
}

// entryOf names the entry that has the overlaps between the tables of a question, as they are today. It is "" if one
// of them may change at any time.
func (p *Pieces) entryOf(q count.Overlap) string {
	key := []string{"overlaps"}
	for _, s := range append([]side.Side{q.Child, q.Parent}, q.Parent.Or...) {
		for _, name := range side.PartsOf(s.Table) {
			t := p.tables[name]
			if t == nil {
				continue // the question has no child
			} else if t.whole.id == "" || p.unsettled[name] {
				return ""
			}
			key = append(key, name, t.reading, t.whole.id)
		}
	}
	name := p.folder.name(key...)
	if p.answers[name] == nil {
		answers := map[string]count.Overlapped{}
		_ = gob.NewDecoder(bytes.NewReader(p.folder.get(name))).Decode(&answers) // without them all are counted
		p.answers[name] = answers
	}
	return name
}

func keyOf(q count.Overlap) string { return digest(q.Child.ID(), q.Parent.ID(), fmt.Sprint(q.Depth)) }

// Recall implements count.Memory.
func (p *Pieces) Recall(q count.Overlap) (answer count.Overlapped, isKnown bool) {
	answer, isKnown = p.answers[p.entryOf(q)][keyOf(q)]
	return answer, isKnown
}

// Remember implements count.Memory.
func (p *Pieces) Remember(questions []count.Overlap, answers []count.Overlapped) {
	changed := map[string]bool{}
	for i, q := range questions {
		if name := p.entryOf(q); name != "" {
			p.answers[name][keyOf(q)] = answers[i]
			changed[name] = true
		}
	}
	for name := range changed {
		var stored bytes.Buffer
		if gob.NewEncoder(&stored).Encode(p.answers[name]) == nil {
			p.folder.put(name, stored.Bytes())
		}
	}
}
