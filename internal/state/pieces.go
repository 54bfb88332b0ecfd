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
)

// Pieces are the count.Pieces and the count.Memory of one search. They take from the folder the parts that it has,
// and scan for the others.
type Pieces struct {
	folder    *Folder
	limits    count.Limits
	scannerOf func(*source.Table) count.Scanner
	tables    map[string]*table
	// facts has, by table, the key of the task that described it.
	facts map[string]string
	// answers has the overlaps of each entry that has been looked at, by question.
	answers map[string]map[string]count.Overlapped

	mutex sync.Mutex
	// unsettled has the names of the tables that changed during the search.
	unsettled map[string]bool
}

// Pieces starts a search.
func (f *Folder) Pieces(limits count.Limits, scannerOf func(*source.Table) count.Scanner) *Pieces {
	limits.Threads = cmp.Or(limits.Threads, threads.Count)
	return &Pieces{
		folder: f, limits: limits, scannerOf: scannerOf, tables: map[string]*table{}, facts: map[string]string{},
		answers: map[string]map[string]count.Overlapped{}, unsettled: map[string]bool{},
	}
}

// Add makes a table known.
func (p *Pieces) Add(t *source.Table, _ *source.Outlined) { p.tables[t.Name] = p.folder.newTable(t) }

// A job is a request, for one group.
type job struct {
	*count.Request
	table *table
	group *group
	keys  []string // of the tasks
}

// Gather implements count.Pieces.
func (p *Pieces) Gather(ctx context.Context, step string, requests []*count.Request) error {
	var jobs []job
	var mergers []*merger
	for _, r := range requests {
		t := p.tables[r.Table]
		keys := make([]string, len(r.Tasks))
		for i, task := range r.Tasks {
			keys[i] = digest(t.reading, task.Side.ID(), fmt.Sprint(r.FirstRows, task.Kind, task.Size, task.Detail, task.Hashes))
			if task.IsFacts() {
				p.facts[r.Table] = keys[i]
			}
		}
		groups := t.groups
		if r.FirstRows > 0 {
			groups = []*group{t.whole}
		}
		if len(groups) > 1 && !slices.ContainsFunc(r.Tasks, func(task count.Task) bool { return !task.Folds() }) {
			m, err := p.newMerger(r, t, keys)
			if err != nil {
				return err
			}
			mergers = append(mergers, m)
			r, keys = &m.rest, m.keys
		}
		for _, g := range groups {
			jobs = append(jobs, job{r, t, g, keys})
		}
	}
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(b.group.bytes, a.group.bytes) })
	done := 0
	err := threads.Parallel(ctx, len(jobs), p.limits.Threads, func(ctx context.Context, i int) error {
		err := p.do(ctx, jobs[i])
		if err != nil && jobs[i].Excuses != nil && jobs[i].Excuses(err) {
			err = nil
		}
		p.mutex.Lock()
		defer p.mutex.Unlock()
		done++
		if p.limits.Progress != nil {
			p.limits.Progress(step, done, len(jobs))
		}
		return err
	})
	if err != nil {
		return err
	}
	return threads.Parallel(ctx, len(mergers), p.limits.Threads, func(_ context.Context, i int) error { return mergers[i].end() })
}

func (p *Pieces) do(ctx context.Context, j job) error {
	order := j.Order
	order.Tasks = nil
	var places []int
	for i, task := range j.Tasks {
		isThere, err := p.recall(j, i)
		if err != nil {
			return err
		} else if !isThere {
			order.Tasks = append(order.Tasks, task)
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
	limits := p.limits
	limits.Memory = cmp.Or(limits.Memory, 1<<30) / int64(limits.Threads)
	isSettled, err := p.folder.scan(ctx, j.table, j.group, names, func(piece *source.Table, keep func(int, []byte)) error {
		return count.Work(ctx, p.scannerOf(piece), order, limits, func(task, _ int, part []byte) error {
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
	part := j.Tasks[task].FromFacts(func() []byte { return f.get(f.name(j.group.id, p.facts[j.Table])) })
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
