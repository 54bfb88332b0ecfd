package tests

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// Go reuses the result of a test until its binary changes, or a file that the test's Go code has opened. It sees
// nothing of what a compiler, Python, the command or DuckDB reads. So whatever starts one of those first lists the
// folders that it may read: Go then watches the size and time of each file in them.

// dependOnRepository makes the result depend on every file of the repository. It must be called from a test, since Go
// records nothing before the first one starts.
var dependOnRepository = sync.OnceFunc(func() {
	// A folder that cannot be listed is an error only for the test that needs it.
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, _ error) error {
		name := entry.Name()
		isOutput := name == "build" || name == "dist" || name == "__pycache__" || strings.HasPrefix(name, ".")
		if path != root && entry.IsDir() && isOutput {
			return fs.SkipDir
		}
		return nil
	})
})

// dependOn makes the result depend on a file or a folder, with all that is in it, and reports whether it exists.
//
// Go watches only the paths that start with the module's folder. One that leaves it by .. counts, so paths are not
// cleaned here.
func dependOn(path string) (exists bool) {
	_, err := os.Stat(path)
	if err != nil {
		return false
	}
	entries, _ := os.ReadDir(path) // a file has none
	for _, entry := range entries {
		if entry.IsDir() && entry.Name() != "__pycache__" {
			dependOn(path + string(filepath.Separator) + entry.Name())
		}
	}
	return true
}

// goTool prepares a run of `go` in the repository's folder.
func goTool(arguments ...string) *exec.Cmd {
	dependOnRepository()
	tool := exec.Command("go", arguments...)
	tool.Dir = root
	return tool
}

// sharedData returns a path in the folder of real data, or skips the test.
func sharedData(t *testing.T, parts ...string) string {
	t.Helper()
	skipUnlessSlow(t)
	path := root + string(filepath.Separator) + filepath.Join("..", "shared", "data", filepath.Join(parts...))
	if !dependOn(path) {
		t.Skipf("the real data is not at %s", path)
	}
	return filepath.Clean(path)
}
