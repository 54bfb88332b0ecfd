package source_test

import (
	"bufio"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// keysOf spells the keys that a set's tables declare.
func keysOf(o opened) string {
	names := func(table *source.Table, positions []int) string {
		var columns []string
		for _, i := range positions {
			columns = append(columns, table.Columns[i].Name)
		}
		return table.Name + "(" + strings.Join(columns, ",") + ")"
	}
	var keys []string
	for _, table := range o.Tables {
		if table.Declared.Primary != nil {
			keys = append(keys, "primary "+names(table, table.Declared.Primary))
		}
		for _, key := range table.Declared.Unique {
			keys = append(keys, "unique "+names(table, key))
		}
		for _, key := range table.Declared.Foreign {
			keys = append(keys, names(table, key.Columns)+">"+names(key.Parent, key.ParentColumns))
		}
	}
	slices.Sort(keys)
	return strings.Join(keys, " ")
}

func collationsOf(table *source.Table) (all []string) {
	for _, c := range table.Columns {
		if c.Collation.IgnoresCase {
			all = append(all, c.Name+":case")
		}
		if c.Collation.IgnoresTrailingSpace {
			all = append(all, c.Name+":space")
		}
	}
	return all
}

// shop means the same in each of the three databases.
const (
	shop = `CREATE TABLE users (id int PRIMARY KEY, "e mail" text, nick text, UNIQUE (nick, id));
		CREATE UNIQUE INDEX by_mail ON users ("e mail");
		CREATE UNIQUE INDEX by_expression ON users (lower(nick));
		CREATE TABLE lines (b int, a int, who int REFERENCES Users, PRIMARY KEY (a, b));
		CREATE TABLE notes (x int, y int, FOREIGN KEY (y, x) REFERENCES lines (a, b));
		INSERT INTO users VALUES (1, 'a', 'b'); INSERT INTO lines VALUES (1, 2, 1); INSERT INTO notes VALUES (1, 2);
		CREATE VIEW active AS WITH users AS (SELECT * FROM users) SELECT id FROM users;
		CREATE VIEW totals AS SELECT count(*) AS n FROM active;
		CREATE VIEW grades AS SELECT 'A' AS grade UNION ALL SELECT 'B';`
	shopKeys = "lines(who)>users(id) notes(y,x)>lines(a,b) primary lines(a,b) primary users(id) unique users(e mail) unique users(nick,id)"
)

func checkShop(t *testing.T, name string) {
	t.Helper()
	with := func(opts source.Options, use func(o opened)) {
		o := open(t, opts, name)
		use(o)
		check(t, o.Close())
	}
	sorted := func(o opened) []string { return slices.Sorted(strings.FieldsSeq(o.names())) }
	with(source.Options{}, func(o opened) {
		equal(t, "tables", sorted(o), "[grades lines notes users]")
		equal(t, "keys", keysOf(o), shopKeys)
		equal(t, "a view", rowsOf(t, o.table(t, "grades")), "A / B")
		o.wantWarning(t, `left out 2 views that only read its tables, such as "active"; --views reads them`)
	})
	with(source.Options{Views: true}, func(o opened) {
		equal(t, "all views", sorted(o), "[active grades lines notes totals users]")
		equal(t, "a view of a view", rowsOf(t, o.table(t, "totals")), "1")
		o.wantWarning(t, "")
	})
	with(source.Options{Include: []string{"active", "lines"}}, func(o opened) {
		equal(t, "a view by name", sorted(o), "[active lines]")
		equal(t, "keys without their parent", keysOf(o), "primary lines(a,b)")
	})
	with(source.Options{Exclude: []string{"lines.b"}}, func(o opened) {
		equal(t, "keys without a column", keysOf(o), "lines(who)>users(id) primary users(id) unique users(e mail) unique users(nick,id)")
	})
}

func makeSQLite(t *testing.T, path, script string) *sql.DB {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	_, err = db.Exec(script)
	check(t, err)
	return db
}

func makeDuckDB(t *testing.T, path, script string) {
	t.Helper()
	run(t, "ATTACH "+source.QuoteString(path)+" AS made; USE made; "+script+"; USE memory; DETACH made")
}

func TestSQLiteKeysAndViews(t *testing.T) {
	write(t)
	// SQLite takes a WITH clause that names its own table for a circular one.
	check(t, makeSQLite(t, "shop.db", strings.Replace(shop, "FROM users)", "FROM main.users)", 1)).Close())
	checkShop(t, "shop.db")

	check(t, makeSQLite(t, "c.db", `CREATE TABLE t (a TEXT COLLATE NOCASE, b TEXT COLLATE RTRIM, c TEXT, n INT);
		CREATE UNIQUE INDEX some ON t (c) WHERE n > 0; INSERT INTO t VALUES ('x', 'y', 'z', 1);
		CREATE VIRTUAL TABLE words USING fts5(body); INSERT INTO words VALUES ('w')`).Close())
	o := open(t, source.Options{Views: true}, "c.db")
	equal(t, "collations", collationsOf(o.table(t, "t")), "[a:case b:space]")
	equal(t, "a partial index", keysOf(o), "")
	equal(t, "a virtual table", rowsOf(t, o.table(t, "words")), "w")
}

func TestDuckDBKeysAndViews(t *testing.T) {
	write(t, "raw.csv", "id\n7\n")
	makeDuckDB(t, "shop.duckdb", shop)
	checkShop(t, "shop.duckdb")

	makeDuckDB(t, "dbt.duckdb", `CREATE TABLE seed (id int, name text COLLATE NOCASE); INSERT INTO seed VALUES (7, 'x');
		CREATE SCHEMA staging; CREATE VIEW staging.raw AS FROM read_csv('raw.csv'); CREATE VIEW bare AS FROM 'raw.csv';
		CREATE VIEW mixed AS FROM staging.raw JOIN seed USING (id); CREATE VIEW spread AS SELECT id, i FROM seed, range(2) r(i);
		CREATE VIEW unset AS SELECT getvariable('day') AS day`)
	o := open(t, source.Options{}, "dbt.duckdb")
	equal(t, "tables", o.names(), "seed bare mixed raw")
	equal(t, "collations", collationsOf(o.Tables[0]), "[name:case]")
	equal(t, "rows", rowsOf(t, o.table(t, "mixed")), "7|x")
	equal(t, "origin", queried(t, o.table(t, "raw").Origin()), "[7]")
	o.wantWarning(t, `left out 1 view, "spread"`)
	wantError(t, o.Failed[0], "(main.unset): uses getvariable")
}

// A child process stands for the application, since a file that this one has open is read from a copy.
func TestMainOfWriter(t *testing.T) {
	path := os.Getenv("GBKMV_TEST_WRITE")
	switch {
	case path == "":
		t.Skip("it runs only as the child of another test")
	case strings.HasSuffix(path, ".duckdb"):
		_, err := shared.Query(t.Context(), "ATTACH "+source.QuoteString(path)+" AS other")
		fmt.Println(err)
	default:
		makeSQLite(t, path, liveSQLite)
		fmt.Println("written")
		_, _ = io.Copy(io.Discard, os.Stdin)
	}
}

const liveSQLite = `PRAGMA journal_mode = WAL; CREATE TABLE t (a INT); INSERT INTO t VALUES (1);
	PRAGMA wal_checkpoint; INSERT INTO t VALUES (2), (3)`

func writer(t *testing.T, path string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	child := exec.Command(self, "-test.run=^TestMainOfWriter$")
	child.Env = append(os.Environ(), "GBKMV_TEST_WRITE="+path)
	return child
}

func TestLogIsReadThroughALink(t *testing.T) {
	write(t, "real/.keep", "")
	check(t, os.Symlink("real/live.db", "link.db"))
	child := writer(t, "real/live.db")
	in, _ := child.StdinPipe()
	out, _ := child.StdoutPipe()
	check(t, child.Start())
	_, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	equal(t, "SQLite's rows", rowsOf(t, open(t, source.Options{}, "link.db").Tables[0]), "1 / 2 / 3")
	check(t, os.Link("real/live.db", "hard.db")) // which does not lead to the log
	open(t, source.Options{}, "hard.db").wantWarning(t, "has other hard links")
	check(t, errors.Join(in.Close(), child.Wait()))

	// A DuckDB file whose writer ended without a checkpoint.
	run(t, "ATTACH 'crashed.duckdb'; CREATE TABLE crashed.t AS SELECT 1 AS a; CHECKPOINT crashed; INSERT INTO crashed.t VALUES (2)")
	for _, suffix := range []string{"", ".wal"} {
		content, err := os.ReadFile("crashed.duckdb" + suffix)
		check(t, err)
		put(t, "real/left.duckdb"+suffix, string(content))
	}
	run(t, "DETACH crashed")
	check(t, os.Symlink("real/left.duckdb", "link.duckdb"))
	equal(t, "DuckDB's rows", rowsOf(t, open(t, source.Options{}, "link.duckdb").Tables[0]), "1 / 2")
}

func TestReadingKeepsTheLockOfThisProcess(t *testing.T) {
	write(t)
	holder, err := capi.Open(nil)
	check(t, err)
	defer holder.Close()
	_, err = holder.Query(t.Context(), "ATTACH 'held.duckdb'; CREATE TABLE held.t AS SELECT 1 AS a; CHECKPOINT held; INSERT INTO held.t VALUES (2)")
	check(t, err)
	makeSQLite(t, "live.db", liveSQLite)

	o := open(t, source.Options{}, ".")
	equal(t, "DuckDB's rows", rowsOf(t, o.Tables[0]), "1 / 2")
	equal(t, "SQLite's rows", rowsOf(t, o.Tables[1]), "1 / 2 / 3")
	check(t, o.Close())
	said, err := writer(t, "held.duckdb").Output()
	check(t, err)
	wantError(t, errors.New(string(said)), "Could not set lock")
}

// inOwnDatabase opens a set whose statements leave the other tests' database as it is. It installs from an empty folder.
func inOwnDatabase(t *testing.T, script string, opts source.Options, names ...string) (opened, error) {
	t.Helper()
	empty := t.TempDir()
	db, err := capi.Open(map[string]string{"custom_extension_repository": empty, "extension_directories": "[" + source.QuoteString(empty) + "]"})
	check(t, err)
	t.Cleanup(db.Close)
	if script != "" {
		opts.Init = "init.sql"
		put(t, opts.Init, script)
	}
	return tryOpenIn(t, db, opts, names...)
}

func TestInitAndCatalogs(t *testing.T) {
	write(t, "raw.csv", "id\n1\n", "other.csv", "k\n1\n")
	makeDuckDB(t, "shop.duckdb", shop+"CREATE SCHEMA \"a.b\"; CREATE VIEW \"a.b\".v AS FROM main.users")
	const script = "\uFEFF" + `-- a comment; with a semicolon
		ATTACH 'shop.duckdb' AS "my shop" (READ_ONLY); /* nested /* ; */ ; */
		SET VARIABLE text = $$it's;$$; SET TimeZone = 'Asia/Tokyo';
		CREATE SCHEMA s; USE memory.s;
		BEGIN; CREATE TABLE kept AS SELECT getvariable('text') AS text; COMMIT;
		BEGIN; CREATE TABLE undone (a int); ROLLBACK;
		CREATE VIEW raw AS SELECT *, current_setting('TimeZone') AS zone FROM 'raw.csv';
		CREATE VIEW people AS FROM "my shop".users`
	with := func(names []string, catalogs ...string) opened {
		o, err := inOwnDatabase(t, script, source.Options{Catalogs: catalogs}, names...)
		check(t, err)
		return o
	}
	o := with([]string{"other.csv"}, "MEMORY.s")
	equal(t, "what it made", o.names(), "other kept people raw")
	equal(t, "a variable", rowsOf(t, o.table(t, "kept")), "it's;")
	equal(t, "a setting", rowsOf(t, o.table(t, "raw")), "1|Asia/Tokyo")
	equal(t, "origin", o.table(t, "people").Origin(), `SELECT * FROM "memory"."s"."people"`)
	equal(t, "what it attached", keysOf(with(nil, "my shop")), shopKeys)
	equal(t, "a view of another schema", with(nil, "my shop.a.b").names(), "v")

	for want, c := range map[string]struct{ script, catalog string }{
		`did you mean "memory"?`:                 {"SELECT 1", "memroy"},
		"init.sql, line 3: Catalog Error":        {"SELECT 1;\n\nFROM missing", "memory"},
		"line 1: what is TEMP":                   {"CREATE OR REPLACE TEMP VIEW v AS SELECT 1", "memory"},
		"memory: has no tables":                  {"SELECT 1", "memory"},
		"gives no tables by itself; name a sour": {"SELECT 1", ""},
	} {
		_, err := inOwnDatabase(t, c.script, source.Options{Catalogs: strings.Fields(c.catalog)})
		wantError(t, err, want)
	}
}

// The extensions come from an empty folder, so each download fails before anything could connect.
func TestDownloadsAreAnnouncedOrForbidden(t *testing.T) {
	write(t, "t.csv", tiny)
	for script, extension := range map[string]string{
		"INSTALL ducklake": "ducklake", "FORCE INSTALL json": "json", "CREATE SECRET (TYPE s3)": "httpfs",
		"SET autoinstall_known_extensions = true; ATTACH '' AS m (TYPE mysql)": "mysql_scanner",
	} {
		o, err := inOwnDatabase(t, script, source.Options{}, "t.csv")
		wantError(t, err, extension+" extension, which cannot be installed")
		o.wantWarning(t, "downloading DuckDB's "+extension+" extension; --offline forbids that")
		o, err = inOwnDatabase(t, script, source.Options{Offline: true}, "t.csv")
		wantError(t, err, extension+" extension, and --offline forbids installing it")
		o.wantWarning(t, "")
	}
	o, err := inOwnDatabase(t, "INSTALL json; LOAD json", source.Options{Offline: true}, "t.csv")
	check(t, err)
	o.wantWarning(t, "")
	_, err = inOwnDatabase(t, "", source.Options{Offline: true}, "https://127.0.0.1/t.parquet")
	wantError(t, err, "--offline forbids")
}

func TestSecretsOfInitNeverShow(t *testing.T) {
	write(t)
	for _, script := range []string{
		"CREATE SECRET (TYPE http, BEARER_TOKEN 's3cr' 's3cr')",
		"CREATE SECRET (TYPE http BEARER_TOKEN s3cr s3cr)",
		"CREATE SECRET (TYPE http, BEARER_TOKEN 's3cr)",
		"CREATE SECRET (TYPE http, BEARER_TOKEN 'x', EXTRA_HTTP_HEADERS 's3cr')",
		"CREATE SECRET a (TYPE http, BEARER_TOKEN 's3cr'); SELECT error(CAST(1 AS VARCHAR) || 's3' || 'cr')",
		"ATTACH 'missing/host=h password=s3cr' AS a (READ_ONLY)",
		"ATTACH 'missing/host=h passwd=''s3cr s3cr''' AS a (READ_ONLY)",
		"ATTACH 'missing/mysql://u:s3cr@h/d' AS a (READ_ONLY)",
		"ATTACH 'x.db' AS a (ENCRYPTION_KEY 's3cr' 's3cr')",
		"SET threads = 'token=s3cr'",
		"CREATE VIEW v AS FROM read_csv('missing.csv?sig=s3cr')",
		"CREATE VIEW v AS SELECT CAST(i || 'password=s3cr' AS INT) AS n FROM range(1) r(i)",
	} {
		o, err := inOwnDatabase(t, script, source.Options{Catalogs: []string{"memory"}, Offline: true})
		if err == nil {
			err = o.Tables[0].Scan(t.Context(), nil, discard)
		}
		if err == nil || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("%s: got the error %v, want one without the secret", script, err)
		}
	}
}

func discard() func([]column.Vector) error { return func([]column.Vector) error { return nil } }
