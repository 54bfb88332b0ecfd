package tests

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var release = flag.Bool("release", false, "add today's names to testdata/released.txt, which later commits must then keep")

// surfaces has what programs can depend on, by the word that starts its lines in testdata/released.txt.
var surfaces = map[string]func(*testing.T) []string{
	"column": resultColumns,
	"flag":   flagNames,
	"go":     goNames,
	"python": pythonNames,
	"sql":    sqlNames,
}

// TestNothingReleasedIsGone holds what programs can depend on against the list of what has been released.
func TestNothingReleasedIsGone(t *testing.T) {
	t.Parallel()
	path := filepath.Join(root, "tests", "testdata", "released.txt")
	lines := splitLines(readFile(t, path))
	released := map[string][]string{}
	for _, line := range lines {
		kind, name, _ := strings.Cut(line, " ")
		if surfaces[kind] == nil {
			t.Errorf("nothing checks this line: %s", line)
		}
		released[kind] = append(released[kind], name)
	}
	for kind, list := range surfaces {
		t.Run(kind, func(t *testing.T) {
			today := list(t)
			for _, name := range released[kind] {
				if !slices.Contains(today, name) {
					t.Errorf("released, and now gone: %s %s", kind, name)
				}
			}
			if len(released[kind]) == 0 && !*release {
				t.Errorf("%s has no line of this kind", path)
			}
			for _, name := range today {
				lines = append(lines, kind+" "+name)
			}
		})
	}
	if *release && !t.Failed() {
		slices.Sort(lines)
		fatalIf(t, os.WriteFile(path, []byte(strings.Join(slices.Compact(lines), "\n")+"\n"), 0o644))
	}
}

func splitLines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}

// flagNames reads each command's flags from its help, with the formats that --format lists.
func flagNames(t *testing.T) (names []string) {
	verbLine := regexp.MustCompile(`(?m)^  (\w+) `)
	flagLine := regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
	formatList := regexp.MustCompile(`--format string .*?((?:\w+, )+\w+)`)
	_, commands, _ := strings.Cut(command(t, root, "", "--help").stdout, "Keys:")
	commands, ownFlags, _ := strings.Cut(commands, "Flags:")
	flagsOf := map[string]string{"gbkmv": ownFlags}
	for _, verb := range verbLine.FindAllStringSubmatch(commands, -1) {
		_, flagsOf[verb[1]], _ = strings.Cut(command(t, root, "", verb[1], "--help").stdout, "Flags:")
	}
	for verb, flags := range flagsOf {
		for _, found := range flagLine.FindAllStringSubmatch(flags, -1) {
			names = append(names, verb+" "+found[2])
			if found[1] != "" {
				names = append(names, verb+" "+found[1])
			}
		}
		for _, found := range formatList.FindAllStringSubmatch(flags, -1) {
			for format := range strings.SplitSeq(found[1], ", ") {
				names = append(names, verb+" --format "+format)
			}
		}
	}
	return names
}

// sqlNames lists each overload of the SQL functions, each named parameter of the table functions, and the options of
// the other functions.
func sqlNames(t *testing.T) (names []string) {
	run := embeddedHost(t)
	for _, row := range run.must(t, `
		WITH ours AS (FROM duckdb_functions() WHERE function_name LIKE 'gbkmv%')
		SELECT format('{} {}({}) {}', function_type, function_name, array_to_string(parameter_types, ', '), return_type)
		FROM ours WHERE function_type <> 'table'
		UNION SELECT 'table ' || function_name FROM ours WHERE function_type = 'table'
		UNION SELECT format('table {} {} {}', function_name, unnest(parameters), unnest(parameter_types)) FROM ours WHERE function_type = 'table'`) {
		names = append(names, row[0])
		if parameter, takesAny := strings.CutSuffix(row[0], " ANY"); takesAny { // and so still takes text
			names = append(names, parameter+" VARCHAR")
		}
	}
	// DuckDB's catalog does not know the options of COPY, or those given in a struct. The help lists them.
	optionList := regexp.MustCompile(`(?:in one struct:|The options are) ([^.]*)`)
	separator := regexp.MustCompile(`, | and | or `)
	for _, row := range run.must(t, "SELECT kind, name, description FROM gbkmv_help()") {
		for _, found := range optionList.FindAllStringSubmatch(row[2], -1) {
			for _, option := range separator.Split(found[1], -1) {
				names = append(names, row[0]+" "+row[1]+" option "+option)
			}
		}
	}
	return names
}

// pythonNames lists the exported names of the Python package, with their parameters.
func pythonNames(t *testing.T) []string {
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("there is no python3 on the PATH")
	}
	dependOnRepository()
	script := exec.CommandContext(t.Context(), python, "python_surface.py", filepath.Join(root, "python", "src", "gbkmv"))
	output, err := script.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	return splitLines(string(output))
}
