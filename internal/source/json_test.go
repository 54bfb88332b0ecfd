package source_test

import (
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
		"arrays for rows": {"t.jsonl", "[1,2]\n[3,4]\n", "value BIGINT", "1 / 2 / 3 / 4", "its rows are arrays"},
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
