package tablename

import (
	"strings"
	"testing"
)

var warehouse = New([]Names{
	{"raw.customers", "raw.customers", []string{"customers", "raw.customers", "shop.raw.customers"}},
	{"marts.customers", "marts.customers", []string{"customers", "marts.customers", "shop.marts.customers"}},
	{"orders", "marts.orders", []string{"orders", "marts.orders", "shop.marts.orders"}},
	{"rates", "exports/rates", []string{"rates", "exports/rates"}},
})

func TestFindAgain(t *testing.T) {
	for _, c := range []struct{ name, full, want string }{
		{"customers", "raw.customers", "raw.customers"},
		{"customers", "", `"customers" could be the table raw.customers or marts.customers`},
		{"MARTS.Orders", "", "orders"},
		{"orders", "raw.orders", `there is no table "raw.orders"`},
		{"orders", "alice.orders", "orders"},
		{"rates", "yesterday/rates", "rates"},
		{"orders", "raw.customers", "orders"},
		{"orders", "raw.old_orders", "orders"},
	} {
		got, err := warehouse.FindAgain(c.name, c.full)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%q, %q gives %q, want %q", c.name, c.full, got, c.want)
		}
	}
}

func TestFindQualified(t *testing.T) {
	for name, want := range map[string]string{
		"orders": "orders", "prod.raw.customers": "raw.customers", "public.rates": "rates", "exports.rates": "rates",
		"customers": "", "raw.orders": "", "nothing": "",
	} {
		if got := warehouse.FindQualified(strings.Split(name, ".")); got != want {
			t.Errorf("%s gives %q, want %q", name, got, want)
		}
	}
}
