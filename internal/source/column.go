package source

import (
	"io/fs"
	"strings"
)

// CutColumn splits FILE:COLUMN. Both may have colons, so the file is the first part that exists, or else all up to the
// last colon, unless that is a URL's own. A name that exists as a whole has no column. stat is os.Stat, or nil if the
// name is not that of a local file.
func CutColumn(spec string, stat func(string) (fs.FileInfo, error)) (file, column string) {
	if stat == nil {
		stat = func(string) (fs.FileInfo, error) { return nil, fs.ErrNotExist }
	}
	cut := strings.LastIndex(spec, ":")
	_, missing := stat(spec)
	if cut < 0 || missing == nil {
		return spec, ""
	}
	exists := false
	for i := cut; i > 0; i = strings.LastIndex(spec[:i], ":") {
		info, err := stat(spec[:i])
		if err == nil && !info.IsDir() {
			cut, exists = i, true
		}
	}
	if !exists && strings.Contains(spec, "://") && strings.Contains(spec[cut:], "/") {
		return spec, ""
	}
	return spec[:cut], spec[cut+1:]
}
