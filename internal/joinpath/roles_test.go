package joinpath

import (
	"fmt"
	"strings"
	"testing"
)

func TestTheWayThroughAWarehouse(t *testing.T) {
	keys := keysOf(`old.buyer>buyer old.day>day sums.buyer>buyer sums.day>day sums.goal>goal sums.item>item
		sale.buyer>buyer sale.day>day line.sale>sale line.item>item line.past>past
		stray.buyer>buyer stray.item>item memo.shop>shop rent.shop>shop source.shop>shop
		click.visit>visit_1 click.visit>visit_2 visit_1.buyer>buyer visit_2.buyer>buyer`)
	keys[10].Duplicates = 5
	keys[10].PicksVersion = true
	keys[16].ToPart = true
	keys[17].ToPart = true
	keys[19].Orphans = 1
	roles := map[string]Role{
		"old": {Layer: "marts", Origins: []string{"sale"}}, "sums": {Layer: "marts", IsRollup: true, Origins: []string{"line"}},
		"visit_1": {Layer: "marts", PartOf: "visit"}, "visit_2": {Layer: "marts", PartOf: "visit"},
		"stray": {Layer: "raw"}, "shop": {Layer: "raw"}, "source": {Layer: "raw"}, "staged": {Layer: "staging", Origins: []string{"source"}},
		"item": {Layer: "marts", Origins: []string{"staged"}},
	}
	for table := range strings.FieldsSeq("buyer day goal sale line past memo rent click") {
		roles[table] = Role{Layer: "marts"}
	}
	for _, c := range []struct{ tables, via, want, warning string }{
		{"item buyer", "", "item line(line.item) sale(line.sale) buyer(sale.buyer)", "multiplies"},
		{"buyer day", "", "buyer sale(sale.buyer) day(sale.day)", "through old"},
		{"sums item day", "", "sums day(sums.day) item(sums.item)", ""},
		{"item buyer", "stray.item", "item stray(stray.item) buyer(stray.buyer)", "multiplies"},
		{"item sums goal", "", "item sums(sums.item) goal(sums.goal)", "multiplies"},
		{"memo rent", "", "memo shop(memo.shop) rent(rent.shop)", "through shop, which is in another layer, raw"},
		{"line past", "", "line past(line.past)", ""},
		{"click visit", "", "click visit(click.visit)", ""},
		{"click buyer", "", "click visit(click.visit) buyer(visit.buyer)", "rows of visit with no match in buyer"},
		{"click visit_2", "", "click visit_2(click.visit)", "rows of click with no match in visit_2"},

		{"item goal", "", "", "item and goal are joined only through sums"},
		{"sale source", "", "", "sale, in the layer marts, to source, in the layer raw; try item in place of source"},
	} {
		request := Request{Tables: strings.Fields(c.tables), Via: strings.Fields(c.via), Roles: roles}
		path, err := Find(t.Context(), keys, request)
		got, said := "", fmt.Sprint(err)
		if err == nil {
			got, said = spelled(path), strings.Trim(fmt.Sprint(path.Warnings), "[]")
		}
		if got != c.want || !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%s via %q: got %q, saying %q; want %q, saying %q", c.tables, c.via, got, said, c.want, c.warning)
		}
	}

	path, err := Find(t.Context(), keys, Request{Tables: []string{"visit", "buyer"}, Roles: roles})
	if err != nil {
		t.Fatal(err)
	}
	const union = "(SELECT * FROM VISIT_1\n    UNION ALL BY NAME SELECT * FROM VISIT_2)"
	if got := path.Steps[0].Relation(strings.ToUpper); got != union || path.Steps[1].Key != 18 {
		t.Errorf("the whole is %s, joined by the key %d", got, path.Steps[1].Key)
	}
}
