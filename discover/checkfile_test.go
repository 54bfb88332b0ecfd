package discover

import (
	"slices"
	"strings"
	"testing"
)

func TestReadKeys(t *testing.T) {
	const header = "from_table,from_columns,to_table,to_columns"
	key := func(orphans int64, containment float64) []SavedKey {
		return []SavedKey{{FromTable: "a", FromColumns: "x+y", ToTable: "b", ToColumns: "p+q", Orphans: orphans, Containment: containment, Score: 1}}
	}
	for text, want := range map[string][]SavedKey{
		header + "\na,x+y,b,p+q\n": key(0, 0),
		"\uFEFFTo_Table;to_columns;from_table;from_columns\r\nb;p+q;a;x+y\r\n;;;\r\n": key(0, 0),
		header + ",is_chosen,orphans\na,x+y,b,p+q,true,3\na,z,b,p,FALSE,0\n":          key(3, 0),
		header + ",containment\na,x+y,b,p+q,0.75\n":                                   key(-1, 0.7495),
	} {
		if got, err := ReadKeys(strings.NewReader(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                                      "no heading from_table",
		`{"tables": []}`:                        "no heading from_table",
		header + "\na,,b,p\n":                   "line 2: from_columns is empty",
		header + "\na,x,b\n":                    "wrong number of fields",
		header + ",orphans\na,x,b,p,-1\n":       "orphans must be a count",
		header + ",duplicates\na,x,b,p,few\n":   "duplicates must be a count",
		header + ",match_rule\na,x,b,p,lower\n": "line 2: match_rule",
		header + `,match_rule` + "\n" + `a,x,b,p,"{""v"":3}"`: "a later release",
		header + ",containment\na,x,b,p,NaN\n":                "containment must be from 0 to 1",
	} {
		if _, err := ReadKeys(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
