package pagefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestReplaceIsAllOrNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x")
	holds := func(want string) {
		t.Helper()
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("the file holds %q, not %q", got, want)
		}
	}
	for _, step := range []struct {
		before, text, after string
		err                 error
	}{{"", "old", "old", nil}, {"old", "half", "old", syscall.ENOSPC}, {"old", "new", "new", nil}} {
		err := Replace(path, func(w io.Writer) error {
			_, err := io.WriteString(w, step.text)
			holds(step.before) // which is what a kill would leave
			return errors.Join(err, step.err)
		})
		if files, _ := os.ReadDir(dir); !errors.Is(err, step.err) || len(files) != 1 {
			t.Errorf("%v, leaving %v", err, files)
		}
		holds(step.after)
	}
}
