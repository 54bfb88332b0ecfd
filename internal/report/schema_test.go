package report

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

var rewrite = flag.Bool("rewrite", false, "rewrite the golden files")

// makeTable takes columns as name, type, name, type, ...
func makeTable(name string, primary []string, columns ...string) discover.SchemaTable {
	t := discover.SchemaTable{Name: name, Rows: 9, PrimaryKey: primary}
	for i := 0; i < len(columns); i += 2 {
		t.Columns = append(t.Columns, discover.SchemaColumn{Name: columns[i], Type: columns[i+1], Distinct: 9, IsExact: true, Min: "1", Max: "9"})
	}
	return t
}

func makeKey(from string, fromColumns []string, to string, toColumns []string) discover.ForeignKey {
	key := discover.ForeignKey{
		FromTable: from, FromColumns: fromColumns, ToTable: to, ToColumns: toColumns,
		Containment: 1, IsExact: true, FromDistinct: 9, ToDistinct: 9, Score: 0.9, Reason: "names agree", Chosen: true, IsPlain: true,
	}
	var equal []string
	for i := range fromColumns {
		key.FromSQL, key.ToSQL = append(key.FromSQL, "child."+quote.Name(fromColumns[i])), append(key.ToSQL, "parent."+quote.Name(toColumns[i]))
		equal = append(equal, key.FromSQL[i]+" = "+key.ToSQL[i])
	}
	key.JoinCondition = strings.Join(equal, " AND ")
	key.JoinSQL = "FROM " + quote.Name(from) + " AS child JOIN " + quote.Name(to) + " AS parent ON " + key.JoinCondition
	return key
}

// shop has a cycle, a self-reference, a composite key, a one-to-one key, a dirty
// key, keys across types, a list of references and a runner-up.
func shop() *discover.Schema {
	f := strings.Fields
	s := &discover.Schema{
		Tables: []discover.SchemaTable{
			makeTable("badge", f("staff"), "staff", "VARCHAR", "doors", "BIGINT[]"),
			makeTable("sale", nil, "store", "DOUBLE", "shelf", "INTEGER", "price", "DECIMAL(9,2)"),
			makeTable("shelf", f("store n"), "store", "INTEGER", "n", "INTEGER"),
			makeTable("staff", f("id"), "id", "INTEGER", "boss", "BIGINT", "store", "BIGINT", "email", "VARCHAR"),
			makeTable("store", f("id"), "id", "BIGINT", "manager", "INTEGER", "opened", "TIMESTAMP WITH TIME ZONE"),
		},
		ForeignKeys: []discover.ForeignKey{
			makeKey("badge", f("staff"), "staff", f("id")),
			makeKey("badge", f("doors"), "store", f("id")),
			makeKey("sale", f("store shelf"), "shelf", f("store n")),
			makeKey("shelf", f("store"), "store", f("id")),
			makeKey("shelf", f("n"), "staff", f("id")),
			makeKey("staff", f("boss"), "staff", f("id")),
			makeKey("staff", f("store"), "store", f("id")),
			makeKey("store", f("manager"), "staff", f("id")),
		},
	}
	s.Tables[3].UniqueKeys = [][]string{f("email"), f("boss store")}
	keys := s.ForeignKeys
	keys[0].OneToOne = true
	keys[2].Orphans, keys[2].Containment, keys[2].OrphanSQL = 2, 0.75, "FROM sale ANTI JOIN shelf USING (store)"
	keys[2].OrphanRows, keys[1].IsPlain = 3, false
	keys[4].Chosen = false
	keys[5].Nullable, keys[7].Nullable = true, true
	return s
}

// dirty has a declared key, another spelling, a polymorphic reference and a parent with duplicates, in two schemas.
func dirty() *discover.Schema {
	f := strings.Fields
	s := &discover.Schema{
		Tables: []discover.SchemaTable{
			makeTable("note", f("id"), "id", "INTEGER", "kind", "VARCHAR", "about", "INTEGER", "author", "VARCHAR", "city", "VARCHAR", "reply_to", "INTEGER"),
			makeTable("person", f("login"), "login", "VARCHAR"),
			makeTable("place", nil, "city", "VARCHAR"),
			makeTable("post", f("id"), "id", "INTEGER"),
		},
		ForeignKeys: []discover.ForeignKey{
			makeKey("note", f("about"), "post", f("id")),
			makeKey("note", f("author"), "person", f("login")),
			makeKey("note", f("city"), "place", f("city")),
			makeKey("note", f("reply_to"), "note", f("id")),
		},
		Unread: []*discover.ReadError{{Path: "broken.csv", Err: errors.New("is empty")}},
	}
	for i, schema := range f("blog staff staff blog") {
		s.Tables[i].DatabaseSchema, s.Tables[i].DatabaseTable = schema, s.Tables[i].Name
	}
	about, author := &s.ForeignKeys[0], &s.ForeignKeys[1]
	about.IsPlain, about.ConditionColumn, about.ConditionValue, about.FilterSQL = false, "kind", "Post", `child."kind" = 'Post'`
	about.JoinCondition += " AND " + about.FilterSQL
	author.IsPlain, author.FromSQL[0], author.JoinCondition = false, `lower(child."author")`, `lower(child."author") = parent."login"`
	author.Orphans, author.OrphanRows, author.OrphanExamples = 1, 4, f("nobody")
	s.ForeignKeys[2].Duplicates, s.ForeignKeys[3].Declared = 2, true
	return s
}

