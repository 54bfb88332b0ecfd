package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// NoSuchFile is the error for a path that does not exist. It offers one that does, if that is near enough.
func NoSuchFile(path string) error { return noSuchFile(path, func(string) error { return nil }) }

// noSuchFile mends the first step of the path that does not exist, from the names in a folder that allow passes.
func noSuchFile(path string, allow func(folder string) error) error {
	missing := fmt.Errorf("%s: no such file or folder", Redact(path))
	folder, step, rest := filepath.Dir(filepath.Clean(path)), filepath.Base(path), ""
	for {
		if allow(folder) != nil || Redact(path) != path {
			return missing
		}
		if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) || folder == filepath.Dir(folder) {
			break
		}
		folder, step, rest = filepath.Dir(folder), filepath.Base(folder), filepath.Join(step, rest)
	}
	entries, _ := os.ReadDir(folder) // without them there is just no suggestion
	var names []string
	for _, entry := range entries {
		if stem, _, _ := splitExtension(entry.Name()); strings.EqualFold(stem, step) && rest == "" {
			names, step = []string{entry.Name()}, entry.Name()
			break
		}
		names = append(names, entry.Name())
	}
	if nearest, ok := message.Nearest(step, names); ok && filepath.Join(folder, nearest, rest) != filepath.Clean(path) {
		return fmt.Errorf("%w; did you mean %q?", missing, filepath.Join(folder, nearest, rest))
	}
	return missing
}
