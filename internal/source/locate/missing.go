package locate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// NoSuchFile is the error for a path that does not exist. It offers one that does, by mending the first step that is
// wrong from the names in its folder, if allow passes that.
func NoSuchFile(path string, allow func(folder string) error) error {
	missing := fmt.Errorf("%s: %w", Redact(path), notExist{})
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
		if stem, _, _ := SplitExtension(entry.Name()); strings.EqualFold(stem, step) && rest == "" {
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

// notExist is fs.ErrNotExist in other words.
type notExist struct{}

func (notExist) Error() string { return "no such file or folder" }
func (notExist) Unwrap() error { return fs.ErrNotExist }
