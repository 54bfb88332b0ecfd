package tests

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var release = flag.Bool("release", false, "add today's names to testdata/released.txt, which later commits must then keep")

// TestNothingReleasedIsGone holds what programs can depend on against the list of what has been released.
func TestNothingReleasedIsGone(t *testing.T) {
	t.Parallel()
	today := slices.Concat(goNames(t), flagNames(t), sqlNames(t), resultColumns(t))
	path := filepath.Join(root, "tests", "testdata", "released.txt")
	released := strings.FieldsFunc(readFile(t, path), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, name := range released {
		if !slices.Contains(today, name) {
			t.Errorf("released, and now gone: %s", name)
		}
	}
	if *release && !t.Failed() {
		slices.Sort(today)
		fatalIf(t, os.WriteFile(path, []byte(strings.Join(slices.Compact(today), "\n")+"\n"), 0o644))
	} else if len(released) == 0 {
		t.Errorf("%s is empty", path)
	}
}

// goNames lists the exported names of the public packages, with their fields and methods.
func goNames(t *testing.T) (names []string) {
	list := exec.Command("go", "list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}}={{.Export}}{{end}}`, "./...")
	list.Dir = root
	output, err := list.Output()
	fatalIf(t, err)
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		if file == "" || strings.Contains(path, "/internal/") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(file) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		fatalIf(t, err)
		names = append(names, "go "+path)
		for _, name := range pkg.Scope().Names() {
			object := pkg.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			names = append(names, "go "+path+" "+name)
			for _, member := range members(object) {
				names = append(names, "go "+path+" "+name+"."+member)
			}
		}
	}
	return names
}

func members(object types.Object) (names []string) {
	if _, ok := object.(*types.TypeName); !ok {
		return nil
	}
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		names = append(names, method.Obj().Name())
	}
	if structure, ok := object.Type().Underlying().(*types.Struct); ok {
		for field := range structure.Fields() {
			names = append(names, field.Name())
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return !token.IsExported(name) })
}

// flagNames reads each command's flags from its help.
func flagNames(t *testing.T) (names []string) {
	_, commands, _ := strings.Cut(command(t, root, "", "--help").stdout, "Available Commands:")
	commands, _, _ = strings.Cut(commands, "Flags:")
	for _, verb := range regexp.MustCompile(`(?m)^  (\w+) `).FindAllStringSubmatch(commands, -1) {
		_, flags, _ := strings.Cut(command(t, root, "", verb[1], "--help").stdout, "Flags:")
		for _, found := range regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`).FindAllStringSubmatch(flags, -1) {
			names = append(names, "flag "+verb[1]+" "+found[2])
			if found[1] != "" {
				names = append(names, "flag "+verb[1]+" "+found[1])
			}
		}
	}
	return names
}

// sqlNames lists each overload of the SQL functions, and each named parameter of the table functions.
func sqlNames(t *testing.T) (names []string) {
	for _, row := range embeddedHost(t).must(t, `
		WITH ours AS (FROM duckdb_functions() WHERE function_name LIKE 'gbkmv%')
		SELECT format('{} {}({}) {}', function_type, function_name, array_to_string(parameter_types, ', '), return_type)
		FROM ours WHERE function_type <> 'table'
		UNION SELECT 'table ' || function_name FROM ours WHERE function_type = 'table'
		UNION SELECT format('table {} {} {}', function_name, unnest(parameters), unnest(parameter_types)) FROM ours WHERE function_type = 'table'`) {
		names = append(names, "sql "+row[0])
	}
	return names
}

// resultColumns lists the columns of each result with their positions, which must not change either.
func resultColumns(t *testing.T) (names []string) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"a.csv": "id\n1\n2\n", "keys.txt": "from_table,from_columns,to_table,to_columns\na,id,a,id\n",
	} {
		fatalIf(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o644))
	}
	for _, line := range []string{
		"profile a.csv", "inds a.csv", "inds a.csv --estimate", "fks a.csv", "fks a.csv --check keys.txt",
		"index a.csv -o a.gbkmv", "info a.gbkmv", "search a.gbkmv 1", "join a.gbkmv",
	} {
		header, _, _ := strings.Cut(command(t, folder, "", strings.Fields(line)...).stdout, "\n")
		for i, name := range strings.Split(header, ",") {
			names = append(names, fmt.Sprintf("column of %s: %02d %s", line, i+1, name))
		}
	}
	run := embeddedHost(t)
	for _, call := range []string{
		"gbkmv_help()", "gbkmv_profile('a.csv')", "gbkmv_inclusions('a.csv')", "gbkmv_inclusions('a.csv', estimate := true)",
		"gbkmv_foreign_keys('a.csv')", "gbkmv_warnings('a.csv')", "gbkmv_build('a.csv', 'a.gbkmv')", "gbkmv_info('a.gbkmv')",
		"gbkmv_contains('a.gbkmv', [1])", "gbkmv_join('a.gbkmv')",
	} {
		inFolder := strings.ReplaceAll(call, "'a.", "'"+folder+"/a.")
		for i, row := range run.must(t, "DESCRIBE FROM "+inFolder) {
			names = append(names, fmt.Sprintf("column of %s: %02d %s %s", call, i+1, row[0], row[1]))
		}
	}
	return names
}
