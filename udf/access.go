package udf

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
)

// An access is the files that the host may touch. Go's own reads do not pass
// through DuckDB, so they are checked here; the private database is given the
// same settings, and checks its own.
type access struct {
	restricted     bool
	folders, files []string // those that a restricted host allows
	temp           string   // the host's temp_directory; "" if it may not spill
}

var errForbidden = errors.New("may not be read: enable_external_access is off, and it is outside allowed_directories and allowed_paths")

func readAccess(host *capi.Host) (*access, error) {
	var errs []error
	setting := func(name string) any {
		value, err := host.Setting(name)
		errs = append(errs, err)
		return value
	}
	paths := func(name string) (all []string) {
		values, _ := setting(name).([]any)
		for _, value := range values {
			all = append(all, fmt.Sprint(value))
		}
		return all
	}
	a := &access{restricted: setting("enable_external_access") != true}
	a.temp, _ = setting("temp_directory").(string)
	a.folders, a.files = paths("allowed_directories"), paths("allowed_paths")
	// The setting disabled_filesystems reads as empty whatever it is, so the host
	// is asked to open a file that does not exist.
	probe, err := host.Files().Open(rand.Text())
	if err == nil {
		errs = append(errs, probe.Close())
	} else if strings.Contains(err.Error(), "LocalFileSystem") {
		errs = append(errs, errors.New("cannot read files, because the host has disabled LocalFileSystem"))
	}
	return a, errors.Join(errs...)
}

// check refuses a path that the host could not open. Both ways to read it must
// be allowed, since after a link, ".." means one folder to the system and another
// to code that tidies the path first.
func (a *access) check(path string) error {
	if a.restricted && (!a.allows(path) || !a.allows(filepath.Clean(path))) {
		return errForbidden
	}
	return nil
}

func (a *access) allows(path string) bool {
	path, ok := resolve(path)
	separator := string(filepath.Separator)
	// DuckDB resolved the allowed paths when they were set. Doing so again would follow a link made since.
	return ok && (slices.ContainsFunc(a.files, func(file string) bool { return filepath.Clean(file) == path }) ||
		slices.ContainsFunc(a.folders, func(folder string) bool {
			return strings.HasPrefix(path+separator, strings.TrimSuffix(filepath.Clean(folder), separator)+separator)
		}))
}

// resolve follows the links in as much of a path as exists, and makes it absolute.
func resolve(path string) (string, bool) {
	if !filepath.IsAbs(path) {
		here, err := os.Getwd()
		if err != nil {
			return "", false
		}
		path = here + string(filepath.Separator) + path
	}
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], "/"+string(filepath.Separator)) {
		if resolved, err := filepath.EvalSymlinks(path[:end]); err == nil {
			return filepath.Join(resolved, path[end:]), true
		}
	}
	return filepath.Clean(path), true
}

// makeScratch makes a folder for one call's temporary files. It lies in the
// host's own if the host may write nowhere else, or has chosen one. If it cannot
// be made, only a call that needs it fails. It is "" if the host may write nowhere.
func (a *access) makeScratch() (folder string, remove func()) {
	parent, madeParent := os.TempDir(), false
	if a.restricted && (a.temp == "" || a.check(a.temp) != nil) {
		return "", func() {}
	}
	if info, err := os.Stat(a.temp); a.restricted || err == nil && info.IsDir() {
		parent, _ = resolve(a.temp)
		madeParent = os.Mkdir(parent, 0o755) == nil
	}
	folder = filepath.Join(parent, ".gbkmv-"+rand.Text())
	_ = os.Mkdir(folder, 0o700)
	return folder, func() {
		_ = os.RemoveAll(folder)
		if madeParent {
			_ = os.Remove(parent) // unless the host has begun to use it
		}
	}
}

// statements put a private database under the host's rules. It never loads an
// extension, and spills apart from the host, whose files have the same names.
func (a *access) statements(scratch string) string {
	spill := ""
	if a.temp != "" && scratch != "" {
		spill = filepath.Join(scratch, "spill")
	}
	script := "SET autoinstall_known_extensions = false; SET autoload_known_extensions = false; SET temp_directory = " + source.QuoteString(spill)
	if !a.restricted {
		return script
	}
	list := func(paths []string) string {
		quoted := make([]string, len(paths))
		for i, path := range paths {
			quoted[i] = source.QuoteString(path)
		}
		return "[" + strings.Join(quoted, ", ") + "]"
	}
	return script + "; SET allowed_directories = " + list(a.folders) + "; SET allowed_paths = " + list(a.files) + "; SET enable_external_access = false"
}
