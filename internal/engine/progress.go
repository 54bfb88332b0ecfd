package engine

import (
	"strings"
	"sync"
)

// Progress says how far the work has come. It has the fields of discover.Progress.
type Progress struct {
	Step        string
	Done, Total int
	Rows        int64
}

// Step reports that done of a step's total files, tables or keys are finished. Any goroutine may call it.
func (e *Engine) Step(name string, done, total int) {
	e.progress.update(func(now *Progress) {
		now.Step = strings.ToLower(name)
		now.Done = done
		now.Total = total
	})
}

// progress adds up what the threads report.
type progress struct {
	mutex  sync.Mutex
	now    Progress
	report func(Progress) // may be nil
}

func (p *progress) addRows(rows int) {
	p.update(func(now *Progress) { now.Rows += int64(rows) })
}

func (p *progress) update(change func(*Progress)) {
	if p.report == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	change(&p.now)
	p.report(p.now)
}
