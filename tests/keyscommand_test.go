package tests

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestDemoEndsWithTheKeysOfTPCH(t *testing.T) {
	t.Parallel()
	var got []string
	for _, r := range command(t, t.TempDir(), "", "demo", "--scale", "0.01").records(t) {
		got = append(got, r[0]+"."+r[1]+" "+r[2]+"."+r[3])
	}
	want := []string{
		"customer.c_nationkey nation.n_nationkey", "lineitem.l_orderkey orders.o_orderkey", "lineitem.l_partkey part.p_partkey",
		"lineitem.l_partkey+l_suppkey partsupp.ps_partkey+ps_suppkey", "lineitem.l_suppkey supplier.s_suppkey", "nation.n_regionkey region.r_regionkey",
		"orders.o_custkey customer.c_custkey", "partsupp.ps_partkey part.p_partkey", "partsupp.ps_suppkey supplier.s_suppkey",
		"supplier.s_nationkey nation.n_nationkey",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const (
	pets   = "id,name,owner_id\n1,Rex,1\n2,Tom,3\n3,Bo,3\n4,Pip,2\n5,Ike,4\n6,Max,9\n"
	owners = "id,name\n1,a\n2,b\n3,c\n4,d\n5,e\n"
)

func TestKeyFormats(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "pets.csv", pets, "owners.csv", owners)
	for format, want := range map[string]string{
		"csv": "pets,owner_id,owners,id,0.8,true,5,5,", "table": "1 value is an orphan", "json": `"owner_id"`, "html": "owner_id",
		"sql": `FOREIGN KEY ("owner_id") REFERENCES "owners" ("id")`, "mermaid": "erDiagram", "dbml": "Ref",
	} {
		o := command(t, folder, "", "fks", ".", "--format", format)
		if o.status != 0 || !strings.Contains(o.stdout, want) || format == "json" && !json.Valid([]byte(o.stdout)) {
			t.Errorf("%s: want %q in %+v", format, want, o)
		}
	}
}

func TestAKeyWithDuplicatesIsPointedOut(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "pets.csv", pets, "owners.csv", owners+"6,f\n7,g\n8,h\n9,i\n9,j\n")
	o := command(t, folder, "", "fks", ".")
	if len(o.records(t)) != 1 || !strings.Contains(o.stdout, "a join will multiply rows") ||
		!strings.Contains(o.stderr, `"id" looks like the key of "owners", but its 10 rows have 9 values`) {
		t.Errorf("got %+v", o)
	}
}

func TestCheckFailsOnlyIfAKeyBroke(t *testing.T) {
	t.Parallel()
	saved := filepath.Join(t.TempDir(), "keys.csv")
	if o := command(t, writeTree(t, "pets.csv", pets, "owners.csv", owners), "", "fks", ".", "--all", "-o", saved); o.status != 0 {
		t.Fatalf("%+v", o)
	}
	for _, c := range []struct{ pets, owners, problem string }{
		{pets, owners, ""},
		{pets + "7,Ada,\n8,Zed,5\n", owners + "9,i\n", ""},
		{"id,name,owner_id\n", owners, "the table is empty, and had 6 rows"},
		{pets + "7,Ada,8\n", owners, "pets.owner_id -> owners.id: orphans rose from 1 to 2"},
		{pets, owners + "5,f\n", "not unique: 6 rows have 5 values"},
		{pets, strings.Replace(owners, "id", "key", 1), `table "owners" has no column "id"`},
	} {
		o := command(t, writeTree(t, "pets.csv", c.pets, "owners.csv", c.owners), "", "fks", ".", "--check", saved)
		if (o.status == 0) != (c.problem == "") || o.status > 1 || !strings.Contains(o.stderr, c.problem) {
			t.Errorf("want the problem %q, got %+v", c.problem, o)
		}
	}
	fatalIf(t, os.WriteFile(saved, []byte("from_table,from_columns,to_table,to_columns\n"), 0o644))
	if o := command(t, writeTree(t, "pets.csv", pets), "", "fks", ".", "--check", saved); o.status != 1 || !strings.Contains(o.stderr, "lists no keys") {
		t.Errorf("a file without keys: %+v", o)
	}
}

func TestValuesStayOutOfWhatIsShared(t *testing.T) {
	t.Parallel()
	const card, orphan = "4111111111111111", "90210"
	folder := writeTree(t, "pets.csv", strings.Replace(pets, "Max,9", "Max,"+orphan, 1), "owners.csv", strings.Replace(owners, "1,a", "1,"+card, 1))
	for arguments, shown := range map[string]bool{
		"fks . --format html": false, "fks . --format html --values": true,
		"fks . --format json": true, "fks . --format json --no-values": false,
		"fks .": true, "fks . --no-values": false, "profile .": true, "profile . --no-values": false,
	} {
		o := command(t, folder, "", strings.Fields(arguments)...)
		all := o.stdout + o.stderr
		if o.status != 0 || strings.Contains(all, orphan) != shown || !shown && strings.Contains(all, card) {
			t.Errorf("%s: status %d; want values to be shown: %t\n%.500s", arguments, o.status, shown, all)
		}
	}
}

func TestFormulasAreEscapedInFilesOnly(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "data/=pets.csv", pets, "data/owners.csv", owners)
	for arguments, want := range map[string]string{
		"fks|data|-o|out.csv": "\n'=pets,", "profile|data|-o|out.tsv": "\n'=pets\t", "fks|data|-o|out.csv|--verbatim": "\n=pets,",
		"sql|-c|SELECT '=1+1'|-o|out.csv": "\n=1+1",
	} {
		fields := strings.Split(arguments, "|")
		command(t, folder, "", fields...)
		name := fields[slices.Index(fields, "-o")+1]
		if got, _ := os.ReadFile(filepath.Join(folder, name)); !strings.Contains(string(got), want) {
			t.Errorf("%s: want %q in %q", arguments, want, got)
		}
		if fields[0] == "fks" {
			if o := command(t, folder, "", "fks", "data", "--check", name); o.status != 0 {
				t.Errorf("%s, then --check: %+v", arguments, o)
			}
		}
	}
	if o := command(t, folder, "", "fks", "data"); !strings.Contains(o.stdout, "\n=pets,") {
		t.Errorf("standard output is %q", o.stdout)
	}
}