// warehouse has a history, and a parent in two parts.
func warehouse() *discover.Schema {
	f := strings.Fields
	s := &discover.Schema{
		Tables: []discover.SchemaTable{
			makeTable("buyer", f("id city"), "id", "INTEGER", "since", "DATE", "city", "VARCHAR"),
			makeTable("sale", f("id"), "id", "INTEGER", "buyer", "INTEGER", "day", "DATE", "visit", "INTEGER"),
			makeTable("visit_1", f("id"), "id", "INTEGER"),
			makeTable("visit_2", f("id"), "id", "INTEGER"),
		},
		ForeignKeys: []discover.ForeignKey{
			makeKey("sale", f("buyer"), "buyer", f("id")),
			makeKey("sale", f("visit"), "visit_1", f("id")),
			makeKey("sale", f("visit"), "visit_2", f("id")),
		},
	}
	s.Tables[0].Role = discover.TableRole{
		Grain: f("id since"), Kind: "history", Layer: "marts", Depth: 1, DerivedFrom: f("sale"), Derivation: "history", Reason: "has versions",
	}
	s.Tables[1].Role = discover.TableRole{Grain: f("id"), Kind: "fact", Layer: "raw"}
	for i := range 2 {
		s.Tables[2+i].Role = discover.TableRole{Grain: f("id"), Kind: "part", Layer: "raw", PartOf: "visit"}
		s.ForeignKeys[1+i].ToWhole = "visit"
	}
	versioned := &s.ForeignKeys[0]
	versioned.Duplicates = 3
	versioned.PicksVersion = true
	versioned.JoinCondition += ` AND child."day" = parent."since"`
	return s
}

