package queries_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/queries"
	"github.com/gbkmv/gbkmv/internal/tablename"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

var tables = queries.Tables{
	Names: tablename.New([]tablename.Names{
		{Name: "a", Full: "s.a"}, {Name: "b", Full: "s.b"}, {Name: "c", Full: "s.c"},
		{Name: "s.d", Full: "s.d", Others: []string{"d"}}, {Name: "t.d", Full: "t.d", Others: []string{"d"}},
	}),
	Columns: map[string][]string{"a": {"id", "x", "y", "n.f"}, "b": {"id", "P", "q"}, "c": {"k", "x"}, "s.d": {"k"}, "t.d": {"k"}},
}

// spell gives each join with = if it can multiply rows, with ~ if it only pairs them, and else with ?.
func spell(t *testing.T, log *queries.Log) string {
	t.Helper()
	joins, err := log.Joins(t.Context(), tables)
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, j := range joins {
		text := j.Sides.From.String() + []string{"?", "~", "="}[min(1, j.Pairing)+min(1, j.Repeating)] + j.Sides.To.String()
		if j.Queries > 1 {
			text += fmt.Sprint("*", j.Queries)
		}
		all = append(all, text)
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestJoins(t *testing.T) {
	for _, c := range [][2]string{
		{"SELECT 1 FROM a l JOIN s.B r ON r.p = l.x", "a.x=b.P"},
		{"FROM a, b, c WHERE y = q AND b.p = k AND a.id = 5", "a.y=b.q b.P=c.k"},
		{"FROM a JOIN b ON a.y = b.q WHERE a.x = b.p", "a.x+y=b.P+q"},
		{"FROM a JOIN b ON (a.y, a.x) = (b.q, b.p)", "a.x+y=b.P+q"},
		{"FROM a JOIN b USING (id) JOIN c USING (x)", "a.id=b.id a.x=c.x"},
		{"FROM a NATURAL JOIN c", "a.x=c.x"},
		{"FROM a JOIN b ON a.x = b.p OR a.y = b.q", "a.x=b.P a.y=b.q"},
		{"FROM a JOIN b ON b.id IN (a.x, a.y)", "a.x=b.id a.y=b.id"},
		{"FROM a JOIN b ON a.x = b.id AND b.q", "a.x~b.id"},
		{"FROM a child JOIN a parent ON child.x = parent.id", "a.id=a.x"},
		{"FROM a l JOIN a r ON l.x = r.x WHERE l.id = l.y", ""},
		{"FROM a JOIN b ON a.n.f = b.id", "a.n.f=b.id"},
		{"FROM a WHERE x IN (SELECT p FROM b) AND y NOT IN (SELECT k FROM c)", "a.x?b.P a.y?c.k"},
		{"FROM a WHERE (x, y) IN (SELECT p, q FROM b)", "a.x+y?b.P+q"},
		{"FROM a WHERE NOT EXISTS (FROM b WHERE b.id = x)", "a.x?b.id"},
		{"SELECT (SELECT max(q) FROM b WHERE id = a.y) FROM a", "a.y?b.id"},
		{"FROM a JOIN b ON lower(trim(a.x)) = b.p::VARCHAR", "a.x?b.P"},
		{"FROM a JOIN b ON a.x + 1 = b.p AND a.y < b.q", ""},
		{"FROM a, unnest(a.x) u(item) JOIN b ON u.item = b.id", "a.x?b.id"},
		{"WITH w(m) AS (SELECT x FROM a), v AS (SELECT m AS o FROM w) FROM v JOIN (SELECT * EXCLUDE (id) FROM b) z ON z.p = o", "a.x=b.P"},
		{"WITH b AS (SELECT k AS id FROM c) FROM a JOIN b ON a.x = b.id", "a.x=c.k"},
		{"WITH w AS (FROM a) FROM w l JOIN w r ON l.x = r.id", "a.id=a.x"},
		{"FROM a JOIN (SELECT p, count(*) AS n FROM b GROUP BY p) g ON a.x = g.p AND a.y = g.n", "a.x~b.P"},
		{"FROM (SELECT x FROM a UNION ALL SELECT k FROM c) u JOIN b ON u.x = b.id", "a.x=b.id b.id=c.k"},
		{"WITH RECURSIVE r AS (SELECT id FROM a UNION ALL SELECT a.id FROM a JOIN r ON a.x = r.id) FROM r", "a.id=a.x"},
		{"FROM a JOIN elsewhere e ON a.x = e.id WHERE y IN (SELECT x FROM elsewhere)", ""},
		{"FROM a JOIN d ON x = d.k; FROM a JOIN t.d ON y = d.k", "a.y=t.d.k"},
		{"FROM 'data/a.csv' JOIN read_parquet('b/*.parquet') r ON a.x = r.id", "a.x=b.id"},
		{"FROM a JOIN b ON x = p WHERE y = 1; FROM a JOIN b ON x = p WHERE y = 2; FROM b, a WHERE p = x", "a.x=b.P*3"},
		{"FROM v JOIN c ON m = k; CREATE VIEW v AS SELECT q AS m FROM a JOIN b ON x = p", "a.x=b.P b.q=c.k"},
		{"CREATE VIEW v AS FROM v JOIN a USING (x)", ""},
		{"INSERT INTO z (m) SELECT 1 FROM a JOIN b ON x = p ON CONFLICT DO NOTHING", "a.x=b.P"},
		{"COPY (SELECT 1 FROM a JOIN b ON x = p) TO 'out.csv' WITH (HEADER)", "a.x=b.P"},
		{"UPDATE a SET y = 1 FROM b WHERE x = p RETURNING *", "a.x=b.P"},
		{"DELETE FROM a USING b WHERE x = p; DELETE FROM a WHERE y IN (SELECT k FROM c)", "a.x=b.P a.y?c.k"},
		{"MERGE INTO a t USING b s ON t.x = s.p WHEN MATCHED THEN DELETE", "a.x=b.P"},
		{"SELECT '`' FROM `proj.s.a` JOIN `b` ON x = p WHERE y = %s AND q = :name AND y::INT = ?", "a.x=b.P"},
		{"SELECT 1 FROM [s].[a] JOIN [b] ON [a].[x] = [P]", "a.x=b.P"},
		{"SELECT [1, 2][1] FROM a JOIN b ON x = p", "a.x=b.P"},
		{"{{ config(materialized='table') }} SELECT 1 FROM {{ ref('a') }} JOIN {{ source('t', 'd') }} ON x = k", "a.x=t.d.k"},
		{"BEGIN; SET x = 1; CREATE TABLE z (m INT); INSERT INTO z VALUES (1); COPY z FROM 'f' WITH (HEADER); DROP TABLE z;", ""},
	} {
		var log queries.Log
		log.AddScript(c[0], "here", "")
		if got := spell(t, &log); got != c[1] || log.Unparsed > 0 {
			t.Errorf("%s\ngives %q with %d unparsed, want %q", c[0], got, log.Unparsed, c[1])
		}
	}
}

func TestAViewLooksInItsOwnSchemaFirst(t *testing.T) {
	var log queries.Log
	log.AddView([]string{"db", "t"}, "v", "CREATE VIEW t.v AS SELECT 1 FROM a JOIN d ON x = k")
	log.AddView([]string{"db", "t"}, "foreign", "SELECT TOP 1 x FROM a")
	if got := spell(t, &log); got != "a.x=t.d.k" || log.Unparsed != 0 {
		t.Errorf("got %q with %d unparsed", got, log.Unparsed)
	}
}

func TestWhatCannotBeParsedIsCounted(t *testing.T) {
	var log queries.Log
	log.AddScript("FROM a JOIN b ON x = p;\n\nSELECT FROM WHERE 1;\nSELECT FROM WHERE 2; nonsense; MERGE; UPDATE; DELETE; WITH; 'open \x00\xff", "q.sql", "")
	if got := spell(t, &log); got != "a.x=b.P" || log.Statements != 9 || log.Unparsed != 8 || log.FirstUnparsed != "q.sql, line 3" {
		t.Errorf("got %q, %+v", got, log)
	}
}
