package naming

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// placeholder returns the letters that, with numbers, make at least the given share of the names: the c of c1, c2, c3.
func placeholder(names []string, share float64) string {
	count := map[string]int{}
	for _, name := range names {
		if words := split(name); len(words) <= 2 && strings.ContainsAny(name, digits) {
			letters := strings.Join(words, "")
			count[letters]++
			if count[letters] >= min(3, max(2, len(names))) && float64(count[letters]) >= share*float64(len(names)) {
				return letters
			}
		}
	}
	return ""
}

// ownPlaceholder finds that of a file without a header. Two columns, such as user1 and user2, are too few to tell.
func ownPlaceholder(names []string) string {
	if len(names) < 3 {
		return ""
	}
	return placeholder(names, 1)
}

// splitAll gives the singular words of each name, and none for a placeholder or a hash.
func splitAll(names []string, placeholder string) [][]string {
	const longest = 12 // words; a longer name is a sentence, and would only cost time
	all := make([][]string, len(names))
	for i, name := range names {
		words := split(name)
		if strings.Join(words, "") == placeholder || isHash(name) {
			continue
		}
		for _, word := range words[:min(len(words), longest)] {
			all[i] = append(all[i], singular(word))
		}
	}
	return all
}

// readColumns drops the prefix that all of a table's columns share, unless it names a table or is all that a column has.
func readColumns(all [][]string, tableWords vocabulary) []column {
	prefix := sharedPrefix(all)
	if tableWords[prefix] && len(prefix) > 2 || strongMarkers[prefix] {
		prefix = ""
	}
	columns := make([]column, len(all))
	for i, words := range all {
		if prefix != "" {
			rest := words[1:]
			if words[0] != prefix {
				rest = append([]string{words[0][len(prefix):]}, rest...)
			}
			words = rest
			if len(rest) == 1 && (strongMarkers[rest[0]] || weakMarkers[rest[0]]) {
				words = []string{prefix, rest[0]}
			}
		}
		columns[i] = column{spelling: strings.Join(words, ""), prefix: prefix, phrase: phrase{words: words}}
	}
	return columns
}

// sharedPrefix finds the l of l_orderkey and l_tax, or the cus of cusno, cusname, cuszip and custel.
func sharedPrefix(all [][]string) string {
	if len(all) < 2 || slices.ContainsFunc(all, func(words []string) bool { return len(words) == 0 }) {
		return ""
	}
	prefix, apart, glued := all[0][0], true, len(all) >= 4
	for _, words := range all {
		apart = apart && len(words) > 1 && words[0] == all[0][0]
		for !strings.HasPrefix(words[0], prefix) {
			_, size := utf8.DecodeLastRuneInString(prefix)
			prefix = prefix[:len(prefix)-size]
		}
	}
	for _, words := range all {
		glued = glued && len(words[0]) > len(prefix)
	}
	if apart && len(prefix) <= 4 || glued && len(prefix) <= 3 && len(prefix)*len(all) >= 8 {
		return prefix
	}
	return ""
}

// dropFillers removes from table names the words that do not tell one table from another.
func (d *dialect) dropFillers() {
	for changed := true; changed; {
		first, alone := map[string]int{}, map[string]bool{}
		for _, t := range d.tables {
			if len(t.words) > 0 {
				first[t.words[0]]++
				alone[t.words[0]] = alone[t.words[0]] || len(t.words) == 1
			}
		}
		changed = false
		for i, t := range d.tables {
			if len(t.words) > 1 && !alone[t.words[0]] && first[t.words[0]] > max(1, len(d.tables)*2/3) {
				d.tables[i].words, changed = t.words[1:], true
			}
		}
	}
	for i, t := range d.tables {
		kept := slices.DeleteFunc(slices.Clone(t.words), func(w string) bool { return fillers[w] || len(w) == 1 })
		if len(kept) > 0 {
			d.tables[i].words = kept
		}
	}
}
