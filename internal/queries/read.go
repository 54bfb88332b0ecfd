package queries

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// Read adds a file of SQL, all the .sql files under a folder, or any source whose tables have a column of statements.
func (l *Log) Read(ctx context.Context, from aside.Reader, name string) error {
	readTables := func(tables []*source.Table) error { return l.ReadTables(ctx, tables) }
	if from.Snapshots[name] != nil {
		return from.WithTables(ctx, name, readTables)
	}
	path, err := from.Path(name)
	if err != nil {
		return err
	}
	scripts, err := scriptsAt(path)
	if err != nil {
		return err
	} else if scripts == nil {
		return from.WithTables(ctx, path, readTables)
	}
	for _, script := range scripts {
		if _, err := from.Path(script); err != nil { // a link may lead out of the folder
			return err
		}
		if err := l.readScript(script); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// scriptsAt lists the files of SQL that a path or a glob stands for. It gives nil if the path must be tables.
func scriptsAt(path string) (scripts []string, err error) {
	isScript := func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".sql") }
	info, err := os.Stat(path)
	switch {
	case err != nil && isScript(path):
		if matches, _ := filepath.Glob(path); matches != nil { // a pattern that is not valid matches nothing
			return matches, nil
		}
		return nil, err
	case err != nil:
		return nil, nil //nolint:nilerr // it may be a glob or a URL, and opening it says if not
	case !info.IsDir() && (isScript(path) || !info.Mode().IsRegular() || startsAsScript(path)):
		return []string{path}, nil
	case !info.IsDir():
		return nil, nil
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && file != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if err == nil && !entry.IsDir() && isScript(file) {
			scripts = append(scripts, filepath.Join(path, file))
		}
		return err
	})
	return scripts, err
}

// statementStart matches text that begins, after any comments, as a statement with a query does.
var statementStart = regexp.MustCompile(`(?is)^(\s|\(|--[^\n]*\n|/\*.*?\*/)*(select|with|from|insert|create|update|delete|merge|explain|copy)[\s(*]`)

// startsAsScript is for a file whose name does not say what it holds.
func startsAsScript(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1<<16)) // opening it as a table will say why not
	return !fileName.MatchString(path) && statementStart.Match(start)
}

func (l *Log) readScript(path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text, err := charset.Decode(bytes.NewReader(content), nil, nil)
	if err == nil {
		content, err = io.ReadAll(text)
	}
	if err != nil {
		return fmt.Errorf("%s: is not a file of SQL statements", path)
	}
	l.AddScript(string(content), path, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	return nil
}

// ReadTables adds, of each table, the column that has most statements in its first rows. It is an error if no table has one.
func (l *Log) ReadTables(ctx context.Context, tables []*source.Table) error {
	const firstRows = 10000
	isFound := false
	for _, t := range tables {
		statements := make([]int, len(t.Columns))
		err := aside.EachRow(ctx, t, firstRows, nil, func(cells []any) {
			for i, cell := range cells {
				if text, isText := cell.(string); isText && statementStart.MatchString(text) {
					statements[i]++
				}
			}
		})
		if err != nil {
			return err
		}
		best := slices.Index(statements, slices.Max(statements))
		if statements[best] == 0 {
			continue
		}
		isFound = true
		place := fmt.Sprintf("the column %q of %s", t.Columns[best].Name, t.Name)
		if err := aside.EachRow(ctx, t, 0, []int{best}, func(cells []any) { l.AddScript(aside.Text(cells[0]), place, "") }); err != nil {
			return err
		}
	}
	if !isFound {
		return fmt.Errorf("%s has no column of SQL statements, and is no .sql file", tables[0].Path)
	}
	return nil
}
