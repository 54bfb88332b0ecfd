package indexing

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestGlobOrdersNumbersByValueAndSkipsUnfinishedFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	want := []string{"a", "s2", "s09", "s10", "tmp_own"}
	for _, name := range append([]string{"tmp_s2", ".gbkmv-1"}, want...) {
		if err := os.WriteFile(name, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := Glob("*"); !slices.Equal(got, want) {
		t.Errorf("%v, %v", got, err)
	}
	if _, err := Glob(filepath.Join("absent", "*")); !errors.Is(err, ErrNoSegments) {
		t.Errorf("a glob without a match gave %v", err)
	}
}
