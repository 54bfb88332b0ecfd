package tests

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// savedKeysFolder has made-up tables, and what `gbkmv fks tables --all -o FILE` wrote for them in the release of each
// file's name. The paths in those files were made relative to the folder. They are never rewritten.
func savedKeysFolder() string { return filepath.Join(root, "tests", "testdata", "savedkeys") }

// Each key is given with the orphans that it was saved with. The later release has keys with a reading, a marker, a
// type column and a parent that repeats, which hold only if their match_rule and duplicates are read.
var (
	firstSavedKeys = []string{
		"order_lines order_id orders id 0",
		"order_lines sku products sku 1",
		"shipments order_id+line_no order_lines order_id+line_no 0",
	}
	laterSavedKeys = slices.Concat(firstSavedKeys, []string{
		"notes owner_id customers id 0",
		"notes owner_id orders id 0",
		"orders customer_id customers id 0",
		"shipments order_id orders id 0",
	})
)

func TestKeysSavedByEachReleaseAreChecked(t *testing.T) {
	t.Parallel()
	const holds, orphans = 8, 10 // columns of the result
	for file, want := range map[string][]string{"keys-15027f8.csv": firstSavedKeys, "keys-fd2f685.csv": laterSavedKeys} {
		var got []string
		for _, row := range command(t, savedKeysFolder(), "", "fks", "tables", "--check", file).records(t) {
			if row[holds] == "true" {
				got = append(got, strings.Join(row[:4], " ")+" "+row[orphans])
			}
		}
		slices.Sort(got)
		if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("of %s these keys hold: %q, want %q", file, got, want)
		}

		// One orphan more than was saved breaks a key.
		folder := t.TempDir()
		fatalIf(t, os.CopyFS(folder, os.DirFS(savedKeysFolder())))
		lines := filepath.Join(folder, "tables", "order_lines.csv")
		fatalIf(t, os.WriteFile(lines, []byte(readFile(t, lines)+"5040,1,SKU2\n"), 0o644))
		result := command(t, folder, "", "fks", "tables", "--check", file)
		if result.status != 1 || !strings.Contains(result.stderr, "orphans rose from 1 to 2") {
			t.Errorf("%s with a new orphan: status %d, %s", file, result.status, result.stderr)
		}
	}
}

func TestKeysSavedByEachReleaseJoinTables(t *testing.T) {
	t.Parallel()
	// A path from CSV calls the tables by their names.
	var views string
	for _, name := range []string{"customers", "orders", "order_lines", "products", "shipments"} {
		views += "CREATE VIEW " + name + " AS FROM 'tables/" + name + ".csv';\n"
	}
	count := func(setUp, query string) string {
		query = strings.TrimSuffix(strings.TrimSpace(query), ";")
		return command(t, savedKeysFolder(), setUp+"SELECT count(*) FROM ("+query+")", "sql").records(t)[0][0]
	}
	truth := map[string]string{
		"shipments products": count(views, "FROM shipments JOIN order_lines USING (order_id, line_no) JOIN products USING (sku)"),
		"orders customers":   count(views, "FROM orders JOIN customers ON customer_id = 'CUST-' || customers.id"),
	}
	for _, c := range []struct{ file, setUp, tables string }{
		{"keys-15027f8.csv", views, "shipments products"},
		{"keys-fd2f685.csv", views, "shipments products"},
		{"keys-fd2f685.csv", views, "orders customers"},
		{"keys-fd2f685.json", "", "shipments products"},
		{"keys-fd2f685.json", "", "orders customers"},
	} {
		for _, source := range []string{c.file, "tables --keys " + c.file} {
			path := command(t, savedKeysFolder(), "", strings.Fields("path "+source+" "+c.tables)...)
			if path.status != 0 {
				t.Fatalf("path %s %s: %s", source, c.tables, path.stderr)
			}
			got := count(c.setUp, path.stdout)
			if got != truth[c.tables] {
				t.Errorf("path %s %s gives %s rows, want %s:\n%s", source, c.tables, got, truth[c.tables], path.stdout)
			}
		}
	}
}
