package schema

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

const (
	tblsBegin = "# Found by gbkmv, which replaces what stands between this line and its last."
	tblsEnd   = "# The last line of gbkmv."
)

var errNoList = errors.New("its relations are not a list with a dash before each, and gbkmv can add only to that")

var relationsKey = regexp.MustCompile(`^["']?relations["']?\s*:\s*(.*?)\s*(#.*)?$`)

// MergeTbls puts the relations that Tbls wrote into a configuration of tbls, in place of those from an earlier call. It
// keeps every other line as it is, since a second key "relations" would make the file invalid.
func MergeTbls(config, written string) (string, error) {
	lineEnd := "\n"
	if strings.Contains(config, "\r\n") {
		lineEnd = "\r\n"
	}
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(config, "\r\n", "\n"), "\n"), "\n")
	begin := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == tblsBegin })
	end := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == tblsEnd })
	if begin >= 0 != (end >= 0) || end < begin {
		return "", errors.New("one of the two comments around gbkmv's relations is gone; put it back, or remove the other")
	}
	if begin >= 0 {
		lines = slices.Delete(lines, begin, end+1)
	}
	if strings.HasPrefix(strings.TrimSpace(config), "{") {
		return "", errors.New("it is written in braces, and gbkmv can add only to lines")
	}
	at := slices.IndexFunc(lines, relationsKey.MatchString)
	if at < 0 {
		lines = append(lines, "relations:")
		at = len(lines) - 1
	}
	switch relationsKey.FindStringSubmatch(lines[at])[1] {
	case "":
	case "[]", "~", "null":
		lines[at] = "relations:"
	default:
		return "", errNoList
	}

	indent := "  "
	next := slices.IndexFunc(lines[at+1:], func(line string) bool { return strings.TrimSpace(line) != "" && strings.TrimSpace(line)[0] != '#' })
	if next >= 0 {
		before, _, isItem := strings.Cut(lines[at+1+next]+" ", "- ")
		if isItem && strings.TrimSpace(before) == "" {
			indent = before
		} else if lines[at+1+next][0] == ' ' {
			return "", errNoList
		}
	}
	// They go first, so that nothing here needs to know where the user's own end.
	added := []string{indent + tblsBegin}
	for _, line := range strings.Split(strings.TrimSuffix(written, "\n"), "\n")[1:] {
		added = append(added, indent+strings.TrimPrefix(line, "  "))
	}
	lines = slices.Insert(lines, at+1, append(added, indent+tblsEnd)...)
	return strings.TrimLeft(strings.Join(lines, lineEnd), lineEnd) + lineEnd, nil
}
