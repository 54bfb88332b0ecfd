package stagetest

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

var rewrite = flag.Bool("rewrite", false, "write what the stages give into their data files")

// wantMark stands between the tables of a data file and the lines that a stage must give for them.
const wantMark = "----\n"

// RunFiles runs a stage on each file testdata/*.txt, which has tables as Parse reads them, then ---- and the lines that
// it must give.
func RunFiles(t *testing.T, stage func(t *testing.T, tables []*Table) (lines []string)) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("there is no data file")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(file)
			Check(t, err)
			input, want, _ := strings.Cut(string(text), wantMark)
			got := strings.Join(append(stage(t, Parse(input)), ""), "\n")
			if *rewrite {
				Check(t, os.WriteFile(file, []byte(input+wantMark+got), 0o644))
			} else if got != want {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	}
}

// Parse reads tables from text such as:
//
//	# A comment.
//	== orders
//	id,customer,day
//	1,C7,2024-01-31
//	200x {i+2},C{h1%50},{day i/3}
//
// The last line stands for 200 rows. Its formulas start from i, which counts those rows from 0, or from h1 to h9, which
// are hashes of i. Their steps apply from left to right. A day counts from 2024-01-01.
func Parse(text string) (tables []*Table) {
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\n")
		name, isTable := strings.CutPrefix(line, "== ")
		switch {
		case line == "" || line[0] == '#':
		case isTable:
			tables = append(tables, &Table{Name: name})
		default:
			tables[len(tables)-1].addLine(line)
		}
	}
	return tables
}

var (
	repeated = regexp.MustCompile(`^(\d+)x (.*)`)
	formula  = regexp.MustCompile(`\{(day )?(i|h\d)((?:[-+*/%]\d+)*)\}`)
	step     = regexp.MustCompile(`([-+*/%])(\d+)`)
)

func (t *Table) addLine(line string) {
	if t.Header == nil {
		t.Header = strings.Split(line, ",")
		return
	}
	rows := 1
	if parts := repeated.FindStringSubmatch(line); parts != nil {
		rows, _ = strconv.Atoi(parts[1])
		line = parts[2]
	}
	texts := formula.Split(line, -1)
	var formulas []func(int64) string
	for _, parts := range formula.FindAllStringSubmatch(line, -1) {
		formulas = append(formulas, compile(parts[1] != "", parts[2], step.FindAllStringSubmatch(parts[3], -1)))
	}
	for i := range int64(rows) {
		row := texts[0]
		for at, value := range formulas {
			row += value(i) + texts[at+1]
		}
		t.Rows = append(t.Rows, strings.Split(row, ","))
	}
}

func compile(isDay bool, start string, steps [][]string) func(i int64) string {
	return func(n int64) string {
		if start != "i" {
			n = int64(canon.Word(uint64(start[1])<<32, uint64(n)) >> 1)
		}
		for _, s := range steps {
			operand, _ := strconv.ParseInt(s[2], 10, 64)
			switch s[1] {
			case "+":
				n += operand
			case "-":
				n -= operand
			case "*":
				n *= operand
			case "/":
				n /= operand
			default:
				n %= operand
			}
		}
		if isDay {
			return time.Date(2024, 1, 1+int(n), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		}
		return strconv.FormatInt(n, 10)
	}
}
