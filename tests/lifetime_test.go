package tests

import (
	"path/filepath"
	"testing"
)

func TestClosingADatabaseFreesItsFile(t *testing.T) {
	t.Parallel()
	for _, version := range stockVersions {
		t.Run(version, func(t *testing.T) {
			python := stockPython(t, version, filepath.Join(root, "tests", "reopen.py"))
			python.Args, python.Dir = append(python.Args, extensionFile(t)), t.TempDir()
			if output, err := python.CombinedOutput(); err != nil || string(output) != "locked\nfree\n" {
				t.Errorf("%v:\n%s", err, output)
			}
		})
	}
}
