package source_test

import (
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestJSON(t *testing.T) {
	for name, c := range map[string]struct{ file, content, columns, rows, warning string }{
		"lines":           {"t.jsonl", "\uFEFF{\"a\":1}\r\n\r\n{\"b\":\"\",\"a\":12.0}\n", "a BIGINT, b VARCHAR", "12| / 1|∅", ""},
		"array":           {"t.json", `[{"id":12345678901234567891,"zip":"00501","code":"NA"}]`, "id HUGEINT, zip VARCHAR, code VARCHAR", "12345678901234567891|00501|NA", ""},
		"wrapped":         {"t.json", `{"count":2,"data":[{"a":1},{"a":2}]}`, "a BIGINT", "1 / 2", "passed over count"},
		"mixed":           {"t.ndjson", `{"a":1} {"a":"x\u00e9\n"} {"a":true}`, "a VARCHAR", "1 / true / xé\n", ""},
		"dates":           {"t.json", `[{"d":"31/01/2024"}]`, "d DATE", "2024-01-31", ""},
		"scalars":         {"t.json", `[1, null, 3]`, "value BIGINT", "1 / 3 / ∅", ""},
		"exponents":       {"t.json", `[1e5, 2E-1, -3e+0]`, "value DOUBLE", "-3.0 / 0.2 / 100000.0", ""},
		"Python's floats": {"t.jsonl", `{"a":NaN,"b":"\"NaN"} {"a":-Infinity} {"a":-1}`, "a BIGINT, b VARCHAR", `-1|∅ / ∅|"NaN / ∅|∅`, "read as NULL"},
		"not UTF-8":       {"t.json", "[{\"a\":\"Zo\xEB\"}]", "a VARCHAR", "Zoë", "--encoding"},
		"arrays for rows": {"t.jsonl", "[1,2]\n[3,4,5]\n", "value BIGINT", "1 / 2 / 3 / 4 / 5", "its rows are arrays"},
		"nested": {
			"t.jsonl", `{"s":null,"tags":[],"items":[]}` + "\n" + `{"s":{"x":{"y":1}},"tags":["a, b",null,["it's"]],"items":[{"sku":1},{"sku":2}]}`,
			"tags VARCHAR[], s.x.y BIGINT, items.sku BIGINT[]", `['a, b', NULL, 'it\'s']|1|[1, 2] / []|∅|[]`, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, c.file, c.content)
			o := open(t, source.Options{}, c.file)
			equal(t, "columns", columnsOf(o.table(t, "t")), c.columns)
			equal(t, "rows", rowsOf(t, o.Tables[0]), c.rows)
			o.wantWarning(t, c.warning)
		})
	}
	write(t, "db.json", `{"users":[{"id":1}],"posts":[{"user":1}]}`)
	equal(t, "tables", open(t, source.Options{}, ".").names(), "users posts")
}

