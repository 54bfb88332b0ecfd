package saved

import (
	"slices"
	"strings"
	"testing"
)

const headings = "from_table,from_columns,to_table,to_columns"

func TestEveryShapeOfTextGivesTheSameKey(t *testing.T) {
	const object = `{"from_table": "a", "from_columns": ["x", "y, 'z'"], "to_table": "b", "to_columns": ["p", "q"], "orphans": 10000000}`
	for _, text := range []string{
		headings + ",orphans\na,\"x+y, 'z'\",b,p+q,10000000.0\n",
		headings + ",orphans\n" + `a,"[x, 'y, \'z\'']",b,"[p, q]",10000000`,
		"from_table|from_columns|to_table|to_columns|orphans|decision\na|x+y, 'z'|b|p+q|10000000\n",
		object, "[" + object + "]",
		`{"version": 1, "foreign_keys": [` + object + "]}",
		"<!doctype html>" + reportData + `{"version": 1, "foreign_keys": [` + object + "]}</script>",
	} {
		file, err := Parse([]byte(text))
		if err != nil || len(file.Keys) != 1 || file.Keys[0].String() != "a.x+y, 'z' -> b.p+q" || file.Keys[0].Orphans != 1e7 {
			t.Errorf("%s gives %+v, %v", text, file, err)
		}
	}
}

func TestDecisionsOverruleTheSearch(t *testing.T) {
	file, err := Parse([]byte(headings + ",is_chosen,other_tables,decision\n" +
		"a,1,b,p,true,s.z, Rejected\na,2,b,p,false,,accepted\na,3,b,p,true,,\na,4,b,p,false,,\n"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, key := range file.Standing() {
		got = append(got, key.FromColumns+key.OtherTables)
	}
	if want := []string{"2s.z", "3"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		headings + ",decision\na,x,b,p,yes\n":   `line 2: decision must be accepted, rejected or empty, not "yes"`,
		headings + ",from_rows\na,x,b,p,many\n": "from_rows must be a count",
		`[{"from_table": "a"}]`:                 "row 1: from_columns is empty",
		`[1]`:                                   "no heading from_table",
		`{"version": 2, "foreign_keys": []}`:    "a later release",
		"erDiagram\n":                           "CSV, TSV, JSON, Parquet, Arrow or HTML",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
