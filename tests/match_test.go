package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

func TestMatchingOnTheCommandLine(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for name, text := range map[string]string{
		"firms.csv": "id,name,since\n1,Acme Trading Ltd,2020-01-31\n2,Acme Trading,2021-01-31\n",
		"tags.csv":  "id,tags\n1,\"[a, b, c]\"\n2,\"['c', 'd, e']\"\n3,\n",
		"mixed.csv": "id,tags\n1,\"[a, b]\"\n2,[c]\n3,d\n",
	} {
		fatalIf(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
	}
	// Later cases read what earlier ones wrote. Arguments are separated by |.
	for _, c := range []struct {
		arguments string
		status    int
		output    string
	}{
		{"match|firms.csv|firms.csv|--threshold|1", 0, "query_key,key,score,containment\n1,1,1.0,1.0\n2,2,1.0,1.0\n"},
		{"match|firms.csv|firms.csv|--score|containment|--key|since", 0, "2021-01-31,2020-01-31,1.0,1.0\n"},
		{"match|firms.csv:nam|firms.csv", 1, `did you mean "name"`},
		{"match|firms.csv|firms.csv|--top|0", 2, "--top must be at least 1"},
		{"sql|-c|COPY (SELECT uuid() AS id, 'acme' AS name) TO 'u.parquet'", 0, ""},
		{"match|u.parquet|firms.csv:name|--key|id|-o|pairs.parquet", 0, ""},
		{"sql|-c|SELECT typeof(query_key), key FROM 'pairs.parquet' JOIN 'u.parquet' ON id = query_key", 0, "UUID,2\n"},
		{"index|--sets|firms.csv|--tokens|words|--within|since|-o|firms.gbkmv", 0, "words,true"},
		{"search|firms.gbkmv|ACME|trading|--score|weighted|--top|1", 0, "is_exact,score\n2,1.0,1.0,1.0,2,true,1.0\n"},
		{"search|firms.gbkmv|acme trading|--within|2020-01-31", 0, "is_exact\n1,1.0,1.0,1.0,3,true\n"},
		{"search|firms.gbkmv|--column|firms.csv:name", 1, "must be one text"},
		{"index|--sets|tags.csv|-o|tags.gbkmv", 0, "\n3,5,"},
		{"search|tags.gbkmv|c|d, e|--threshold|1", 0, "is_exact\n2,1.0,1.0,1.0,2,true\n"},
		{"index|--sets|mixed.csv|-o|tags.gbkmv", 1, "those of the key 3 are not"},
		{"sql|-c|COPY (FROM 'tags.csv') TO 'tags.gbkmv'; COPY (FROM 'tags.csv') TO 'tags.parquet'", 0, "is taken for one element"},
		{"index|--sets|tags.parquet|-o|tags.gbkmv", 0, "is taken for one element"},
	} {
		got := command(t, folder, "", strings.Split(c.arguments, "|")...)
		if got.status != c.status || !strings.Contains(got.stdout+got.stderr, c.output) {
			t.Errorf("gbkmv %s: %+v, want status %d and %q", c.arguments, got, c.status, c.output)
		}
	}
}

func TestTheTrueRecordComesFirst(t *testing.T) {
	t.Parallel()
	for name, least := range map[string]float64{"abt_buy": 0.88, "dblp_acm": 0.98} {
		folder := sharedData(t, "matching", name)
		open := func(file string) *discover.Catalog {
			catalog, err := discover.Open(t.Context(), []string{filepath.Join(folder, file)}, discover.Options{})
			fatalIf(t, err)
			t.Cleanup(func() { _ = catalog.Close() })
			return catalog
		}
		matches, err := open("query.parquet").Match(t.Context(), open("ref.parquet"), discover.MatchOptions{Key: "id"})
		fatalIf(t, err)
		firsts := map[string]string{}
		for _, m := range matches {
			firsts[fmt.Sprint(m.QueryKey)] = fmt.Sprint(m.Key)
		}
		truth, right := embeddedHost(t).must(t, "FROM '"+folder+"/truth.parquet'"), 0.0
		for _, pair := range truth {
			if firsts[pair[0]] == pair[1] {
				right++
			}
		}
		if share := right / float64(len(truth)); share < least {
			t.Errorf("%s: %.3f", name, share)
		}
	}
}
