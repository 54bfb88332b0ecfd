package tests

import (
	"database/sql"
	"encoding/csv"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// declaredOrphans lists the child of each declared key with its number of orphans.
func declaredOrphans(t *testing.T, name string) string {
	t.Helper()
	got := command(t, t.TempDir(), "", "fks", name)
	rows, err := csv.NewReader(strings.NewReader(got.stdout)).ReadAll()
	if err != nil || got.status != 0 {
		t.Fatalf("got %+v", got)
	}
	var found []string
	for _, row := range rows[1:] {
		if row[slices.Index(rows[0], "is_declared")] == "true" {
			found = append(found, row[0]+":"+row[slices.Index(rows[0], "orphans")])
		}
	}
	slices.Sort(found)
	return strings.Join(found, " ")
}

func TestDeclaredKeysHaveTheOrphansThatSQLiteFinds(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "keys.sqlite")
	db, err := sql.Open("sqlite", path)
	fatalIf(t, err)
	defer db.Close()
	_, err = db.Exec(`CREATE TABLE p (id integer PRIMARY KEY, code text UNIQUE); INSERT INTO p VALUES (1, 'ab'), (2, 'cd'), (3, 'ef');
		CREATE TABLE minus (p_id int REFERENCES p); INSERT INTO minus VALUES (1), (2), (3), (-1);
		CREATE TABLE blank (p_id int REFERENCES p); INSERT INTO blank VALUES (1), (2), ('');
		CREATE TABLE padded (p_id text REFERENCES p); INSERT INTO padded VALUES ('1'), ('02'), ('3.0');
		CREATE TABLE upper (code text REFERENCES p (code)); INSERT INTO upper VALUES ('AB'), ('CD'), ('ef');
		CREATE TABLE days (d text PRIMARY KEY); INSERT INTO days VALUES ('2020-01-01'), ('2020-01-02');
		CREATE TABLE midnight (d text REFERENCES days); INSERT INTO midnight VALUES ('2020-01-01 00:00:00'), ('2020-01-02');
		CREATE TABLE plain (d text REFERENCES days); INSERT INTO plain VALUES ('2020-01-01')`)
	fatalIf(t, err)
	var want string
	fatalIf(t, db.QueryRow(`SELECT group_concat(name || ':' || (SELECT count(*) FROM pragma_foreign_key_check(name)), ' ' ORDER BY name)
		FROM sqlite_schema WHERE sql LIKE '%REFERENCES%'`).Scan(&want))
	if got := declaredOrphans(t, path); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDeclaredKeysHaveTheOrphansThatPostgreSQLFinds(t *testing.T) {
	t.Parallel()
	server, err := url.Parse(os.Getenv("GBKMV_TEST_POSTGRES"))
	if err != nil || server.Host == "" {
		t.Skip("GBKMV_TEST_POSTGRES is not the URL of a server to test on; .ci/postgres starts one")
	}
	execute := func(statement string) {
		conn, err := pgconn.Connect(t.Context(), server.String())
		fatalIf(t, err)
		defer conn.Close(t.Context())
		fatalIf(t, conn.Exec(t.Context(), statement).Close())
	}
	execute("DROP DATABASE IF EXISTS gbkmv_declared")
	execute("CREATE DATABASE gbkmv_declared")
	server.Path = "gbkmv_declared"
	execute(`CREATE TABLE p (id int PRIMARY KEY, n numeric(25, 5) UNIQUE, f float8 UNIQUE, span interval UNIQUE, d date UNIQUE);
		INSERT INTO p VALUES (1, 1234567890123456789.00001, 0.1::real, '1 day', '2020-01-01'), (2, 1.5, 0.2::real, '2 days', '0044-03-15 BC');
		CREATE TABLE long AS SELECT 1234567890123456789.000010 AS n; ALTER TABLE long ADD FOREIGN KEY (n) REFERENCES p (n);
		CREATE TABLE short (n numeric REFERENCES p (n)); INSERT INTO short VALUES (1.50);
		CREATE TABLE single (f real REFERENCES p (f)); INSERT INTO single VALUES (0.1);
		CREATE TABLE hours (span interval REFERENCES p (span)); INSERT INTO hours VALUES ('24 hours');
		CREATE TABLE midnight (at timestamp REFERENCES p (d)); INSERT INTO midnight VALUES ('2020-01-01');
		CREATE TABLE parted (a int, b int, c int) PARTITION BY LIST (a);
		CREATE TABLE one PARTITION OF parted FOR VALUES IN (1); CREATE TABLE rest (c int, b int, a int); ALTER TABLE parted ATTACH PARTITION rest DEFAULT;
		ALTER TABLE one ADD FOREIGN KEY (b) REFERENCES p, ADD FOREIGN KEY (c) REFERENCES p; ALTER TABLE rest ADD FOREIGN KEY (b) REFERENCES p;
		INSERT INTO parted VALUES (1, 1, 1), (7, 2, 9);
		CREATE TABLE unchecked (p_id int); INSERT INTO unchecked VALUES (1), (2), (999);
		ALTER TABLE unchecked ADD FOREIGN KEY (p_id) REFERENCES p NOT VALID`)
	const want = "hours:0 long:0 midnight:0 parted:0 short:0 single:0 unchecked:1"
	if got := declaredOrphans(t, server.String()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDeclaredKeysHaveTheOrphansThatMySQLFinds(t *testing.T) {
	t.Parallel()
	server, err := url.Parse(os.Getenv("GBKMV_TEST_MYSQL"))
	if err != nil || server.Host == "" {
		t.Skip("GBKMV_TEST_MYSQL is not the URL of a server to test on; .ci/mariadb starts one")
	}
	db, err := sql.Open("mysql", server.User.String()+"@tcp("+server.Host+")/?multiStatements=true")
	fatalIf(t, err)
	defer db.Close()
	_, err = db.Exec(`DROP DATABASE IF EXISTS gbkmv_declared; CREATE DATABASE gbkmv_declared CHARACTER SET utf8mb4; USE gbkmv_declared;
		CREATE TABLE p (id bigint UNSIGNED PRIMARY KEY, loose varchar(5) UNIQUE, exact varchar(5) COLLATE utf8mb4_bin UNIQUE);
		INSERT INTO p VALUES (1, 'ab', 'ab'), (18446744073709551615, 'cd', 'cd');
		CREATE TABLE loose (code varchar(5), FOREIGN KEY (code) REFERENCES p (loose)); INSERT INTO loose VALUES ('AB'), ('cd ');
		SET foreign_key_checks = 0;
		CREATE TABLE exact (code varchar(5) COLLATE utf8mb4_bin, FOREIGN KEY (code) REFERENCES p (exact)); INSERT INTO exact VALUES ('AB'), ('cd ');
		CREATE TABLE zero (p_id bigint UNSIGNED, FOREIGN KEY (p_id) REFERENCES p (id)); INSERT INTO zero VALUES (0), (1), (18446744073709551615);
		CREATE TABLE other (n bigint UNSIGNED); INSERT INTO other VALUES (1), (1), (18446744073709551615);
		CREATE VIEW joined AS SELECT n FROM other JOIN p ON n = id`)
	fatalIf(t, err)
	server.Path = "gbkmv_declared"
	if got := command(t, t.TempDir(), "", "fks", server.String()); !regexp.MustCompile(`\nother,n,p,id,.*joined in 1 query`).MatchString(got.stdout) {
		t.Errorf("the view's join is no evidence: %+v", got)
	}
	const want = "exact:1 loose:0 zero:1"
	if got := declaredOrphans(t, server.String()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
