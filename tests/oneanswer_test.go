package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// Two tables are larger than a sample. The first half of shipments refers to nothing, and lines has a copy.
const oneAnswerTables = `
	CREATE TABLE customers AS SELECT 'C' || (7 * i) AS code, 'name ' || i AS name, pick(i, 9) AS region FROM n(3000);
	CREATE TABLE orders AS SELECT 3 * i AS id, 'c' || (7 * pick(i, 3010)) AS customer_code, pick(i + 1, 90000) / 100 AS total FROM n(20000);
	CREATE TABLE lines AS SELECT 3 * (i // 3 + 1) AS order_id, i % 3 + 1 AS line_no, pick(i, 50) AS quantity, 'note ' || pick(i, 9000) AS note
		FROM range(60000) t(i);
	CREATE TABLE lines_backup AS FROM lines WHERE order_id < 9000;
	CREATE TABLE shipments AS SELECT i AS id, if(i > 40000, 3 * pick(i, 20000), NULL) AS order_id, if(i > 40000, pick(i + 7, 3), NULL) AS line_no
		FROM n(80000);`

// sortedRows joins the given fields of each row, or all of them.
func sortedRows(rows [][]string, fields ...int) (lines []string) {
	for _, row := range rows {
		picked := slices.Clone(row)
		if fields != nil {
			picked = nil
			for _, field := range fields {
				picked = append(picked, row[field])
			}
		}
		lines = append(lines, strings.Join(picked, " | "))
	}
	slices.Sort(lines)
	return lines
}

func TestOneAnswerUnderAnyLimitAndOrder(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, oneAnswerTables)
	expect := func(t *testing.T, how string, got, want []string) {
		t.Helper()
		if !slices.Equal(got, want) {
			t.Errorf("%s:\n%s\nand otherwise:\n%s", how, strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
	fks := func(folder string, flags ...string) [][]string {
		return command(t, folder, "", append([]string{"fks", ".", "--format", "csv"}, flags...)...).records(t)
	}
	all := fks(f.folder, "--all")
	for _, flags := range [][]string{{"--threads", "1"}, {"--threads", "5"}, {"--memory-limit", "48MB", "--threads", "1"}} {
		expect(t, fmt.Sprint(flags), sortedRows(fks(f.folder, append(flags, "--all")...)), sortedRows(all))
	}

	chosen := sortedRows(fks(f.folder), 0, 1, 2, 3)
	if !slices.Contains(chosen, "shipments | order_id+line_no | lines | order_id+line_no") {
		t.Errorf("the key that only late rows have is not among %q", chosen)
	}
	tables := []string{"customers", "orders", "lines", "lines_backup", "shipments"}
	for how, options := range map[string]string{
		"reversed": "ORDER BY rowid DESC) TO %s (FORMAT parquet)",
		"shuffled": "ORDER BY hash(rowid)) TO %s (FORMAT parquet, ROW_GROUP_SIZE 4096)",
		"split":    ") TO %s (FORMAT parquet, ROW_GROUP_SIZE 8192, ROW_GROUPS_PER_FILE 1, FILENAME_PATTERN 'part-{i}')",
	} {
		folder := filepath.Join(t.TempDir(), "tables")
		fatalIf(t, os.Mkdir(folder, 0o755))
		for _, table := range tables {
			f.query("COPY (FROM " + table + " " + fmt.Sprintf(options, quote.String(filepath.Join(folder, table+".parquet"))))
		}
		expect(t, how, sortedRows(fks(folder), 0, 1, 2, 3), chosen)
	}

	const columns = `SELECT from_table, array_to_string(from_columns, '+'), to_table, array_to_string(to_columns, '+'),
		from_distinct::VARCHAR, to_distinct::VARCHAR, score::VARCHAR, reason `
	scored := sortedRows(all, 0, 1, 2, 3, 6, 7, 8, 9)
	onEveryHost(t, func(t *testing.T, run host) {
		got := run.must(t, columns+"FROM gbkmv_foreign_keys("+quote.String(f.folder)+", runners_up := true)")
		expect(t, "the table function", sortedRows(got), scored)
		for _, table := range tables {
			run.must(t, "CREATE TABLE "+table+" AS FROM "+quote.String(filepath.Join(f.folder, table+".parquet")))
		}
		got = run.must(t, columns+"FROM query(gbkmv_foreign_keys_sql(['"+strings.Join(tables, "', '")+"'], {runners_up: true}))")
		expect(t, "the caller's own tables", sortedRows(got), scored)
	})
}
