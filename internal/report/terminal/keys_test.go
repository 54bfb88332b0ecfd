package terminal

import (
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

// keyOf makes a clean key of words such as "orders customer_id customers id".
func keyOf(ends, reason string) discover.ForeignKey {
	words := strings.Fields(ends)
	return discover.ForeignKey{
		FromTable: words[0], FromColumns: strings.Split(words[1], "+"), ToTable: words[2], ToColumns: strings.Split(words[3], "+"),
		Containment: 1, IsExact: true, Score: 0.96, Chosen: true, Reason: reason,
	}
}

func drawKeys(t *testing.T, screen Screen, schema *discover.Schema) string {
	t.Helper()
	var out strings.Builder
	if err := screen.Keys(&out, schema); err != nil {
		t.Fatal(err)
	}
	return out.String() + screen.Totals(schema) + "\n"
}

func TestTheReasonGoesUnderTheKeyWhereThereIsNoRoom(t *testing.T) {
	schema := &discover.Schema{Tables: make([]discover.SchemaTable, 4), ForeignKeys: []discover.ForeignKey{
		keyOf("orders customer_id customers id", "named after the parent table; uses all 25 of the parent's keys"),
		keyOf("lineitem l_partkey+l_suppkey partsupp ps_partkey+ps_suppkey", "the names match"),
	}}
	for width, want := range map[int]string{
		60: `
key                                                    score
─────────────────────────────────────────────────────  ─────
orders
  customer_id → customers.id                           0.960
    named after the parent table; uses all 25 of the
    parent's keys
lineitem
  l_partkey+l_suppkey                                  0.960
  → partsupp.ps_partkey+ps_suppkey
    the names match

2 keys among 4 tables. No problems.
`, 103: `
key                                                     score  reason
──────────────────────────────────────────────────────  ─────  ────────────────────────────────────────
orders
  customer_id → customers.id                            0.960  named after the parent table; uses all
                                                               25 of the parent's keys
lineitem
  l_partkey+l_suppkey → partsupp.ps_partkey+ps_suppkey  0.960  the names match

2 keys among 4 tables. No problems.
`} {
		if got := "\n" + drawKeys(t, Screen{Width: width}, schema); got != want {
			t.Errorf("at %d columns:%s\nwant:%s", width, got, want)
		}
	}
}

func TestKeysStandUnderLayersAndEndWithTotals(t *testing.T) {
	raw := discover.TableRole{Layer: "raw"}
	schema := &discover.Schema{
		Tables: []discover.SchemaTable{
			{Name: "fact", Role: discover.TableRole{Layer: "marts", Depth: 1, Derivation: "copy", DerivedFrom: []string{"line"}}},
			{Name: "line", Role: raw},
		},
		ForeignKeys: []discover.ForeignKey{
			keyOf("fact buyer past id", "by name; no chance; as of the day"),
			keyOf("fact shop shop id", "no chance; by name"),
			keyOf("line sale sale_1 id", "by name; in parts; no chance"),
			keyOf("line sale sale_2 id", "by name; in parts; no chance"),
			keyOf("line item item id", "by name; no chance"),
		},
	}
	keys := schema.ForeignKeys
	keys[0].Duplicates = 7
	keys[0].PicksVersion = true
	keys[0].Decision = discover.Accepted
	keys[1].IsNew = true
	keys[1].Score = 0.6
	keys[2].ToWhole = "sale"
	keys[3].ToWhole = "sale"
	for i := 2; i <= 3; i++ {
		keys[i].Match = `{"v":1,"parts":["sale_1","sale_2"]}`
		keys[i].JoinCondition = "child.sale = parent.id"
	}
	keys[4].Duplicates = 2
	want := `
key                score  status    duplicates  reason
─────────────────  ─────  ────────  ──────────  ─────────────
Layer raw
line
  sale → sale.id   0.960                        in parts
  item → item.id   0.960                     2

Layer marts
fact (copy of line)
  buyer → past.id  0.960  accepted              as of the day
  shop → shop.id   0.600  new

Left out of the reasons: by name (all); no chance (all).
4 keys among 2 tables in 2 layers, 1 of them new. 1 multiplies rows, 1 is doubtful.
`
	if got := "\n" + drawKeys(t, Screen{Width: 100}, schema); got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
	if keys[2].ToTable != "sale_1" || keys[4].Reason == "" {
		t.Error("drawing changed the schema")
	}
}

func TestAPhraseOfMostKeysIsDroppedUnlessItIsAgainstThem(t *testing.T) {
	keys := make([]discover.ForeignKey, 6)
	for i := range 5 {
		keys[i].Reason = "by name; against: a guess"
	}
	keys[5].Reason = "by values"
	dropped := dropCommonPhrases(keys)
	if len(dropped) != 1 || dropped[0] != "by name (5 of 6)" || keys[0].Reason != "against: a guess" || keys[5].Reason != "by values" {
		t.Errorf("dropped %q, and left %q and %q", dropped, keys[0].Reason, keys[5].Reason)
	}
}
