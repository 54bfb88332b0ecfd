package locate

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// claimant returns the format that takes a local folder for one table, or nil.
func (f *finder) claimant(folder string) *Format {
	format, known := f.claims[folder]
	if !known {
		format = claimantOf(func(pattern string) bool {
			matches, _ := fs.Glob(os.DirFS(folder), pattern) // what cannot be listed is not claimed
			return len(matches) > 0
		})
		f.claims[folder] = format
	}
	return format
}

func claimantOf(has func(pattern string) bool) *Format {
	return FormatWhere(func(f *Format) bool { return f.Folder != nil && f.Folder(has) })
}

// tableOnTheWay returns the first folder that is a table among those between base and a match of a glob.
func (f *finder) tableOnTheWay(base, match string) (folder string, found bool) {
	folder = base
	for step := range strings.SplitSeq(path.Dir(match), "/") {
		folder = filepath.Join(folder, step)
		if step != "." && f.Allow(folder) == nil && f.claimant(folder) != nil {
			return folder, true
		}
	}
	return "", false
}

// warnIfInsideTable tells of a name that reaches into a folder whose log says which of its files and rows are current.
func (f *finder) warnIfInsideTable(name, folder string) {
	for folder = absolute(folder); folder != filepath.Dir(folder) && f.Allow(folder) == nil; folder = filepath.Dir(folder) {
		if format := f.claimant(folder); format != nil {
			f.Warn(name, grid.AboutParts, "lies inside the "+format.Name+" table "+folder+
				", so rows that the table has deleted or replaced count too; name that folder to read its current rows")
			return
		}
	}
}

// claimRemote finds the folders that are tables in a listing of remote files, and returns their formats by URL.
func claimRemote(locations []string) map[string]*Format {
	const deepest = 2 // steps in a pattern
	below := map[string][]string{}
	for _, location := range locations {
		steps := strings.Split(location, "/")
		for end := 3; end < len(steps); end++ {
			folder := strings.Join(steps[:end], "/")
			for depth := 1; depth <= min(deepest, len(steps)-end); depth++ {
				below[folder] = append(below[folder], strings.Join(steps[end:end+depth], "/"))
			}
		}
	}
	claims := map[string]*Format{}
	for folder, paths := range below {
		claims[folder] = claimantOf(func(pattern string) bool {
			for _, p := range paths {
				if matched, _ := path.Match(pattern, p); matched {
					return true
				}
			}
			return false
		})
	}
	return claims
}

// remoteTableAbove returns the outermost of the claimed folders that hold a location.
func remoteTableAbove(location string, claims map[string]*Format) (folder string, format *Format) {
	for i, c := range location {
		if c == '/' && claims[location[:i]] != nil {
			return location[:i], claims[location[:i]]
		}
	}
	return "", nil
}
