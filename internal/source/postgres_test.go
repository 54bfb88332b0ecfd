package source_test

import (
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source"
)

// newPostgres makes a database by a script, and returns its URL.
func newPostgres(t *testing.T, name, script string) *url.URL {
	t.Helper()
	server, err := url.Parse(os.Getenv("GBKMV_TEST_POSTGRES"))
	if err != nil || server.Host == "" {
		t.Skip("GBKMV_TEST_POSTGRES is not the URL of a server to test on; .ci/postgres starts one")
	}
	execute := func(statements ...string) {
		conn, err := pgconn.Connect(t.Context(), server.String())
		check(t, err)
		defer conn.Close(t.Context())
		for _, statement := range statements {
			check(t, conn.Exec(t.Context(), statement).Close())
		}
	}
	execute("DROP DATABASE IF EXISTS "+name, "DROP ROLE IF EXISTS "+name, "CREATE DATABASE "+name, "CREATE ROLE "+name+" LOGIN PASSWORD 's3cr@t/x'")
	server.Path = name
	execute(script)
	return server
}

// asReader is the URL for the role that newPostgres made.
func asReader(database *url.URL, password string) string {
	return "postgres://" + database.Path + ":" + password + "@" + database.Host + "/" + database.Path
}

func TestPostgreSQLKeysAndViews(t *testing.T) {
	checkShop(t, newPostgres(t, "gbkmv_shop", shop).String())
}

func TestPostgreSQLDetails(t *testing.T) {
	database := newPostgres(t, "gbkmv_details", `
		CREATE TABLE reading (id int); CREATE TABLE later () INHERITS (reading);
		INSERT INTO reading VALUES (1); INSERT INTO later VALUES (2);
		CREATE EXTENSION citext; CREATE DOMAIN amount AS int; CREATE DOMAIN amounts AS amount[]; CREATE DOMAIN mail AS citext;
		CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
		CREATE TABLE kinds (gone int, a mail, b text COLLATE loose, c char(3), ip inet, net inet, ips inet[], parts amount[], more amounts, at point);
		ALTER TABLE kinds DROP gone;
		INSERT INTO kinds VALUES ('A', 'B', 'C', '192.0.2.1', '192.0.2.0/24', '{192.0.2.1}', '{9,10}', '{11}', '(1,2)');
		CREATE TABLE twins ("Id" int, id int, rest int, PRIMARY KEY (id) INCLUDE (rest)) PARTITION BY RANGE (id);
		CREATE TABLE slice PARTITION OF twins DEFAULT;
		CREATE SCHEMA other; CREATE TABLE other.child (twin int REFERENCES twins);
		CREATE TABLE vault AS SELECT 1 AS id, 's' AS secret; GRANT SELECT (id) ON vault TO gbkmv_details;
		CREATE VIEW window_on AS SELECT id FROM ONLY reading; GRANT SELECT ON window_on TO gbkmv_details;
		CREATE FUNCTION rows_of() RETURNS SETOF int LANGUAGE sql AS 'SELECT id FROM later';
		CREATE VIEW computed AS SELECT n FROM rows_of() n JOIN later ON id = n`)
	o := open(t, source.Options{}, database.String())
	equal(t, "tables", o.names(), "child computed kinds later reading twins vault")
	views := fmt.Sprint(o.Views())
	if !strings.Contains(views, "computed") || !strings.Contains(views, "JOIN public.later ON") {
		t.Errorf("the definitions of the views are %s", views)
	}
	equal(t, "each row once", rowsOf(t, o.table(t, "reading"))+" "+rowsOf(t, o.table(t, "later")), "1 2")
	equal(t, "a view of a function", rowsOf(t, o.table(t, "computed")), "2")
	kinds := o.table(t, "kinds")
	equal(t, "collations", collationsOf(kinds), "[a:case b:case c:space]")
	equal(t, "rows", rowsOf(t, kinds), "A|B|C|192.0.2.1|192.0.2.0/24|[192.0.2.1]|[9, 10]|[11]|(1,2)")
	equal(t, "arrays of domains", kinds.Columns[6].Type+kinds.Columns[7].Type, "BIGINT[]BIGINT[]")
	equal(t, "keys", keysOf(o), "child(twin)>twins(id_2) primary twins(id_2)")

	reader, granted := asReader(database, "s3cr%40t%2Fx"), []string{"vault", "window_on"}
	o = open(t, source.Options{Include: granted}, reader)
	equal(t, "granted columns", columnsOf(o.table(t, "vault")), "id BIGINT")
	wantError(t, o.Failed[0], `(public.vault): column "secret": permission denied`)
	o = open(t, source.Options{Include: granted, Exclude: []string{"vault.secret"}}, reader)
	equal(t, "failures and warnings", fmt.Sprint(o.Failed, o.warnings), "[]")
	equal(t, "a view of a closed table", rowsOf(t, open(t, source.Options{}, reader).table(t, "window_on")), "1")
}

func TestPostgreSQL(t *testing.T) {
	server := newPostgres(t, "gbkmv_source", `CREATE DOMAIN key AS int;
		CREATE TABLE "it's" (id key, name varchar(9), price numeric(6, 2), day date) PARTITION BY RANGE (id);
		CREATE TABLE slice PARTITION OF "it's" DEFAULT;
		INSERT INTO "it's" VALUES (1, 'Zoë', 1.5, '2024-01-31'), (2, 'Roe, J', NULL, '2024-02-01'), (3, NULL, 20.25, NULL);
		CREATE TABLE kinds AS SELECT 12345678901234567891 AS long, 'NA'::char(4) AS code, '' AS blank, true AS ok, '\x00ff'::bytea AS raw,
			'{{1,2},{NULL,4}}'::int[] AS list, '2024-01-31 12:00+02'::timestamptz AS at, 'NaN'::float8 AS f;
		CREATE TABLE closed (a int);
		GRANT SELECT ON "it's", kinds TO gbkmv_source`)
	address := func(password string) string { return asReader(server, password) }

	o := open(t, source.Options{}, address("s3cr%40t%2Fx"))
	equal(t, "tables", o.names(), "it's kinds")
	equal(t, "columns", columnsOf(o.Tables[0]), cleanColumns)
	equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
	equal(t, "kinds", rowsOf(t, o.Tables[1]), `12345678901234567891|NA||true|\x00\xFF|[1, 2, NULL, 4]|2024-01-31 10:00:00+00|nan`)
	wantError(t, o.Failed[0], "(public.closed): ERROR: permission denied")
	said := fmt.Sprint(o.Failed, o.warnings, o.Tables[0].Path, o.Tables[0].Origin())
	for name, cause := range map[string]string{
		address("s3cr-wrong"):                                         "password authentication failed",
		address("s3cr%40t%2Fx") + "_missing":                          "does not exist",
		"postgresql://gbkmv_source@" + server.Host + "?password=s3cr": "password authentication failed",
	} {
		_, err := tryOpen(t, source.Options{}, name)
		wantError(t, err, cause)
		said += fmt.Sprint(err)
	}
	if strings.Contains(said, "s3cr") {
		t.Errorf("the password shows in %s", said)
	}
}
