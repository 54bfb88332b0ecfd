package source_test

import (
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

func TestAFolderThatCannotBeReadIsReported(t *testing.T) {
	write(t, "d/a/t.csv", clean, "d/b/t.csv", clean, "d/.hidden/t.csv", clean)
	for _, folder := range []string{"d/b", "d/.hidden"} {
		check(t, os.Chmod(folder, 0))
		defer func() { check(t, os.Chmod(folder, 0o755)) }()
	}
	if os.Geteuid() == 0 { // who may read anything, so this thread stops being root to the file system
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		check(t, unix.Setfsuid(65534))
		defer func() { check(t, unix.Setfsuid(0)) }()
	}
	for _, name := range []string{"d", "d/*", "d/**", "d/*/*.csv", "d/**/*.csv", "d/*/t.csv", "d/{a,b}/t.csv"} {
		var failures []error
		files, err := locate.Find(t.Context(), []string{name}, locate.Options{
			Allow: func(string) error { return nil },
			Fail: func(path string, err error) error {
				failures = append(failures, locate.Failure{Path: path, Err: err})
				return nil
			},
			Warn: func(string, grid.NoteKind, string) {},
		})
		check(t, err)
		if len(files) != 1 || len(failures) != 1 {
			t.Fatalf("%s: %d files, and the failures %v", name, len(files), failures)
		}
		wantError(t, failures[0], "d/b")
	}
}
