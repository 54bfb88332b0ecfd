package pagefile

import (
	"errors"
	"io"
	"os"
	"os/exec"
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

// The test runs itself as the other writer, which stops halfway until it is killed.
func TestReplaceRemovesWhatAKilledWriterLeftAndSparesALiveOne(t *testing.T) {
	if path := os.Getenv("GBKMV_TEST_WRITE_HALF"); path != "" {
		_ = Replace(path, func(w io.Writer) error {
			_, _ = io.WriteString(io.MultiWriter(w, os.Stdout), "half")
			_, _ = io.ReadAll(os.Stdin)
			return io.EOF
		})
		return
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "x")
	other := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
	other.Env = append(os.Environ(), "GBKMV_TEST_WRITE_HALF="+path)
	_, inErr := other.StdinPipe()
	out, outErr := other.StdoutPipe()
	if err := errors.Join(inErr, outErr, other.Start()); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadFull(out, make([]byte, 4)); err != nil {
		t.Fatal(err)
	}
	expect := func(when string, want int) {
		err := Replace(path, func(io.Writer) error { return nil })
		if files, _ := os.ReadDir(dir); err != nil || len(files) != want {
			t.Errorf("%s: %v, leaving %v", when, err, files)
		}
	}
	expect("beside the other writer", 2)
	_ = other.Process.Kill()
	_ = other.Wait()
	expect("after its death", 1)
}
