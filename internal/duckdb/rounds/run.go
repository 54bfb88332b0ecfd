package rounds

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/threads"
)

const (
	// pageRows is the most result rows that one round returns.
	pageRows = 1 << 16
	// longestWait is how long an interrupt may go unnoticed while the work computes.
	longestWait = 100 * time.Millisecond
)

// runs maps the number of each statement's run to its *run.
var runs sync.Map

// A run is one execution of a statement. The work's goroutines ask for scans and emit rows, and DuckDB's threads
// serve them in rounds.
type run struct {
	id                   int64
	ctx                  context.Context // ends with the statement
	stop                 context.CancelFunc
	firstWays, laterWays []way // that the statement has for each table

	// changed is signalled when a scan is asked for, a page is full or the work ends.
	changed chan struct{}
	// pageTaken is signalled when a full page has gone to a round.
	pageTaken chan struct{}

	mutex     sync.Mutex
	waiting   []*scan         // for the next round
	serving   map[int][]*scan // by reading, in this round
	lastAsked time.Time       // when the newest of the waiting scans came
	round     int64
	began     time.Time       // when this round did
	quickest  time.Duration   // of the rounds, up to a second
	patience  time.Duration   // how long to wait for one more scan to share the next round
	page      []any           // the rows emitted since this round began
	pages     map[int64][]any // by round, until the statement takes them
	isDone    bool
	err       error
}

// start begins the work, and gives it a moment to ask for its first scans.
func start(ctx context.Context, work Work, tables []*Table, isLean bool) *run {
	r := &run{
		id: rand.Int64(), quickest: time.Second, patience: 2 * time.Millisecond, pages: map[int64][]any{},
		changed: make(chan struct{}, 1), pageTaken: make(chan struct{}, 1),
	}
	r.firstWays, r.laterWays = waysToRead(isLean)
	r.ctx, r.stop = context.WithCancel(ctx)
	for _, t := range tables {
		t.run = r
	}
	runs.Store(r.id, r)
	forgotten, ended := capi.CountAsHeld(), capi.CountAsHeld()
	context.AfterFunc(r.ctx, func() {
		runs.Delete(r.id)
		forgotten()
	})
	go func() {
		defer ended()
		err := threads.Guard(func() error {
			if err := work(r.ctx, tables, r.emit); err != nil {
				return err
			}
			return checkRepeatable(r.ctx, tables)
		})
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.isDone, r.err = true, err
		signal(r.changed)
	}()
	r.wait()
	return r
}

func findRun(id int64) (*run, error) {
	found, ok := runs.Load(id)
	if !ok {
		return nil, errNotForUsers
	}
	return found.(*run), nil
}

func signal(to chan<- struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}

// emit adds a row to the page, and waits while that is full, so that a long result is never held whole.
func (r *run) emit(row []any) error {
	r.mutex.Lock()
	r.page = append(r.page, row)
	isFull := len(r.page) == pageRows
	r.mutex.Unlock()
	if !isFull {
		return nil
	}
	signal(r.changed)
	select {
	case <-r.pageTaken:
		return nil
	case <-r.ctx.Done():
		return r.ctx.Err()
	}
}

func (r *run) ask(s *scan) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.waiting, r.lastAsked = append(r.waiting, s), time.Now()
	signal(r.changed)
}

// wait returns when there is something for a round to do, or after longestWait.
func (r *run) wait() {
	deadline := time.Now().Add(longestWait)
	for {
		pause := min(r.timeUntilReady(), time.Until(deadline))
		if pause <= 0 {
			return
		}
		select {
		case <-r.changed:
		case <-time.After(pause):
		}
	}
}

// timeUntilReady holds a round back while scans keep coming, since all that share it cost one reading of a table.
func (r *run) timeUntilReady() time.Duration {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	switch {
	case r.isDone || len(r.page) == pageRows:
		return 0
	case len(r.waiting) > 0:
		return time.Until(r.lastAsked.Add(r.patience))
	}
	return longestWait
}

// beginRound takes on the waiting scans and the rows emitted so far.
func (r *run) beginRound() (number int64, isLast bool, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.round++
	r.began = time.Now()
	if r.round == 1 {
		r.beginFirstRound()
		return r.round, false, r.err
	}
	r.serving = byReading(r.waiting)
	for _, s := range r.waiting {
		s.round = r.round
	}
	if len(r.page) == pageRows {
		signal(r.pageTaken)
	}
	if len(r.page) > 0 {
		r.pages[r.round] = r.page
	}
	r.waiting, r.page = nil, nil
	return r.round, r.isDone, r.err
}

// beginFirstRound takes on only the scans of whole tables, if the statement reads any there. The round gives no rows.
func (r *run) beginFirstRound() {
	var served, later []*scan
	for _, s := range r.waiting {
		if len(r.firstWays) == 0 || s.reading.way == firstRows {
			later = append(later, s)
			continue
		}
		s.round, s.reading.way, served = r.round, allColumns, append(served, s)
	}
	r.serving, r.waiting = byReading(served), later
}

// scansOf lists the scans that this round has of a reading and that still want rows. It fails if the work has.
func (r *run) scansOf(reading int) (scans []*scan, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, s := range r.serving[reading] {
		if s.ctx.Err() == nil {
			scans = append(scans, s)
		}
	}
	return scans, r.err
}

// endRound completes this round's scans, all of whose rows have been fed. Calling it again does nothing.
func (r *run) endRound() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.serving == nil {
		return
	}
	for _, scans := range r.serving {
		for _, s := range scans {
			s.end(errComplete)
		}
	}
	// The more that any round costs, the more it pays to wait for a scan that would otherwise need one of its own. The
	// first says nothing of that, since it reads all rows.
	if r.serving = nil; r.round > 1 {
		r.quickest = min(r.quickest, time.Since(r.began))
		r.patience = time.Millisecond + r.quickest/20
	}
}

func (r *run) takePage(round int64) []any {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	page := r.pages[round]
	delete(r.pages, round)
	return page
}