// hostile is a chain of tables, each with an awkward name for itself and its key.
func hostile() *discover.Schema {
	s := &discover.Schema{}
	for i, name := range []string{
		"<script>", "</script><!--", `a"); DROP TABLE x; --`, "two\nlines\r", `back\`, "it's", "", "select", "SELECT", "nul\x00",
		"%%{init: {}}%%", "direction TB", "PK", "1st **b** `c`", "#35; &amp;", "顧客 🙂", "a.b", "{{scripts}}", "__proto__",
	} {
		s.Tables = append(s.Tables, makeTable(name, []string{name}, name, "INTEGER", "to "+name, "ENUM('\"', 'a\nb')", "Ref", "INTERVAL"))
		s.Tables[i].UniqueKeys = [][]string{{"Ref"}}
		if i > 0 {
			parent := s.Tables[i-1].Name
			s.ForeignKeys = append(s.ForeignKeys, makeKey(name, []string{"to " + name}, parent, []string{parent}))
		}
	}
	return s
}

func renderSchema(t *testing.T, format string, schema *discover.Schema) string {
	t.Helper()
	var out bytes.Buffer
	if err := Named(format).WriteSchema(&out, schema); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestGoldenSchemas(t *testing.T) {
	for file, schema := range map[string]*discover.Schema{
		"shop.sql": shop(), "shop.mmd": shop(), "shop.dbml": shop(), "shop.json": shop(),
		"hostile.sql": hostile(), "hostile.mmd": hostile(), "hostile.dbml": hostile(), "hostile.yml": hostile(), "hostile.tbls.yml": hostile(),
		"dirty.sql": dirty(), "dirty.mmd": dirty(), "dirty.dbml": dirty(), "dirty.json": dirty(), "dirty.yml": dirty(), "dirty.tbls.yml": dirty(),
		"warehouse.yml": warehouse(), "warehouse.json": warehouse(), "warehouse.sql": warehouse(), "warehouse.dbml": warehouse(), "warehouse.mmd": warehouse(),
		"shop.md": shop(), "dirty.md": dirty(), "warehouse.md": warehouse(), "hostile.md": hostile(),
		"shop.yml": shop(), "shop.tbls.yml": shop(),
	} {
		path := filepath.Join("testdata", file)
		format, _ := FormatOf(path)
		got := renderSchema(t, format, schema)
		if *rewrite {
			if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if want, _ := os.ReadFile(path); got != string(want) {
			t.Errorf("%s differs (run with -rewrite to accept):\n%s", path, got)
		}
	}
}

// tangle has random keys between a few tables, so it is full of cycles and of
// columns that two parents want typed differently.
func tangle(random *rand.Rand) *discover.Schema {
	types := []string{"INTEGER", "INTEGER", "BIGINT", "VARCHAR", "INTERVAL"}
	keys := [][]string{{"a"}, {"b"}, {"b", "c"}, {"c", "a"}}
	s := &discover.Schema{}
	for i := range 1 + random.IntN(4) {
		kind := func() string { return types[random.IntN(len(types))] }
		s.Tables = append(s.Tables, makeTable(fmt.Sprint("t", i), keys[0], "a", kind(), "b", kind(), "c", kind()))
		s.Tables[i].UniqueKeys = keys[1:]
	}
	for range random.IntN(10) {
		from, to := s.Tables[random.IntN(len(s.Tables))].Name, s.Tables[random.IntN(len(s.Tables))].Name
		pair := keys[2*random.IntN(2):]
		s.ForeignKeys = append(s.ForeignKeys, makeKey(from, pair[random.IntN(2)], to, pair[random.IntN(2)]))
	}
	return s
}

func TestDuckDBAcceptsTheSQL(t *testing.T) {
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	check := func(schema *discover.Schema) (declared int) {
		t.Helper()
		script := renderSchema(t, "sql", schema)
		tx, err := db.Begin()
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = tx.Rollback() }()
		if _, err := tx.Exec(script); err != nil {
			t.Fatalf("%v\n%s", err, script)
		}
		var tables int
		if err := tx.QueryRow("SELECT count(*) FROM duckdb_tables()").Scan(&tables); err != nil {
			t.Fatal(err)
		}
		declared = strings.Count(script, "    FOREIGN KEY")
		if kept := declared + strings.Count(script, "-- FOREIGN KEY"); tables != len(schema.Tables) || kept != len(schema.Chosen()) {
			t.Fatalf("%d tables and %d keys, want %d and %d:\n%s", tables, kept, len(schema.Tables), len(schema.Chosen()), script)
		}
		return declared
	}
	if got := check(shop()); got != 5 {
		t.Errorf("%d keys declared, want all but the list and one of the cycle", got)
	}
	if got := check(dirty()); got != 1 {
		t.Errorf("%d keys declared, want only the one that the data would satisfy", got)
	}
	if schema := hostile(); check(schema) != len(schema.ForeignKeys) {
		t.Error("a name kept a key from being declared")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		check(tangle(random))
	}
}

func TestPageHoldsNamesOnlyAsData(t *testing.T) {
	page := renderSchema(t, "html", hostile())
	if got := strings.Count(page, "</script"); got != 3 || strings.Contains(page, "<!--") {
		t.Errorf("a name escaped from the page's data: %d scripts", got)
	}
	_, data, _ := strings.Cut(page, `id="schema">`)
	data, _, _ = strings.Cut(data, "</script>")
	var got, want map[string]any
	err := errors.Join(json.Unmarshal([]byte(data), &got), json.Unmarshal([]byte(renderSchema(t, "json", hostile())), &want))
	delete(got, "saved")
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the page's data is not the schema: %v", err)
	}
	if !strings.Contains(page, "Copyright (c) 2012-2014 Chris Pettitt") {
		t.Error("the page lacks the layout library's licence")
	}
}

func TestEmptyAndBrokenSchemas(t *testing.T) {
	broken := shop()
	broken.ForeignKeys[0].ToColumns = []string{"gone"}
	for _, format := range formatNames(func(f *Format) bool { return f.Schema != nil }) {
		if got := renderSchema(t, format, &discover.Schema{}); format == "json" && strings.Contains(got, "null") {
			t.Errorf("an empty list is null:\n%s", got)
		}
		var out bytes.Buffer
		if err := Named(format).WriteSchema(&out, broken); err == nil || !strings.Contains(err.Error(), `"gone"`) || out.Len() > 0 {
			t.Errorf("%s: got %v after %d bytes", format, err, out.Len())
		}
	}
}
