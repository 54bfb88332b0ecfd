package tests

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHelpIsGrouped(t *testing.T) {
	t.Parallel()
	for arguments, inOrder := range map[string][]string{
		"--help":            {"\nKeys:\n  fks ", "\nSearch:\n  match ", "\n  joins ", "\n  join ", "\nOther commands:", "\n  completion ", "--version"},
		"fks --help":        {"\nExamples:", "\nFlags:", "--threads", "\nFlags for reading sources:", "--delimiter"},
		"completion --help": {"\nCommands:\n  bash "},
	} {
		rest := command(t, root, "", strings.Fields(arguments)...).stdout
		for _, want := range inOrder {
			_, after, found := strings.Cut(rest, want)
			if !found {
				t.Fatalf("%s: there is no %q in\n%s", arguments, want, rest)
			}
			rest = after
		}
	}
}

func TestCommandLine(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for name, text := range map[string]string{
		"parents.csv": "id,name\n1,a\n2,b\n3,c\n", "children.csv": "parent\n1\n3\n3\n9\n", "script.sql": "\uFEFFSELECT 7 AS n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	const pairs = "from_table,from_columns,to_table,to_columns,containment,is_exact,from_distinct,to_distinct"
	// Later cases read what earlier ones wrote. Arguments are separated by |.
	for _, c := range []struct {
		arguments, stdin string
		status           int
		stdout, stderr   string
	}{
		{arguments: "sql|-c|CREATE TABLE t AS SELECT 1 AS a; SET threads = 1; COPY t TO 't.out' (FORMAT csv); CHECKPOINT"},
		{arguments: "sql|-c|SELECT 'a,b' AS x, NULL AS y; SELECT 2 AS z", stdout: "x,y\n\"a,b\",\nz\n2\n"},
		{arguments: "sql|script.sql", stdout: "n\n7\n"},
		{arguments: "sql", stdin: "SELECT gbkmv_cardinality(gbkmv_sketch([1, 1.0, 2])) AS n", stdout: "n\n2\n"},
		{arguments: "sql|-c|SELECT 1 AS a; FROM absent", status: 1, stdout: "a\n1\n", stderr: "absent"},
		{arguments: "sql|absent.sql", status: 1, stderr: "absent.sql"},
		{arguments: "sql|-c|SELECT 1|script.sql", status: 2, stderr: "not both"},
		{arguments: "sql|-c|SELECT 1; SELECT 2|-o|two.parquet", status: 1, stderr: "more than one query"},
		{arguments: "sql|-c|SET threads = 1|-o|two.parquet", status: 1, stderr: "no query"},
		{arguments: "sql|-c|FROM glob('*two*')", stdout: "file\n"},
		{arguments: "sql|-o|parents.csv", stdin: "\n", status: 1, stderr: "no query, so parents.csv was not written"},
		{arguments: "inds|parents.csv|children.csv", stdout: pairs + "\n"},
		{arguments: "inds|parents.csv|children.csv|--threshold|0.6|--min-distinct|4", stdout: pairs + "\n"},
		{arguments: "inds|parents.csv|children.csv|--threshold|0.6|-o|pairs.parquet"},
		{
			arguments: "sql|-c|SELECT from_columns[1] AS a, to_columns[1] AS b, round(containment, 2) AS c FROM 'pairs.parquet'",
			stdout:    "a,b,c\nid,parent,0.67\nparent,id,0.67\n",
		},
		{arguments: "inds|parents.csv|--estimate", stdout: pairs + ",lower,upper\n"},
		{
			arguments: "profile|parents.csv",
			stdout: "table_name,column_name,column_type,row_count,null_count,distinct_count,is_exact,min_value,max_value\n" +
				"parents,id,BIGINT,3,0,3,true,1,3\nparents,name,VARCHAR,3,0,3,true,a,c\n",
		},
		{arguments: "profile|parents.csv|-o|profile.parquet"},
		{arguments: "sql|-c|SELECT column_name FROM 'profile.parquet' WHERE sketch = gbkmv_sketch([1, 2, 3])", stdout: "column_name\nid\n"},
		{arguments: "inds", status: 2, stderr: "gbkmv inds --help"},
		{arguments: "inds|parents.csv|--threshold|1.5", status: 2, stderr: "threshold must be"},
		{arguments: "inds|parents.csv|--format|jsno", status: 2, stderr: "json"},
		{arguments: "inds|parents.csv|--memory-limit|2", status: 2, stderr: "such as 2GB"},
		{arguments: "profile|parents.csv|-k|1", status: 2, stderr: "k must be"},
		{arguments: "profile|absent.csv", status: 1, stderr: "absent.csv"},
	} {
		got := command(t, folder, c.stdin, strings.Split(c.arguments, "|")...)
		if got.status != c.status || got.stdout != c.stdout || !strings.Contains(got.stderr, c.stderr) || c.stderr == "" && got.stderr != "" {
			t.Errorf("gbkmv %s: %+v, want status %d, %q and %q", c.arguments, got, c.status, c.stdout, c.stderr)
		}
	}
}
