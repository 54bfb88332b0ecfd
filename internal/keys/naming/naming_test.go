package naming

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// read takes tables as "orders: id customer_id; customers: id", each keyed by its first column.
func read(schema string) (*Names, func(name string) Place) {
	var tables []Table
	var keys []Place
	for text := range strings.SplitSeq(schema, "; ") {
		name, columns, _ := strings.Cut(text, ": ")
		keys, tables = append(keys, Place{len(tables), 0}), append(tables, Table{Name: name, Columns: strings.Fields(columns)})
	}
	n := Read(tables)
	n.SetKeys(keys)
	return n, func(name string) Place {
		table, column, _ := strings.Cut(name, ".")
		t := slices.IndexFunc(tables, func(t Table) bool { return t.Name == table })
		return Place{t, slices.Index(tables[t].Columns, column)}
	}
}

func TestANamePointsToItsParentAndNoOther(t *testing.T) {
	for _, c := range []struct{ schema, child, parent string }{
		{"categories: id name; goods: id category_id; cats: id name", "goods.category_id", "categories"},
		{"Customer: Id; Invoice: Id CustomerID; CustomerType: Id", "Invoice.CustomerID", "Customer"},
		{"people: id; pets: id person_id", "pets.person_id", "people"},
		{"part: p_partkey p_name; supply: ps_key ps_partkey ps_cost", "supply.ps_partkey", "part"},
		{"date_dim: d_date_sk d_year; sales: ss_id ss_sold_date_sk", "sales.ss_sold_date_sk", "date_dim"},
		{"departments: id; staff: id dept_no", "staff.dept_no", "departments"},
		{"purchase_orders: id; orders: id; bills: id po_id", "bills.po_id", "purchase_orders"},
		{"addresses: id; orders: id billing_address_id; billings: id", "orders.billing_address_id", "addresses"},
		{"users: id; posts: id approved_by", "posts.approved_by", "users"},
		{"STAFF: STAFFID NAME REPORTSTO; ROOMS: ROOMID", "STAFF.REPORTSTO", "STAFF"},
		{"nodes: id parent_id; edges: id", "nodes.parent_id", "nodes"},
		{"product_types: id; phone_types: id; products: id type_id; phones: id", "products.type_id", "product_types"},
		{"cms_page: id; cms_pagerestriction: id; web_site: id root_page_id; auth_user: id", "web_site.root_page_id", "cms_page"},
		{"res_user: id; sale_line: id create_uid; stock_move: id", "sale_line.create_uid", "res_user"},
		{"tiendas: id; pedidos: id id_tienda", "pedidos.id_tienda", "tiendas"},
		{"dirección: id; envios: id direccion_id", "envios.direccion_id", "dirección"},
		{"客户: id; 订单: id 客户id", "订单.客户id", "客户"},
		{"package_types: id; items: id outer_package_id; phone_types: id", "items.outer_package_id", "package_types"},
		{"firmen: firma_id; teile: teil_id lieferfirma_id; lager: lager_id", "teile.lieferfirma_id", "firmen"},
		{"seasons: year; races: id year; teams: id", "races.year", "seasons"},
	} {
		n, at := read(c.schema)
		parent := at(c.parent + ".").Table
		best := n.Match(at(c.child), Place{parent, 0}).Strength
		if best < 0.6 {
			t.Errorf("%s matches %s by only %.2f", c.child, c.parent, best)
		}
		for other := range n.tables {
			if strength := n.Match(at(c.child), Place{other, 0}).Strength; other != parent && strength >= best {
				t.Errorf("%s matches table %d by %.2f, and %s by %.2f", c.child, other, strength, c.parent, best)
			}
		}
	}
}

func TestNamesThatPointNowhere(t *testing.T) {
	for _, c := range []struct{ schema, child, key string }{
		{"t1: c1 c2; t2: c1 c2; t3: c1 c3", "t1.c1", "t2.c1"},
		{"pets: id; owners: id", "pets.id", "owners.id"},
		{"phone_types: id; rates: id tax_type; phones: id phone_type_id", "rates.tax_type", "phone_types.id"},
		{"customers: id; orders: id customer_type_id", "orders.customer_type_id", "customers.id"},
		{"pages: page_id page_number; books: book_id", "pages.page_number", "pages.page_id"},
	} {
		if n, at := read(c.schema); n.Match(at(c.child), at(c.key)).Strength > 0.5 {
			t.Errorf("%s matches %s by %.2f", c.child, c.key, n.Match(at(c.child), at(c.key)).Strength)
		}
	}
}

func TestTopicsLinkNamesThatShareNoWord(t *testing.T) {
	n, at := read("bowlers: id first_name; lanes: id; airports: id; teams: id captain_id")
	for table, want := range map[string][2]bool{"bowlers": {true, false}, "lanes": {false, false}, "airports": {false, true}} {
		if same, different := n.Topics(at("teams.captain_id"), at(table+".").Table); [2]bool{same, different} != want {
			t.Errorf("captain_id and %s: same is %v and different %v", table, same, different)
		}
	}
}

func TestAnyNamesGiveAStrengthFromZeroToOne(t *testing.T) {
	pieces := []string{"", "id", "ID", "_", "s", "a", "by", "key", "1", "é", "\u0301", "客", "\xff", " ", "user", "Order", "tbl", "no"}
	r := rand.New(rand.NewPCG(1, 2))
	name := func() (s string) {
		for range r.IntN(5) {
			s += pieces[r.IntN(len(pieces))]
		}
		return s
	}
	for range 2000 {
		tables := make([]Table, 1+r.IntN(4))
		var places []Place
		for i := range tables {
			tables[i].Name = name()
			prefix := name()
			for c := range r.IntN(6) {
				tables[i].Columns, places = append(tables[i].Columns, prefix+name()), append(places, Place{i, c})
			}
		}
		n := Read(tables)
		for _, a := range places {
			b := places[r.IntN(len(places))]
			for _, x := range []float64{n.Match(a, b).Strength, n.MatchPart(a, b), n.MatchValue(name(), b.Table), n.Kinship(a.Table, b.Table), n.Owns(a), n.Claimed(a)} {
				if !(x >= 0 && x <= 1) {
					t.Fatalf("%v for %v and %v in %q", x, a, b, tables)
				}
			}
		}
	}
}
