package driver

import (
	"strconv"
	"strings"
)

// DistinctNames makes names fit for SQL: a blank one becomes columnN by its position, and a repeat, in any letter
// case, gains _2, _3 and so on. A name that is already distinct never changes to make room for those.
func DistinctNames(names []string) []string {
	result := make([]string, len(names))
	taken := make(map[string]bool, len(names))
	clean := func(name string) string { return strings.ReplaceAll(strings.ToValidUTF8(name, "\uFFFD"), "\x00", "") }
	for i, name := range names {
		name = clean(name)
		if key := strings.ToLower(name); name != "" && !taken[key] {
			result[i], taken[key] = name, true
		}
	}
	repeats := map[string]int{}
	for i, name := range names {
		if result[i] != "" {
			continue
		}
		base := clean(name)
		if base == "" {
			base = "column" + strconv.Itoa(i+1)
		}
		name = base
		for taken[strings.ToLower(name)] {
			repeats[base]++
			name = base + "_" + strconv.Itoa(repeats[base]+1)
		}
		result[i], taken[strings.ToLower(name)] = name, true
	}
	return result
}
