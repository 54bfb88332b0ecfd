package source_test

import (
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/source"
)

// newMySQL makes a database by a script, and a user of the same name. It returns the URL for its owner, and a connection.
func newMySQL(t *testing.T, name, script string) (*url.URL, *sql.DB) {
	t.Helper()
	server, err := url.Parse(os.Getenv("GBKMV_TEST_MYSQL"))
	if err != nil || server.Host == "" {
		t.Skip("GBKMV_TEST_MYSQL is not the URL of a server to test on; .ci/mariadb starts one")
	}
	db, err := sql.Open("mysql", server.User.String()+"@tcp("+server.Host+")/?multiStatements=true")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	db.SetMaxOpenConns(1)
	_, err = db.ExecContext(t.Context(), fmt.Sprintf(`DROP DATABASE IF EXISTS %[1]s; CREATE DATABASE %[1]s CHARACTER SET utf8mb4; USE %[1]s;
		DROP USER IF EXISTS %[1]s; CREATE USER %[1]s IDENTIFIED BY 's3cr@t/x'; SET sql_mode = 'ANSI_QUOTES'; %[2]s`, name, script))
	check(t, err)
	server.Path = name
	return server, db
}

func TestMySQLKeysAndViews(t *testing.T) {
	script := strings.NewReplacer(" text", " varchar(9)", "CREATE UNIQUE INDEX by_expression ON users (lower(nick));", "",
		"who int REFERENCES Users", "who int, FOREIGN KEY (who) REFERENCES users (id)", " lines ", ` "lines" `,
		"WITH users AS (SELECT * FROM users) ", "").Replace(shop)
	server, _ := newMySQL(t, "gbkmv_shop", script)
	checkShop(t, server.String())
}

func TestMySQLTypes(t *testing.T) {
	server, _ := newMySQL(t, "gbkmv_types", `
		CREATE TABLE "it's`+"`"+`" (id int(4) ZEROFILL, name varchar(9) CHARACTER SET latin1, price decimal(6, 2) ZEROFILL, day date) ENGINE MyISAM;
		INSERT INTO "it's`+"`"+`" VALUES (1, 'Zoë', 1.5, '2024-01-31'), (2, 'Roe, J', NULL, '2024-02-01'), (3, NULL, 20.25, '0000-00-00');
		SET time_zone = '+02:00';
		CREATE TABLE kinds (big bigint UNSIGNED, bits bit(9), y year, f float, g float, at timestamp NULL, half datetime, span time, raw varbinary(2),
			blank text, code char(4) COLLATE utf8mb4_bin, e enum('7', 'x'));
		INSERT INTO kinds VALUES (18446744073709551615, 257, 2024, 0.1, 16777218, '2024-01-31 12:00', '2024-00-00', '30:00', x'00ff', '', 'NA', 1)`)
	o := open(t, source.Options{}, server.String())
	equal(t, "columns", columnsOf(o.table(t, "it's`")), cleanColumns)
	equal(t, "rows", rowsOf(t, o.table(t, "it's`")), cleanRows)
	kinds := o.table(t, "kinds")
	equal(t, "kinds", rowsOf(t, kinds), `18446744073709551615|257|2024|0.1|16777218.0|2024-01-31 10:00:00+00|∅|30:00:00|\x00\xFF||NA|7`)
	equal(t, "unsigned", kinds.Columns[0].Type, "HUGEINT")
	equal(t, "collations", collationsOf(kinds), "[blank:case blank:space code:space e:case e:space]")
	o.wantWarning(t, `column "day" holds 1 dates whose month or day is zero`)
	o.wantWarning(t, "has no snapshots")
}

func TestMySQLIsReadAtOneMoment(t *testing.T) {
	server, db := newMySQL(t, "gbkmv_moment", `CREATE TABLE a (id int); CREATE TABLE b (id int); INSERT INTO b VALUES (1); LOCK TABLES a WRITE, b WRITE`)
	written := make(chan error)
	// The reader has its snapshot by the time that it waits for the lock.
	go func() {
		var waiting int
		var err error
		for err == nil && waiting == 0 {
			time.Sleep(10 * time.Millisecond)
			err = db.QueryRowContext(t.Context(), "SELECT count(*) FROM information_schema.processlist WHERE db = 'gbkmv_moment' AND state LIKE 'Waiting for table%'").Scan(&waiting)
		}
		if err == nil {
			_, err = db.ExecContext(t.Context(), "INSERT INTO b VALUES (2); COMMIT; UNLOCK TABLES")
		}
		written <- err
	}()
	o := open(t, source.Options{}, server.String())
	check(t, <-written)
	equal(t, "rows", rowsOf(t, o.table(t, "b")), "1")
}

func TestMySQLForAReader(t *testing.T) {
	server, _ := newMySQL(t, "gbkmv_reader", `CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int, FOREIGN KEY (p) REFERENCES p (id));
		CREATE TABLE closed (a int); GRANT SELECT ON p TO gbkmv_reader; GRANT SELECT ON c TO gbkmv_reader; GRANT INSERT ON closed TO gbkmv_reader`)
	address := func(password string) string {
		return "mysql://gbkmv_reader:" + password + "@" + server.Host + "/gbkmv_reader"
	}
	right := address("s3cr%40t%2Fx")
	o := open(t, source.Options{}, right)
	equal(t, "keys", keysOf(o), "c(p)>p(id) primary p(id)")
	wantError(t, o.Failed[0], "command denied")
	said := fmt.Sprint(o.Failed, o.warnings, o.Tables[0].Path, o.Tables[0].Origin())
	for name, cause := range map[string]string{
		address("s3cr-wrong"):        "Access denied",
		address("s3cr@t/x"):          "percent-encode",
		right + "?allowAllFiles=1":   "has a setting that is none of",
		right + "?ssl-mode=REQUIRED": "TLS",
		right + "?ssl-ca=none.pem":   "no such file",
		"mariadb+pymysql://gbkmv_reader@" + server.Host + "?password=s3cr": "Access denied",
	} {
		_, err := tryOpen(t, source.Options{}, name)
		wantError(t, err, cause)
		said += fmt.Sprint(err)
	}
	if strings.Contains(said, "s3cr") {
		t.Errorf("the password shows in %s", said)
	}
	t.Setenv("MYSQL_PWD", "s3cr@t/x")
	equal(t, "every database", open(t, source.Options{}, "mysql://gbkmv_reader@"+server.Host).names(), "c p")
}
