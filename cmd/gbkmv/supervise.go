package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

// patience is how long a command has to wind up after a signal. One that is
// stuck, as on a pipe that nobody reads, is abandoned.
const patience = 500 * time.Millisecond

// supervise runs a command so that a signal ends it promptly and nothing
// temporary outlasts it. After a signal the status is 128 plus its number.
func supervise(command func(context.Context) int) int {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as nohup leaves it
		signal.Notify(signals, syscall.SIGHUP)
	}
	// Left alone, a closed pipe would kill the process before it had tidied up.
	signal.Ignore(syscall.SIGPIPE)

	defer removeLitter()
	// Everything temporary goes in one folder, whichever package makes it. Where
	// there can be none, only a command that needs it fails.
	if folder, err := os.MkdirTemp("", "gbkmv-"); err == nil {
		removeOnAbort(folder)
		_ = errors.Join(os.Setenv("TMPDIR", folder), os.Setenv("TMP", folder)) // the names are valid
	}

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done := make(chan int, 1)
	go func() { done <- command(ctx) }()
	select {
	case exit := <-done:
		return exit
	case received := <-signals:
		cancel()
		select {
		case <-done:
		case <-signals:
		case <-time.After(patience):
		}
		status.abandon()
		number, _ := received.(syscall.Signal)
		return 128 + int(number)
	}
}

var litter struct {
	sync.Mutex
	paths []string
}

// removeOnAbort names a temporary path that must go even if its owner never
// gets to remove it.
func removeOnAbort(path string) {
	litter.Lock()
	defer litter.Unlock()
	litter.paths = append(litter.paths, path)
}

func removeLitter() {
	litter.Lock()
	defer litter.Unlock()
	for _, path := range litter.paths {
		// An abandoned command may add a file while the folder is being emptied.
		for tries := 0; os.RemoveAll(path) != nil && tries < 3; tries++ {
			runtime.Gosched()
		}
	}
}

// stdout is standard output, for results.
type stdout struct{}

// stdoutClosed says that the reader has left, as head does. It is a flag, since not
// every writer of a format hands on the error that it met.
var stdoutClosed atomic.Bool

func (stdout) Write(p []byte) (int, error) {
	status.yield()
	n, err := os.Stdout.Write(p)
	const windowsNoData = syscall.Errno(232)
	if errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && errors.Is(err, windowsNoData) {
		stdoutClosed.Store(true)
	}
	return n, err
}

// isClosedPipe reports whether a command failed only because nobody reads its result.
func isClosedPipe(err error) bool {
	return err != nil && !errors.Is(err, errPartial) && stdoutClosed.Load()
}
