package terminal

import (
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

func TestTablesStandUnderTheirLayers(t *testing.T) {
	f := strings.Fields
	columns := named("table_name row_count grain kind layer derived_from derivation reason part_of")
	got := "\n" + draw(t, Screen{Width: 80}, ViewOf(columns), columns,
		[]any{"log_2024", int64(900), nil, "part", "raw", nil, nil, "", "log"},
		[]any{"sales", int64(40), f("id"), "fact", "raw", nil, nil, "", nil},
		[]any{"sums", int64(7), f("day shop"), "rollup", "marts", f("sales"), "rollup", "has a row for each day and shop of sales", nil},
	)
	want := `
table     rows  kind    grain      origin
────────  ────  ──────  ─────────  ───────────────
Layer raw
log_2024   900  part    none       part of log
sales       40  fact    id

Layer marts
sums         7  rollup  day, shop  rollup of sales
    has a row for each day and shop of sales
`
	if got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}

func TestTablesAreArrangedByLayerWithoutThePhraseThatRepeats(t *testing.T) {
	roles := []discover.TableRole{
		{Table: "a", Depth: 1, Reason: "is referred to; its origin is a guess"},
		{Table: "b", Reason: "has a row for each day"},
		{Table: "c", Reason: "is referred to"},
	}
	ArrangeTables(roles)
	var got string
	for _, role := range roles {
		got += role.Table + ": " + role.Reason + "\n"
	}
	if want := "b: has a row for each day\nc: \na: its origin is a guess\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
