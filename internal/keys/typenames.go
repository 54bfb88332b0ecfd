package keys

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

var (
	typeSuffix = regexp.MustCompile(`^(.*?)(type|kind|class|model|table|entity)(name|code|id)?$`)
	idSuffix   = regexp.MustCompile(`(uuid|guid|id|key|pk|ref|no)$`)
)

// typeStem gives the owner of owner_type, and says whether the name is that of a type.
func typeStem(name string) (stem string, isType bool) {
	parts := typeSuffix.FindStringSubmatch(squash(name))
	if parts == nil {
		return "", false
	}
	return parts[1], true
}

// idStem gives the owner of owner_id, and nothing for a name that is no identifier's.
func idStem(name string) string {
	squashed := squash(name)
	if at := idSuffix.FindStringIndex(squashed); at != nil {
		return squashed[:at[0]]
	}
	return ""
}

// squash keeps a name's letters and digits, in lower case.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// stem squashes a name and cuts off what its singular and its plural do not share.
func stem(name string) string {
	squashed := squash(name)
	if rest, ok := strings.CutSuffix(squashed, "people"); ok {
		return rest + "person"
	}
	return strings.TrimRight(squashed, "seiy")
}

// tableNames finds tables by the stems of their names, and of the last words of them.
type tableNames struct {
	whole, ends map[string][]int
	folders     []string
	// byFolder has the tables of each database that has few enough to try them all.
	byFolder map[string][]int
}

func (g *Ground) indexTableNames() tableNames {
	names := tableNames{whole: map[string][]int{}, ends: map[string][]int{}, byFolder: map[string][]int{}}
	for t, table := range g.Tables {
		names.whole[stem(table.Name)] = append(names.whole[stem(table.Name)], t)
		names.folders = append(names.folders, table.Folder)
		names.byFolder[table.Folder] = append(names.byFolder[table.Folder], t)
		for i, r := range table.Name {
			if end := table.Name[i:]; r == '_' || r == '.' {
				names.ends[stem(end)] = append(names.ends[stem(end)], t)
			}
		}
	}
	maps.DeleteFunc(names.byFolder, func(_ string, tables []int) bool { return len(tables) > fewTables })
	return names
}

// namedBy lists the tables that a type such as Post, blog.post or App\Models\Post names. If any lies in the given
// folder, it lists only those.
func (n tableNames) namedBy(label, folder string) []int {
	const most = 4
	last := label[strings.LastIndexAny(label, `\./:`)+1:]
	if !strings.ContainsFunc(last, unicode.IsLetter) || len(squash(last)) < 3 {
		return nil
	}
	ofLast := stem(last)
	ofAll := ofLast
	if last != label {
		ofAll = stem(label)
	}
	for _, tables := range [][]int{n.whole[ofAll], n.whole[ofLast], n.ends[ofLast]} {
		near := slices.DeleteFunc(slices.Clone(tables), func(t int) bool { return n.folders[t] != folder })
		if len(near) == 0 {
			near = tables
		}
		if len(near) > 0 && len(near) <= most {
			return near
		}
	}
	return nil
}

// mostLabels is the most values that a type has.
const mostLabels = 64

// labelsOf gives the text of each of a column's values, by its hash, if they are few and short enough to be types.
func labelsOf(c *known.Column) map[uint64]string {
	const longest = 200
	if _, length := c.Lengths(); c.Distinct > mostLabels || c.IsList() || c.Type == "BLOB" || length > longest {
		return nil
	}
	labels := map[uint64]string{}
	for _, text := range c.Examples {
		labels[canon.Text(text)] = string(text)
	}
	for _, hash := range inplace.Hashes(c.Sketch) {
		if n, ok := catalog.AsInteger(hash); ok && c.HoldsOnlyIntegers() {
			labels[hash] = strconv.FormatInt(n, 10)
		}
	}
	return labels
}