func TestJSONLayouts(t *testing.T) {
	const plain = "t(id BIGINT, name VARCHAR) 1|a / 2|b"
	for name, c := range map[string]struct{ content, want, warning string }{
		"an object for each column": {content: `{"id":{"0":1,"1":2},"name":{"0":"a","1":"b"}}`, want: plain},
		"the same, with an index":   {content: `{"n":{"70":1,"80":null}}`, want: "t(key VARCHAR, n BIGINT) 70|1 / 80|∅"},
		"an array for each column":  {content: `{"id":[1,2],"name":["a","b"]}`, want: plain},
		"names beside rows":         {`{"columns":["id","name"],"index":[0,1],"data":[[1,"a"],[2,"b"]]}`, plain, "passed over index"},
		"names further down":        {content: `{"meta":{"view":{"cols":[{"type":"int","name":"id"},{"name":"name"}]}},"data":[[1,"a"],[2,"b"]]}`, want: plain},
		"a header among the rows":   {content: `[["id","name"],[1,"a"],[2,"b"]]`, want: plain},
		"the same, as lines":        {content: "[\"id\",\"name\"]\n[1,\"a\"]\n[2,\"b\"]\n", want: plain},
		"the same, wrapped":         {`{"range":"A1","values":[["id","name"],[1,"a"],[2]]}`, "t(id BIGINT, name VARCHAR) 1|a / 2|∅", "passed over range"},
		"no header":                 {`[[1,"a"],[2,"b"]]`, "t(column1 BIGINT, column2 VARCHAR) 1|a / 2|b", "no header"},
		"wrapped":                   {content: `{"a/b":[{"id":1,"name":"a"},{"id":2,"name":"b"}]}`, want: plain},
		"wrapped twice":             {`{"ok":true,"result":{"n":2,"rows":[{"id":1,"name":"a"},{"id":2,"name":"b"}]}}`, plain, "passed over ok, n"},
		"after an object":           {`[{"page":1,"total":2},[{"id":1,"name":"a"},{"id":2,"name":"b"}]]`, plain, "passed over the object before them"},
		"keyed by number":           {content: `{"7":{"key":"x"},"8":{},"9":null}`, want: "t(_key BIGINT, key VARCHAR) 7|x / 8|∅"},
		"keyed by name":             {content: `{"ann":{"n":1},"bo":{"n":2},"cy":{"n":3}}`, want: "t(key VARCHAR, n BIGINT) ann|1 / bo|2 / cy|3"},
		"keyed scalars":             {content: `{"A100":1,"A200":2,"A300":3}`, want: "t(key VARCHAR, value BIGINT) A100|1 / A200|2 / A300|3"},
		"keyed tables": {
			content: `{"users":{"u001":{"tags":["a"],"at":{"day":"2024-01-31"}}},"posts":{"p001":{"by":"u001"}}}`,
			want:    "users(key VARCHAR, tags VARCHAR[], at.day DATE) u001|[a]|2024-01-31; posts(key VARCHAR, by VARCHAR) p001|u001",
		},
		"rows that name their tables": {
			content: `[{"m":"a","pk":1,"f":{"x":1}},{"m":"a","pk":2,"f":{"x":2}},{"m":"b","pk":1,"f":{"y":1}},{"m":"b","pk":2,"f":{"y":1}}]`,
			want:    "a(pk BIGINT, f.x BIGINT) 1|1 / 2|2; b(pk BIGINT, f.y BIGINT) 1|1 / 2|1",
		},
		"a wrapped list of tables": {
			content: `{"tables":[{"name":"a","rows":[{"x":2}]},{"name":"b","columns":["id","y"],"rows":[[3,4]]}]}`,
			want:    "a(x BIGINT) 2; b(id BIGINT, y BIGINT) 3|4",
		},
		"a list of tables": {
			content: `[{"type":"header"},{"type":"table","name":"a","data":[{"id":1,"x":2}]},{"type":"table","name":"b","data":[{"id":3,"y":4}]}]`,
			want:    "a(id BIGINT, x BIGINT) 1|2; b(id BIGINT, y BIGINT) 3|4",
		},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.json", c.content)
			o := open(t, source.Options{}, "t.json")
			var tables []string
			for _, table := range o.Tables {
				tables = append(tables, table.Name+"("+columnsOf(table)+") "+rowsOf(t, table))
				equal(t, "origin", queried(t, table.Origin()), scanned(t, table))
			}
			equal(t, "tables", strings.Join(tables, "; "), c.want)
			o.wantWarning(t, c.warning)
		})
	}
}

func TestJSONRecordsStayOneTable(t *testing.T) {
	for content, want := range map[string]string{
		`[{"no":"A","lines":[{"sku":1}]},{"no":"B","lines":[{"sku":2}]}]`:                                       "no lines.sku",
		`[{"t":"a","p":{"x":1}},{"t":"b","p":{"y":1}},{"t":"a","p":{"x":1}},{"t":"b","p":{"y":1}}]`:             "t p.x p.y",
		`[{"city":"a","p":{"x":1}},{"city":"a","p":{"x":1}},{"city":"b","p":{"x":1}},{"city":"b","p":{"x":1}}]`: "city p.x",
		`{"rows":[{"id":1}],"links":{"self":{"href":"a"},"next":{"href":"b"},"last":{"href":"c"}}}`:             "id",
		`{"id":1,"home":{"city":"a"},"work":{"city":"b"}}`:                                                      "id home.city work.city",
	} {
		write(t, "t.json", content)
		equal(t, content, namesOf(open(t, source.Options{}, "t.json").table(t, "t")), want)
	}
}

func TestAnObjectWhoseKeysVaryIsAMap(t *testing.T) {
	for _, rows := range []int{100, 30_000} {
		write(t, "t.jsonl", numbered(`{"id":%[1]d,"props":{"kind":"x","k%[1]d":{"n":%[1]d}}}`+"\n", rows))
		table := open(t, source.Options{}, "t.jsonl").Tables[0]
		equal(t, "columns", columnsOf(table), "id BIGINT, props.kind VARCHAR, props.key VARCHAR[], props.value.n BIGINT[]")
		all := scanned(t, table)
		equal(t, "rows", []any{len(all), all[0]}, []any{rows, "0|x|[k0]|[0]"})
	}
	wide := "{\"a\":{" + strings.TrimSuffix(numbered(`"f%d":1,`, 200), ",") + "}}\n"
	write(t, "t.jsonl", wide+wide)
	equal(t, "the same keys in every row", len(open(t, source.Options{}, "t.jsonl").Tables[0].Columns), 200)
}
