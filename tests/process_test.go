//go:build unix

package tests

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
)

// prepare gives the command line a temporary folder of its own, and checks in the
// end that both it and the working folder are as they were.
func prepare(t *testing.T, folder string, arguments ...string) *exec.Cmd {
	t.Helper()
	temp := t.TempDir()
	process := exec.CommandContext(t.Context(), commandFile(t), arguments...)
	process.Dir, process.Env = folder, append(os.Environ(), "TMPDIR="+temp)
	list := func() string {
		own, _ := filepath.Glob(filepath.Join(folder, "*"))
		temporary, _ := filepath.Glob(filepath.Join(temp, "*"))
		return fmt.Sprint(own, temporary)
	}
	before := list()
	t.Cleanup(func() {
		if after := list(); after != before {
			t.Errorf("the files were %s, and now are %s", before, after)
		}
	})
	return process
}

func start(t *testing.T, process *exec.Cmd) {
	t.Helper()
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
}

func wantExit(t *testing.T, process *exec.Cmd, status int) {
	t.Helper()
	_ = process.Wait()
	if process.ProcessState.ExitCode() != status {
		t.Errorf("ended with %v, want status %d", process.ProcessState, status)
	}
	if said, ok := process.Stderr.(*strings.Builder); ok && said.Len() > 0 {
		t.Errorf("said %q", said)
	}
}

// manyResults is a table with more inclusions than a pipe holds. It is JSON, so
// that there is a temporary file to leave behind.
func manyResults(t *testing.T) string {
	var members []string
	for i := range 200 {
		members = append(members, fmt.Sprintf(`"column %d": 1`, i))
	}
	return writeTree(t, "t.jsonl", "{"+strings.Join(members, ",")+"}")
}

func TestCtrlCLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	t.Run("while it waits for input", func(t *testing.T) {
		process := prepare(t, t.TempDir(), "profile", "-", "-o", "out.csv")
		input, _ := process.StdinPipe()
		process.Stderr = new(strings.Builder)
		start(t, process)
		// More than a pipe holds, so the write ends only once the program is reading.
		_, _ = io.WriteString(input, strings.Repeat("1\n", 1<<20))
		_ = process.Process.Signal(os.Interrupt)
		wantExit(t, process, 130)
	})
	t.Run("while it is stuck on output", func(t *testing.T) {
		process := prepare(t, manyResults(t), "inds", ".")
		output, _ := process.StdoutPipe()
		process.Stderr = new(strings.Builder)
		start(t, process)
		_, _ = output.Read(make([]byte, 1))
		_ = process.Process.Signal(syscall.SIGTERM)
		wantExit(t, process, 143)
	})
}

func TestAClosedPipeIsQuiet(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"csv", "json", "table", "arrow"} {
		process := prepare(t, manyResults(t), "inds", ".", "--format", format)
		output, _ := process.StdoutPipe()
		process.Stderr = new(strings.Builder)
		start(t, process)
		output.Close()
		wantExit(t, process, 0)
	}
}

func TestProgressShowsOnATerminalAndGoes(t *testing.T) {
	t.Parallel()
	screen, terminal, err := pty.Open()
	if err != nil {
		t.Skip("there is no pseudo-terminal here: ", err)
	}
	defer screen.Close()
	process := prepare(t, t.TempDir(), "profile", "-")
	input, _ := process.StdinPipe()
	process.Stdout, process.Stderr = terminal, terminal
	start(t, process)
	terminal.Close()
	reader := bufio.NewReader(screen)
	if bar, _ := reader.ReadString(']'); !strings.HasPrefix(bar, "\rreading [") {
		t.Errorf("the bar is %q", bar)
	}
	_, _ = io.WriteString(input, "id\n1\n")
	input.Close()
	rest, _ := io.ReadAll(reader) // ends with an error when the program does
	wantExit(t, process, 0)
	if _, result, erased := strings.Cut(string(rest), "    \r"); !erased || !strings.Contains(result, "BIGINT") || strings.Contains(result, "reading") {
		t.Errorf("after the bar came %q", rest)
	}
}
