package joinpath

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// keysOf makes sure keys of words such as orders.customer_id>customers.
func keysOf(words string) (keys []Key) {
	for word := range strings.FieldsSeq(words) {
		child, parent, _ := strings.Cut(word, ">")
		table, column, _ := strings.Cut(child, ".")
		keys = append(keys, Key{From: table, FromColumns: []string{column}, To: parent, ToColumns: []string{"id"}, Score: 1})
	}
	return keys
}

func spelled(p *Path) string {
	words := []string{p.Steps[0].Alias}
	for _, step := range p.Steps[1:] {
		words = append(words, step.Alias+"("+step.key.child()+")")
	}
	return strings.Join(words, " ")
}

func TestChoicesAndWarnings(t *testing.T) {
	keys := keysOf(`buyer.land>land seller.land>land sale.buyer>buyer line.sale>sale line.seller>seller land.zone>zone
		sale.ship>address sale.bill>address clerk.boss>clerk sale.clerk>clerk note.on>sale note.on>buyer visit.buyer>buyer
		lone.up>lone card.buyer>buyer isle.rock>rock`)
	keys[7].Nullable, keys[14].OneToOne, keys[15].Score, keys[15].Duplicates = true, true, 0.6, 2
	keys[10].Where, keys[10].Is, keys[11].Where, keys[11].Is = "kind", "sale", "kind", "buyer"
	for _, c := range []struct{ tables, via, want, warning string }{
		{"card visit zone", "", "card buyer(card.buyer) land(buyer.land) zone(land.zone) visit(visit.buyer)", "multiplies"},
		{"land zone", "", "land zone(land.zone)", ""},
		{"buyer card", "", "buyer card(card.buyer)", ""},
		{"buyer sale", "", "buyer sale(sale.buyer)", "joining sale multiplies rows: a row of buyer can have many in sale"},
		{"buyer seller", "", "buyer sale(sale.buyer) line(line.sale) seller(line.seller)", `through land: Via: "buyer.land,seller.land"`},
		{"buyer seller", "buyer.land,seller.land", "buyer land(buyer.land) seller(seller.land)", "buyer and seller meet only in land"},
		{"visit sale", "", "visit buyer(visit.buyer) sale(sale.buyer)", "sale and visit meet only in buyer"},
		{"sale address", "", "sale address(sale.ship)", `Via: "sale.bill"`},
		{"sale address", "SALE.BILL", "sale address(sale.bill)", "rows of sale with no match in address are left out; Left: true keeps them"},
		{"sale address address", "", "sale address(sale.ship) address_2(sale.bill)", "left out"},
		{"sale", "sale.bill,sale.ship", "sale address(sale.bill) address_2(sale.ship)", "left out"},
		{"clerk clerk", "", "clerk clerk_2(clerk.boss)", ""},
		{"note buyer", "note.on", "note buyer(note.on)", ""},
		{"note sale buyer", "note.on -> sale.id,note.on → buyer.id", "note sale(note.on) buyer(note.on)", "no row of note joins both sale and buyer"},
		{"isle rock", "", "isle rock(isle.rock)", "rock.id repeats 2 values"},
		{"isle rock", "", "isle rock(isle.rock)", "its score is 0.60"},

		{"sale", "", "", "at least two tables"},
		{"sale lone", "", "", "lone has no key to or from another table"},
		{"sale rock", "", "", "no keys join sale to rock"},
		{"zone zone", "", "", "zone is named again"},
		{"sale address", "sale.bil", "", `did you mean "sale.bill"?`},
		{"note zone", "note.on", "", `"note.on -> sale.id" or "note.on -> buyer.id"`},
	} {
		request := Request{Tables: strings.Fields(c.tables)}
		if c.via != "" {
			request.Via = []string{c.via}
		}
		path, err := Find(t.Context(), keys, request)
		got, said := "", fmt.Sprint(err)
		if err == nil {
			got, said = spelled(path), strings.Trim(fmt.Sprint(path.Warnings), "[]")
		}
		if got != c.want || !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%s via %q: got %q and %q, want %q and %q", c.tables, c.via, got, said, c.want, c.warning)
		}
	}
}

