package tests

import (
	"database/sql"
	"encoding/csv"
	"fmt"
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

// newMySQLDatabase returns one connection to an empty database, and its URL.
func newMySQLDatabase(t *testing.T, name string) (*sql.DB, string) {
	t.Helper()
	server, err := url.Parse(os.Getenv("GBKMV_TEST_MYSQL"))
	if err != nil || server.Host == "" {
		t.Skip("GBKMV_TEST_MYSQL is not the URL of a server to test on; .ci/mariadb starts one")
	}
	db, err := sql.Open("mysql", server.User.String()+"@tcp("+server.Host+")/?multiStatements=true")
	fatalIf(t, err)
	t.Cleanup(func() { db.Close() })
	db.SetMaxOpenConns(1)
	_, err = db.Exec(fmt.Sprintf("DROP DATABASE IF EXISTS %[1]s; CREATE DATABASE %[1]s CHARACTER SET utf8mb4; USE %[1]s", name))
	fatalIf(t, err)
	server.Path = name
	return db, server.String()
}

func TestDeclaredKeysHaveTheOrphansThatMySQLFinds(t *testing.T) {
	t.Parallel()
	db, server := newMySQLDatabase(t, "gbkmv_declared")
	_, err := db.Exec(`CREATE TABLE p (id bigint UNSIGNED PRIMARY KEY, loose varchar(5) UNIQUE, exact varchar(5) COLLATE utf8mb4_bin UNIQUE);
		INSERT INTO p VALUES (1, 'ab', 'ab'), (18446744073709551615, 'cd', 'cd');
		CREATE TABLE loose (code varchar(5), FOREIGN KEY (code) REFERENCES p (loose)); INSERT INTO loose VALUES ('AB'), ('cd ');
		SET foreign_key_checks = 0;
		CREATE TABLE exact (code varchar(5) COLLATE utf8mb4_bin, FOREIGN KEY (code) REFERENCES p (exact)); INSERT INTO exact VALUES ('AB'), ('cd ');
		CREATE TABLE zero (p_id bigint UNSIGNED, FOREIGN KEY (p_id) REFERENCES p (id)); INSERT INTO zero VALUES (0), (1), (18446744073709551615);
		CREATE TABLE other (n bigint UNSIGNED); INSERT INTO other VALUES (1), (1), (18446744073709551615);
		CREATE VIEW joined AS SELECT n FROM other JOIN p ON n = id`)
	fatalIf(t, err)
	if got := command(t, t.TempDir(), "", "fks", server); !regexp.MustCompile(`\nother,n,p,id,.*joined in 1 query`).MatchString(got.stdout) {
		t.Errorf("the view's join is no evidence: %+v", got)
	}
	const want = "exact:1 loose:0 zero:1"
	if got := declaredOrphans(t, server); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDeclaredKeysFollowTheCollationsOfMySQL(t *testing.T) {
	t.Parallel()
	db, server := newMySQLDatabase(t, "gbkmv_collated")
	execute := func(statements string) {
		_, err := db.Exec(statements)
		fatalIf(t, err)
	}
	collations := []string{
		"latin1_general_cs", "latin1_german2_ci", "latin1_swedish_ci", "utf8mb4_bin", "utf8mb4_general_ci", "utf8mb4_spanish_ci", "utf8mb4_turkish_ci",
		"utf8mb4_unicode_520_ci", "utf8mb4_unicode_ci",
	}
	var want []string
	for _, name := range collations {
		charset, _, _ := strings.Cut(name, "_")
		execute(fmt.Sprintf(`CREATE TABLE p_%[1]s (code varchar(9) CHARACTER SET %[2]s COLLATE %[1]s PRIMARY KEY);
			CREATE TABLE %[1]s (code varchar(9) CHARACTER SET %[2]s COLLATE %[1]s, FOREIGN KEY (code) REFERENCES p_%[1]s (code));
			INSERT IGNORE INTO p_%[1]s VALUES ('jose'), ('Bar'), ('Bär'), ('strasse'), ('mueller'), ('nino'), ('soren'), ('aeble'), ('kir'), ('a b'), ('東京'), ('か');
			SET foreign_key_checks = 0;
			INSERT IGNORE INTO %[1]s VALUES ('jose'), ('JOSÉ '), ('bär'), ('bår'), ('straße'), ('Müller'), ('niño'), ('Søren'), ('æble'), ('KIR'), ('a b'),
				('josé'), ('京都'), ('カ'), ('none')`, name, charset))
		var orphans int
		fatalIf(t, db.QueryRow(fmt.Sprintf("SELECT count(DISTINCT code) FROM %[1]s WHERE code NOT IN (SELECT code FROM p_%[1]s)", name)).Scan(&orphans))
		want = append(want, fmt.Sprint(name, ":", orphans))
	}
	if got := declaredOrphans(t, server); got != strings.Join(want, " ") {
		t.Errorf("got %s, want %s", got, want)
	}

	// A check meets letters, and spellings, that the saved keys have not seen.
	execute(`CREATE TABLE towns (code varchar(9) PRIMARY KEY); INSERT INTO towns VALUES ('evora'), ('lodz');
		CREATE TABLE trips (town varchar(9), FOREIGN KEY (town) REFERENCES towns (code)); INSERT INTO trips VALUES ('evora'), ('lodz')`)
	folder := t.TempDir()
	command(t, folder, "", "fks", server, "-o", "keys.csv")
	execute("INSERT INTO trips VALUES ('Évora'); INSERT INTO utf8mb4_general_ci VALUES ('jôsè')")
	if got := command(t, folder, "", "fks", server, "--check", "keys.csv"); got.status != 0 {
		t.Errorf("with new spellings: %+v", got)
	}
	execute("INSERT INTO trips VALUES ('Ávila')")
	if got := command(t, folder, "", "fks", server, "--check", "keys.csv"); got.status != 1 || !strings.Contains(got.stdout, "orphans rose from 0 to 1") {
		t.Errorf("with an orphan: %+v", got)
	}
}
