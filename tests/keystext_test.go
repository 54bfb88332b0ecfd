package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source"
)

// The reader of CSV cleans cells, so these keys need no reading. Their conditions must still hold for a user who loads
// the files with DuckDB, which cleans nothing.
func TestJoinsOfCSVFilesRunInPlainDuckDB(t *testing.T) {
	t.Parallel()
	const day, moment = "(DATE '2020-01-01' + i::INT)", "(TIMESTAMP '2020-01-01' + to_minutes(997 * i))"
	for _, c := range []struct{ child, parent, reason string }{
		{child: "if(r % 2 = 0, ' K' || i || '  ', 'K' || i)", parent: "'K' || i"},
		{child: "'K' || i || chr(160)", parent: "chr(9) || 'K' || i"},
		{child: "'k' || i || ' '", parent: "'K' || i", reason: "letter case"},
		{child: `'="' || i || '"'`, parent: "i"},
		{child: "format('{:,}', 370 * i)", parent: "370 * i"},
		{child: "i || '.0'", parent: "if(i = 1, 'x', i::VARCHAR)"},
		{child: "if(r % 5 = 0, 'N/A', i::VARCHAR)", parent: "i", reason: "N/A means no parent"},
		{child: "if(r % 5 = 0, 'NULL', 'K' || i)", parent: "'K' || i", reason: "NULL means no parent"},
		{child: "strftime(" + day + ", '%d-%b-%Y')", parent: day},
		{child: "strftime(" + day + ", '%d.%m.%Y')", parent: "strftime(" + day + ", '%B %-d, %Y')"},
		{child: "strftime(" + moment + ", '%m/%d/%Y %I:%M %p')", parent: moment},
	} {
		// The children refer to 2 to 65, and the parent ends at 60.
		f := newKeyFixture(t, "SELECT 1")
		children, parents := source.QuoteString(filepath.Join(f.folder, "visits.csv")), source.QuoteString(filepath.Join(f.folder, "slots.csv"))
		const rows = "(SELECT r, 2 + r % 64 AS i FROM n(320) t(r))"
		f.query(fmt.Sprintf("COPY (SELECT 1000 + r AS id, %s AS slot_id FROM %s) TO %s", c.child, rows, children))
		f.query(fmt.Sprintf("COPY (SELECT %s AS id, i %% 3 = 0 AS open FROM n(60)) TO %s", c.parent, parents))
		keys := f.discover(count.Limits{}, discover.KeyOptions{}).Chosen()
		if len(keys) != 1 || !strings.Contains(keys[0].Reason, c.reason) {
			t.Errorf("%s: got %+v", c.child, keys)
			continue
		}
		key, present := keys[0], "true"
		if strings.Contains(c.reason, "no parent") {
			present = "r % 5 > 0"
		}
		joined, orphans := f.count("FROM "+rows+" WHERE i <= 60 AND "+present), f.count("FROM "+rows+" WHERE i > 60 AND "+present)
		got := [4]int64{f.count("FROM " + children + " child JOIN " + parents + " parent ON " + key.JoinCondition), f.count(key.JoinSQL), f.count(key.OrphanSQL), key.OrphanRows}
		if want := [4]int64{joined, joined, orphans, orphans}; got != want {
			t.Errorf("%s: the condition, the query, the orphans' query and their count give %v, want %v\n%s", c.child, got, want, key.JoinCondition)
		}
	}
}

func TestCheckReadsWhatTheFirstReleaseSaved(t *testing.T) {
	t.Parallel()
	const saved = "from_table,from_columns,to_table,to_columns,containment,is_exact,from_distinct,to_distinct,score,reason,is_chosen,orphans,orphan_rows,orphan_sql\n" +
		"pets,owner_id,owners,id,0.8,true,5,5,0.9,named after the parent table,true,1,1,SELECT 1\n" +
		"pets,id,owners,id,0.83,true,6,5,0.1,not chosen,false,0,,\n"
	path := filepath.Join(t.TempDir(), "keys.csv")
	fatalIf(t, os.WriteFile(path, []byte(saved), 0o644))
	for parents, status := range map[string]int{owners: 0, owners + "5,f\n": 1} {
		o := command(t, writeTree(t, "pets.csv", pets, "owners.csv", parents), "", "fks", ".", "--check", path)
		if o.status != status || strings.Count(o.stdout, "\npets,") != 1 {
			t.Errorf("want the status %d, got %+v", status, o)
		}
	}
}

func TestDatabasesInOneTreeStayApart(t *testing.T) {
	t.Parallel()
	f := newKeyFixture(t, "SELECT 1")
	list := func(rows int) string {
		return fmt.Sprintf("SELECT i AS id, 'name ' || hash(i, salt) AS name FROM n(%d)", rows)
	}
	const orders = "SELECT i AS id, pick((i, salt), 100) AS customer_id, pick((-i, salt), 40) AS product_id, %s FROM n(500)"
	for name, query := range map[string]string{
		// The north has lost some of its customers, all of whom the south seems to have.
		"north/customers": list(70), "north/products": list(40), "north/orders": fmt.Sprintf(orders, "pick(3 * i, 2) AS grade_id"),
		"south/customers": list(100), "south/products": list(40), "south/orders": fmt.Sprintf(orders, "pick(3 * i, 30) AS employee_id"),
		// Two grades could be anybody's, but all thirty employees are no chance.
		"staff/employees": list(30), "staff/grades": list(9), "staff/offices": list(5),
	} {
		fatalIf(t, os.MkdirAll(filepath.Join(f.folder, filepath.Dir(name)), 0o755))
		query = strings.ReplaceAll(query, "salt", source.QuoteString(name)) // so that no table is a copy of another
		f.query("COPY (" + query + ") TO " + source.QuoteString(filepath.Join(f.folder, name+".csv")))
	}
	f.expect(f.discover(count.Limits{}, discover.KeyOptions{}), []string{
		"north/orders.customer_id -> north/customers.id", "north/orders.product_id -> north/products.id",
		"south/orders.customer_id -> south/customers.id", "south/orders.product_id -> south/products.id", "south/orders.employee_id -> employees.id",
	})
}
