package locate

import (
	"context"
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
			f.warnInside(name, folder, format)
			return
		}
	}
}

func (f *finder) warnInside(name, folder string, format *Format) {
	f.Warn(name, grid.AboutParts, "lies inside the "+format.Name+" table "+folder+
		", so rows that the table has deleted or replaced count too; name that folder to read its current rows")
}

// warnIfInsideRemoteTable is warnIfInsideTable for a URL. A file that names one version of a table is no such case.
func (f *finder) warnIfInsideRemoteTable(ctx context.Context, name string) {
	shown := WithoutSecrets(name)
	if FormatWhere(func(f *Format) bool { return f.File != nil && f.File(path.Base(shown)) }) != nil {
		return
	}
	folder, format := remoteTableAbove(beforeWildcard(name), 0, func(folder string) *Format { return f.remoteClaimant(ctx, folder) })
	if format != nil {
		f.warnInside(shown, WithoutSecrets(folder), format)
	}
}

// remoteClaimant is claimant for a folder at a URL. It takes a few requests, so a partition is not asked about.
func (f *finder) remoteClaimant(ctx context.Context, folder string) *Format {
	format, known := f.claims[folder]
	if known || strings.Contains(path.Base(folder), "=") {
		return format
	}
	f.claims[folder] = claimantOf(func(pattern string) bool {
		if !strings.Contains(pattern, "*") {
			pattern += "/*" // an object store has no folders but for the files in them
		}
		matches, _ := f.listRemote(ctx, globEscaper.Replace(folder)+"/"+pattern) // what cannot be listed is not claimed
		return len(matches) > 0
	})
	return f.claims[folder]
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

// remoteTableAbove returns the outermost folder that is a table among those that hold a location. It looks only at
// those whose URLs are at least so long.
func remoteTableAbove(location string, shortest int, claimant func(folder string) *Format) (string, *Format) {
	_, afterScheme, _ := strings.Cut(location, "://")
	for i := max(shortest, len(location)-len(afterScheme)+1); i < len(location); i++ {
		if location[i] != '/' {
			continue
		}
		if format := claimant(location[:i]); format != nil {
			return location[:i], format
		}
	}
	return "", nil
}
