package engine_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/engine"
)

const manyRows = 50_000

// largeCSV is too large for Open to read whole. Until its last row, id looks like a number.
func largeCSV(lastRow string) string {
	return "id,note\n" + strings.Repeat("7,"+strings.Repeat("n", 100)+"\n", manyRows) + lastRow
}

// open writes the files to a folder, and opens that. Text needs no DuckDB.
func open(t *testing.T, files map[string]string, opts engine.Options) *engine.Engine {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	e, err := engine.Open(t.Context(), []string{folder}, opts, engine.Config{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	return e
}

func TestTablesHaveFinalTypes(t *testing.T) {
	e := open(t, map[string]string{"good.csv": largeCSV("x,y\n"), "torn.csv": largeCSV("1,2,3\n")}, engine.Options{})
	if names := e.TableNames(); !slices.Equal(names, []string{"good", "torn"}) {
		t.Fatalf("before any scan the tables are %v", names)
	}
	set, err := e.Tables(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if len(set.Tables) != 1 || set.Tables[0].Columns[0].Type != "VARCHAR" {
		t.Errorf("the tables are %v, and the first has the columns %v", e.TableNames(), set.Tables[0].Columns)
	}
	if unread := e.Unread(); len(unread) != 1 || filepath.Base(unread[0].Path) != "torn.csv" {
		t.Errorf("unread are %v", unread)
	}
}

func TestProfileReadsALargeFileOnce(t *testing.T) {
	var rows int64
	e := open(t, map[string]string{"t.csv": largeCSV("8,y\n")}, engine.Options{OnProgress: func(p engine.Progress) { rows = p.Rows }})
	if _, err := e.Scan(t.Context(), catalog.Detail{}); err != nil {
		t.Fatal(err)
	}
	if _, err := e.Tables(t.Context()); err != nil {
		t.Fatal(err)
	}
	if rows != manyRows+1 {
		t.Errorf("%d rows were read, and the file has %d", rows, manyRows+1)
	}
}

func TestAClosedEngineReadsNothing(t *testing.T) {
	e := open(t, map[string]string{"t.csv": "id\n1\n"}, engine.Options{})
	if err := e.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := e.Tables(t.Context()); !errors.Is(err, engine.ErrClosed) {
		t.Errorf("Tables gives %v", err)
	}
	if _, err := e.Scan(t.Context(), catalog.Detail{}); !errors.Is(err, engine.ErrClosed) {
		t.Errorf("Profile gives %v", err)
	}
}