func randomKeys(random *rand.Rand, tables, count int) (keys []Key) {
	for k := range count {
		child, parent := k+1, random.IntN(k+1) // so that all tables are joined
		if child >= tables {
			child, parent = random.IntN(tables), random.IntN(tables)
		} else if random.IntN(2) == 0 {
			child, parent = parent, child
		}
		key := keysOf(fmt.Sprintf("t%d.c%d>t%d", child, k, parent))[0]
		key.Score, key.OneToOne = 1-random.Float64()/2, random.IntN(6) == 0
		keys = append(keys, key)
	}
	return keys
}

// joins reports whether the keys are one tree that has all the tables.
func joins(g *graph, t tree, tables []string) bool {
	reached := map[int]bool{g.numbers[tables[0]]: true}
	for range t {
		for _, k := range t {
			if e := g.edges[k]; reached[e.child] || reached[e.parent] {
				reached[e.child], reached[e.parent] = true, true
			}
		}
	}
	return len(reached) == len(t)+1 && !slices.ContainsFunc(t, func(k int) bool { return !reached[g.edges[k].child] }) &&
		!slices.ContainsFunc(tables, func(table string) bool { return !reached[g.numbers[table]] })
}

func TestTheTreeIsTheCheapestOfAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		keys := randomKeys(random, 7, 6+random.IntN(4))
		var tables []string
		for _, n := range random.Perm(7)[:2+random.IntN(4)] {
			tables = append(tables, fmt.Sprint("t", n))
		}
		g, least := newGraph(keys, tables, nil), math.Inf(1)
		for set := range 1 << len(keys) {
			var some tree
			for k := range keys {
				if set>>k&1 == 1 {
					some = append(some, k)
				}
			}
			if joins(g, some, tables) {
				least = min(least, g.cost(some))
			}
		}
		s := newSearch(g, tables, nil)
		ways, _ := s.ways(t.Context())
		if math.Abs(g.cost(ways[0])-least) > 1e-6 {
			t.Errorf("round %d: %v costs %v, and the cheapest tree %v", round, ways[0], g.cost(ways[0]), least)
		}
		for _, k := range ways[0] {
			_, exists := s.cheapest([]int{k})
			if mended, ok := s.mend(ways[0], []int{k}); ok != exists || ok && (!joins(g, mended, tables) || slices.Contains(mended, k)) {
				t.Errorf("round %d: %v without %d was mended to %v, %t", round, ways[0], k, mended, ok)
			}
		}
		for _, way := range ways {
			forced := s.keysThatChoose(way, ways[0])
			again, _ := newSearch(g, tables, forced).cheapest(nil)
			if !joins(g, way, tables) || !slices.Equal(again, way) {
				t.Errorf("round %d: asking for the keys %v of the way %v gave %v", round, forced, way, again)
			}
		}
	}
}

func TestManyTablesAreAllJoined(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	keys := randomKeys(random, 200, 300)
	var tables []string
	for _, n := range random.Perm(200)[:20] {
		tables = append(tables, fmt.Sprint("t", n))
	}
	g := newGraph(keys, tables, nil)
	ways, _ := newSearch(g, tables, nil).ways(t.Context())
	for _, way := range ways {
		if !joins(g, way, tables) || len(ways) <= mostOtherWays {
			t.Errorf("%v, one of %d ways, should join %v", way, len(ways), tables)
		}
	}
}

func TestTablesAreFoundAsTyped(t *testing.T) {
	names := []string{"Orders", "hr.people", "2023/sales", "2024/sales"}
	for typed, want := range map[string]string{
		"orders": "[Orders]", "people": "[hr.people]", "2024/sales": "[2024/sales]",
		"sales": "could be the table 2023/sales or 2024/sales", "order": `did you mean "Orders"?`,
	} {
		if got := fmt.Sprint(Tables([]string{typed}, names)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", typed, got, want)
		}
	}
}
