//go:build unix

package tests

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/rivo/uniseg"
)

// onTerminal runs the command on a pseudo-terminal, and returns what stays on the screen. NO_COLOR is set unless color is.
func onTerminal(t *testing.T, folder string, width int, color bool, arguments ...string) string {
	t.Helper()
	return programOnTerminal(t, folder, width, color, commandFile(t), arguments...)
}

func programOnTerminal(t *testing.T, folder string, width int, color bool, program string, arguments ...string) string {
	t.Helper()
	process := exec.CommandContext(t.Context(), program, arguments...)
	process.Dir, process.Env = folder, append(os.Environ(), "TERM=xterm", "NO_COLOR=1", "TMPDIR=/tmp")
	if color {
		process.Env = append(process.Env, "NO_COLOR=")
	}
	screen, err := pty.StartWithSize(process, &pty.Winsize{Rows: 50, Cols: uint16(width)})
	if err != nil {
		t.Skip("there is no pseudo-terminal here: ", err)
	}
	defer screen.Close()
	written, _ := io.ReadAll(screen) // ends with an error when the program does
	_ = process.Wait()
	var shown strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(string(written), "\r\n", "\n")) {
		shown.WriteString(line[strings.LastIndexByte(line, '\r')+1:]) // what came before was the progress bar
	}
	return shown.String()
}

var colors = regexp.MustCompile("\x1b\\[\\d+m")

func TestEveryTableFitsTheTerminal(t *testing.T) {
	t.Parallel()
	customers, orders := "id,biography,balance\n", "id,customer_id\n"
	for i := range 40 {
		customers += fmt.Sprintf("%d,%s%d,%d.25\n", 1000+7*i, strings.Repeat("a long story ", 20), i, 123456789012+i)
		orders += fmt.Sprintf("%d,%d\n%d,%d\n", 2*i, 1000+7*i, 2*i+1, 1000+7*(i+1))
	}
	folder := writeTree(t, "data/customers.csv", customers, "data/orders.csv", orders)
	command(t, folder, "", "fks", "data", "-o", "keys.csv")
	command(t, folder, "", "index", "data", "-o", "data.gbkmv")
	const key = "orders.customer_id → customers.id"
	for i, c := range []struct{ arguments, want string }{
		{"fks|data", "\norders\n  customer_id → customers.id"},
		{"fks|data|--all", "1 key among 2 tables. 1 has orphans.\n"},
		{"fks|data|--check|keys.csv", "holds"},
		{"inds|data|--threshold|0.9", key},
		{"inds|data|--estimate|--threshold|0.9", key},
		{"profile|data", "123456789051.25"},
		{"search|data.gbkmv|1000|1007", "orders.customer_id"},
		{"join|data.gbkmv", key},
		{"info|data.gbkmv", "dictionary_bytes"},
		{"sql|-c|SELECT *, 1234567890123456789 AS n, repeat('x', 900) AS x FROM 'data/customers.csv' LIMIT 2", "1234567890123456789"},
	} {
		for _, width := range []int{60, []int{80, 140}[i%2]} {
			got := onTerminal(t, folder, width, false, strings.Split(c.arguments, "|")...)
			if !strings.Contains(got, c.want) || strings.Contains(got, "\x1b") {
				t.Errorf("%s at %d columns: want %q and no colour in\n%s", c.arguments, width, c.want, got)
			}
			for line := range strings.Lines(got) {
				// A path in the SQL cannot be broken, and a temporary folder's is long.
				if uniseg.StringWidth(strings.TrimSuffix(line, "\n")) > width && !strings.Contains(line, folder) {
					t.Errorf("%s: %q is wider than %d columns", c.arguments, line, width)
				}
			}
		}
	}
	plain, painted := onTerminal(t, folder, 80, false, "fks", "data"), onTerminal(t, folder, 80, true, "fks", "data")
	if painted == plain || colors.ReplaceAllString(painted, "") != plain {
		t.Errorf("in colour:\n%s\nwithout:\n%s", painted, plain)
	}
	if piped := command(t, folder, "", "fks", "data", "--format", "table"); !strings.HasPrefix(piped.stdout, "from_table  from_columns") {
		t.Errorf("a pipe got %+v", piped)
	}
}

func TestDemoOnATerminalShowsOnlyKeys(t *testing.T) {
	t.Parallel()
	got := onTerminal(t, t.TempDir(), 80, false, "demo", "--scale", "0.01")
	if strings.Count(got, "→") != 10 || !strings.Contains(got, "orders\n  o_custkey → customer.c_custkey") || strings.Contains(got, "inds") {
		t.Errorf("got\n%s", got)
	}
}

func TestIndexOnATerminalEndsWithTwoLines(t *testing.T) {
	t.Parallel()
	got := onTerminal(t, writeTree(t, "pets.csv", pets), 60, false, "index", "pets.csv", "-o", filepath.Join(t.TempDir(), "pets.gbkmv"))
	if !regexp.MustCompile(`^Indexed 3 columns with 17 values, in [\d.]+ kB\.\nSearches are exact\..*\n$`).MatchString(got) {
		t.Errorf("got\n%s", got)
	}
}

func TestWarningsOfOneKindAreSummedUp(t *testing.T) {
	t.Parallel()
	var files []string
	for name := range strings.FieldsSeq("ant bee cat dog eel fox gnu") {
		files = append(files, name+".csv", name+",day\n1,01/02/2024\n2,03/04/2024\n")
	}
	folder := writeTree(t, files...)
	got := onTerminal(t, folder, 80, false, "profile", ".")
	if strings.Count(got, "warning:") != 1 || !strings.Contains(got, "and 6 more of this kind, in bee.csv, cat.csv, dog.csv, …") {
		t.Errorf("got\n%s", got)
	}
	if piped := command(t, folder, "", "profile", "."); strings.Count(piped.stderr, "warning:") != 7 {
		t.Errorf("a pipe got\n%s", piped.stderr)
	}
}
