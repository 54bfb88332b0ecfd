package tests

import (
	"fmt"
	"strings"
	"testing"
)

func TestTheTablesCommandJoinsColumnsWithAPlus(t *testing.T) {
	t.Parallel()
	orders := "id,note\n"
	lines := "order_id,line_no\n"
	for i := range 60 {
		orders += fmt.Sprintf("%d,n%d\n", 1000+i, i%7)
		for n := range 1 + i%4 {
			lines += fmt.Sprintf("%d,%d\n", 1000+i, n+1)
		}
	}
	got := command(t, writeTree(t, "orders.csv", orders, "lines.csv", lines), "", "tables", ".")
	for _, want := range []string{
		"table_name,row_count,grain,kind,layer,derived_from,derivation,reason,", "\nlines,150,order_id+line_no,", "\norders,60,id,",
	} {
		if got.status != 0 || !strings.Contains(got.stdout, want) {
			t.Errorf("want %q in %+v", want, got)
		}
	}
}

func TestTheDemoNamesOnlyFilesThatItKeeps(t *testing.T) {
	t.Parallel()
	gone := command(t, t.TempDir(), "", "demo", "--warehouse", "--format", "json")
	if gone.status != 0 || strings.Contains(gone.stdout, ".parquet") || !strings.Contains(gone.stdout, `FROM \"fct_orders\" AS child`) {
		t.Errorf("without --keep: status %d, %s%.2000s", gone.status, gone.stderr, gone.stdout)
	}
	kept := command(t, t.TempDir(), "", "demo", "--warehouse", "--format", "json", "--keep", "shop")
	if kept.status != 0 || !strings.Contains(kept.stdout, "fct_orders.parquet") {
		t.Errorf("with --keep: status %d, %s%.2000s", kept.status, kept.stderr, kept.stdout)
	}
}
