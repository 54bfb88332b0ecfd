package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/gbkmv/gbkmv/discover"
)

const (
	// Work that ends sooner than firstDraw shows no bar.
	firstDraw = 300 * time.Millisecond
	redraw    = 100 * time.Millisecond
	barWidth  = 24
)

// A statusLine is the progress bar on standard error. It gives way to warnings
// and results, which share the terminal, and uses no escape sequence.
type statusLine struct {
	rows atomic.Int64

	mutex       sync.Mutex
	timer       *time.Timer // nil unless the bar is on
	start       time.Time
	name        string
	done, total int
	drawn       int // characters on the screen
}

var status statusLine

// show turns the bar on, if standard error is a terminal, until end is called.
func (s *statusLine) show(name string) (end func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.timer == nil && term.IsTerminal(int(os.Stderr.Fd())) {
		s.start, s.name, s.done, s.total = time.Now(), name, 0, 0
		s.timer = time.AfterFunc(firstDraw, s.draw)
	}
	return s.end
}

// showUnlessTyping turns the bar on for the rest of the command, unless it would be drawn over what the user types.
func (s *statusLine) showUnlessTyping(name string, arguments []string) {
	if !slices.Contains(arguments, "-") || !term.IsTerminal(int(os.Stdin.Fd())) {
		s.show(name)
	}
}

// step says how many of the current step's files or tables are done.
func (s *statusLine) step(name string, done, total int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.name, s.done, s.total = strings.ToLower(name), done, total
}

// follow shows the progress of discovery. Its count of rows keeps the line moving while one large table is read.
func (s *statusLine) follow(p discover.Progress) {
	s.rows.Store(p.Rows)
	s.step(cmp.Or(p.Step, "reading"), p.Done, p.Total)
}

func (s *statusLine) draw() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.timer == nil {
		return
	}
	elapsed := time.Since(s.start)
	var line string
	if s.done > 0 && s.done < s.total {
		filled := barWidth * s.done / s.total
		line = fmt.Sprintf("%s [%-*s] %3d%% %d/%d", s.name, barWidth, strings.Repeat("=", filled), 100*s.done/s.total, s.done, s.total)
	} else { // the size of the work is unknown
		at := int(elapsed/redraw) % (barWidth - 2)
		line = fmt.Sprintf("%s [%-*s]", s.name, barWidth, strings.Repeat(" ", at)+"===")
	}
	if rows := s.rows.Load(); rows >= 1e5 {
		line += fmt.Sprintf(", %.1fM rows", float64(rows)/1e6)
	}
	line += ", " + elapsed.Truncate(time.Second).String()
	// A line that wraps cannot be drawn over.
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	fmt.Fprintf(os.Stderr, "\r%-*s", s.drawn, line)
	s.drawn = max(s.drawn, len(line))
	s.timer.Reset(redraw)
}

// erase needs the mutex.
func (s *statusLine) erase() {
	if s.drawn > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", s.drawn, "")
		s.drawn = 0
	}
}

func (s *statusLine) end() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.erase()
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
}

var stdoutIsFile = sync.OnceValue(func() bool {
	info, err := os.Stdout.Stat()
	return err == nil && info.Mode().IsRegular()
})

// yield ends the bar before results are written, unless they cannot reach the screen.
func (s *statusLine) yield() {
	if !stdoutIsFile() {
		s.end()
	}
}

// abandon erases the bar unless a write to standard error is stuck.
func (s *statusLine) abandon() {
	if s.mutex.TryLock() {
		s.erase()
		s.timer = nil
		s.mutex.Unlock()
	}
}
