package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFileAppearsOnlyWhenComplete(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "keys.csv"), filepath.Join(dir, "link.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(path, link); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	expect := func(want string, files int) {
		t.Helper()
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		if string(got) != want || len(entries) != files {
			t.Fatalf("%q among %d files, want %q among %d", got, len(entries), want, files)
		}
	}
	start := func() *File {
		f, err := Create(link)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := f.Write([]byte("new")); err != nil {
			t.Fatal(err)
		}
		expect("old", 3)
		return f
	}
	start().Discard()
	expect("old", 2)

	f := start()
	if err := f.Commit(); err != nil {
		t.Fatal(err)
	}
	f.Discard()
	expect("new", 2)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("a private file became %v", info.Mode())
	}
}

func TestCreateNamesTheUsersFile(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "keys.csv")} {
		_, err := Create(path)
		if err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), "partial") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
