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
