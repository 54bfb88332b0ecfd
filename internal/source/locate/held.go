package locate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// MayBeLocked reports whether the file may be a database that this process has locked, without opening it.
func (f *File) MayBeLocked() bool {
	if f.Format != nil {
		return f.Format.Database
	}
	return !f.IsStream && IsOpenHere(f.Location)
}

// IsOpenHere reports whether this process has the file open, on systems that list its files under /dev/fd.
func IsOpenHere(path string) bool {
	_, found := descriptorOf(path)
	return found
}

func descriptorOf(path string) (number int, found bool) {
	info, err := os.Stat(path)
	descriptors, _ := filepath.Glob("/dev/fd/*") // the pattern is sound
	for i := 0; err == nil && i < len(descriptors); i++ {
		if open, err := os.Stat(descriptors[i]); err == nil && os.SameFile(info, open) {
			number, err := strconv.Atoi(filepath.Base(descriptors[i]))
			return number, err == nil
		}
	}
	return 0, false
}

// logSuffixes end the names of the files in which DuckDB and SQLite keep what is not yet in the database itself.
var logSuffixes = []string{".wal", ".wal.checkpoint", "-wal", "-journal"}

// CopyHeld copies a database that this process has open, and its log. Closing a file drops every lock that the process
// has on it, so the database is read through the descriptor that its holder has, and is never opened.
func CopyHeld(ctx context.Context, path, to string) error {
	const attempts = 5
	for attempt := range attempts {
		time.Sleep(time.Duration(attempt) * 50 * time.Millisecond)
		before := stateOf(path)
		number, found := descriptorOf(path)
		var err error
		if found {
			err = writeFile(ctx, to, io.NewSectionReader(descriptor(number), 0, math.MaxInt64))
		} else {
			err = copyFile(ctx, path, to)
		}
		for _, suffix := range logSuffixes {
			_ = os.Remove(to + suffix) // from an earlier attempt, if there was one
			if logErr := copyFile(ctx, path+suffix, to+suffix); !errors.Is(logErr, fs.ErrNotExist) {
				err = errors.Join(err, logErr)
			}
		}
		numberAfter, _ := descriptorOf(path)
		if ctx.Err() != nil || stateOf(path) == before && numberAfter == number {
			return WithoutPath(err)
		}
	}
	return errors.New("is open in this program, so it is read from a copy, but it kept changing; pause the writing, or read it from another process")
}

// stateOf sums up the sizes and times of a database and its logs, so that a change shows.
func stateOf(path string) (state string) {
	for _, suffix := range append([]string{""}, logSuffixes...) {
		if info, err := os.Stat(path + suffix); err == nil {
			state += fmt.Sprintln(suffix, info.Size(), info.ModTime().UnixNano())
		}
	}
	return state
}

func copyFile(ctx context.Context, from, to string) error {
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer file.Close()
	return writeFile(ctx, to, file)
}

// writeFile makes a file of content that only the user can read.
func writeFile(ctx context.Context, path string, content io.Reader) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = unpack.Copy(ctx, file, content)
	return errors.Join(err, file.Close())
}
