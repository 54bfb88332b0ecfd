package discover_test

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

func FuzzReadKeys(f *testing.F) {
	f.Add("from_table,from_columns,to_table,to_columns\na,x+y,b,u+v\n")
	f.Add("\uFEFFfrom_table;from_columns;to_table;to_columns;orphans;match_rule\r\n'=a;x;b;id;3;\r\n")
	f.Add("from_table,from_columns,to_table,to_columns,containment\na,x,b,y,NaN\n")
	for _, name := range []string{"keys-fd2f685.csv", "keys-fd2f685.json"} {
		seed, err := os.ReadFile("../tests/testdata/savedkeys/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(seed))
	}
	f.Fuzz(func(t *testing.T, text string) {
		keys, err := discover.ReadKeys(strings.NewReader(text))
		if err != nil && keys != nil {
			t.Errorf("got %d keys beside the error %v", len(keys), err)
		}
		for _, key := range keys {
			if math.IsNaN(key.Containment) {
				t.Errorf("accepted a containment that no check could fall below: %+v", key)
			}
		}
	})
}
