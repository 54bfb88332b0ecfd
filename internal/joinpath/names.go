package joinpath

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// Tables finds what the user typed among the names of the tables. Letter case does not count, and a name may go without
// the schema or folder before it if no other ends the same.
func Tables(typed, names []string) ([]string, error) {
	tables := make([]string, len(typed))
	for i, name := range typed {
		lower := strings.ToLower(name)
		var found []string
		for _, fits := range []func(string) bool{
			func(other string) bool { return other == name },
			func(other string) bool { return strings.EqualFold(other, name) },
			func(other string) bool {
				return strings.HasSuffix(strings.ToLower(other), "."+lower) || strings.HasSuffix(strings.ToLower(other), "/"+lower)
			},
		} {
			if len(found) == 0 {
				found = slices.DeleteFunc(slices.Clone(names), func(other string) bool { return !fits(other) })
			}
		}
		switch len(found) {
		case 0:
			return nil, fmt.Errorf("there is no table %q%s", name, message.Hint(name, names))
		case 1:
			tables[i] = found[0]
		default:
			return nil, fmt.Errorf("%q could be the table %s", name, list(found, "or"))
		}
	}
	return tables, nil
}

// keysNamed finds the keys of the request's Via.
func (g *graph) keysNamed(request Request) (keys []int, err error) {
	for _, text := range request.Via {
		// A name may itself hold a comma, so the longest one that fits is taken.
		for parts := strings.Split(text, ","); len(parts) > 0; {
			var found []int
			n := len(parts) + 1
			for n > 1 && found == nil {
				n--
				found = g.keysCalled(strings.Join(parts[:n], ","))
			}
			k, err := g.oneOf(found, strings.Join(parts[:n], ","), request)
			if err != nil {
				return nil, err
			}
			if !slices.Contains(keys, k) {
				keys = append(keys, k)
			}
			parts = parts[n:]
		}
	}
	return keys, nil
}

func (g *graph) keysCalled(name string) (found []int) {
	name = strings.TrimSpace(strings.ReplaceAll(name, "→", "->"))
	for k := range g.keys {
		if strings.EqualFold(name, g.keys[k].child()) || strings.EqualFold(name, g.keys[k].String()) {
			found = append(found, k)
		}
	}
	return found
}

// oneOf picks the key that a name stands for. A polymorphic column has several, and means the one to a requested table.
func (g *graph) oneOf(found []int, name string, request Request) (int, error) {
	if len(found) == 0 {
		children := make([]string, len(g.keys))
		for k := range g.keys {
			children[k] = g.keys[k].child()
		}
		return 0, request.Spelling.Invalid("Via", "takes a key's TABLE.COLUMN, and no key starts at %q%s", name, message.Hint(name, children))
	}
	wanted := slices.DeleteFunc(slices.Clone(found), func(k int) bool { return !slices.Contains(request.Tables, g.keys[k].To) })
	if len(wanted) == 1 {
		return wanted[0], nil
	}
	var choices []string
	for _, k := range found {
		choices = append(choices, fmt.Sprintf("%q", &g.keys[k]))
	}
	choices = slices.Compact(choices)
	if len(choices) > 1 {
		return 0, request.Spelling.Invalid("Via", "must say which key %q is: %s", name, list(choices, "or"))
	}
	return found[0], nil
}

// shortName is the shortest name by which Via finds the key.
func (g *graph) shortName(k int) string {
	if len(g.keysCalled(g.keys[k].child())) > 1 {
		return g.keys[k].String()
	}
	return g.keys[k].child()
}

// list joins names as "a, b and c".
func list(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}
