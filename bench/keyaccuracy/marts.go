package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// modelled is the kind of copy that has dimensions and facts, made from the tables of a tidy database.
const modelled = "with marts"

// unseen starts the names of a layer that the user was not given.
const unseen = "?"

func isUnseen(name string) bool { return strings.HasPrefix(name, unseen) }

var modellings = []layering{
	{source: "raw_%s", copy: "stg_%s", dimension: "dim_%s", fact: "fct_%s", sum: "rpt_%s", backup: "snap_%s", step: "int_%s"},
	{source: "%s", copy: "stg_app__%s", dimension: "dim_%s", fact: "fact_%s", sum: "%s", backup: "%s_snapshot", step: "int_%s_enriched"},
	{source: "bronze/%s", copy: "silver/%s", dimension: "gold/%s", fact: "gold/%s", sum: "gold/%s", backup: "bronze/%s_bak"},
	{source: "%s", copy: "?copy %s", dimension: "Dim_%s", fact: "Fact_%s", sum: "Agg_%s", backup: "?backup %s"},
	{source: "?source %s", copy: "stg_%s", dimension: "%s", fact: "%s", sum: "%s", backup: "?backup %s", step: "int_%s_joined"},
	{source: "?source %s", copy: "?copy %s", dimension: "d_%s", fact: "f_%s", sum: "%s", backup: "?backup %s"},
	{source: "crm_%s", copy: "prep_%s", dimension: "%s_dim", fact: "%s_fact", sum: "%s_report", backup: "?backup %s"},
	{source: "quelle/%s", copy: "?copy %s", dimension: "lager/%s", fact: "lager/%s", sum: "lager/%s", backup: "?backup %s"},
	{source: "?source %s", copy: "?copy %s", dimension: "%s", fact: "%s", sum: "%s", backup: "?backup %s"},
}

// hasDimensions reports whether a database is a star already.
func (d *database) hasDimensions() bool {
	return slices.ContainsFunc(d.files(), func(file string) bool { return wordsOf(tableOf(file))[0] == "dim" })
}

// A mart is a dimension or a table of facts. Its query joins others to the staged table, which it calls t.
type mart struct {
	table, name string
	isFact      bool
	// id is the column by which the staged table is referred to, if any, and key the one by which the mart is.
	id, key      string
	names, items []string
	joins        []string
}

// A modeller makes the marts of one warehouse, all in one manner.
type modeller struct {
	*warehouse
	marts map[string]*mart
	// references are the tidy keys of one column, by their child's table.
	references map[string][]schemagen.Key
	// surrogate makes a dimension's key from its id, or is empty where the id serves. surrogateName names it.
	surrogate, surrogateName string
	// renames says that the marts have a vocabulary of their own.
	renames bool
	dayKey  string
	dated   []string // a query of each column of days that refers to the calendar
}

func (w *warehouse) pick(forms ...string) string { return forms[w.random.IntN(len(forms))] }

func singular(table string) string {
	name := strings.Join(wordsOf(table), "_")
	if stem, ok := strings.CutSuffix(name, "ies"); ok {
		return stem + "y"
	}
	return strings.TrimSuffix(name, "s")
}

// addMarts makes facts of the tables that record events, and dimensions of those that they refer to.
func (w *warehouse) addMarts(ctx context.Context, db *capi.Database) error {
	m := &modeller{
		warehouse: w, marts: map[string]*mart{}, references: map[string][]schemagen.Key{},
		surrogate:     w.pick("", "", "md5(%s::VARCHAR)", "md5(%s::VARCHAR)", "row_number() OVER (ORDER BY %s)", "row_number() OVER (ORDER BY hash(%s))"),
		surrogateName: w.pick("%s_key", "%s_key", "%s_sk", "sk_%s", "dim_%s_id"),
		dayKey:        w.pick("%s", "strftime(%s, '%%Y%%m%%d')::INTEGER"),
	}
	m.renames = w.random.IntN(4) == 0
	m.chooseMarts()
	tables := slices.Sorted(maps.Keys(m.marts))
	for _, table := range tables {
		if err := m.build(ctx, db, m.marts[table]); err != nil {
			return err
		}
	}
	m.addCalendar()
	m.addSummaries()
	m.addSteps()
	return nil
}

func (m *modeller) chooseMarts() {
	ids := map[string]string{}
	for _, k := range m.tidy.keys {
		staged := m.renamed(k)
		if !strings.Contains(k.FromColumns, "+") && (ids[k.ToTable] == "" || ids[k.ToTable] == staged.ToColumns) {
			ids[k.ToTable] = staged.ToColumns
			m.references[k.FromTable] = append(m.references[k.FromTable], k)
		}
	}
	tables := slices.Sorted(maps.Keys(m.staged))
	for _, table := range tables {
		references := len(m.references[table])
		isDated := m.firstDate(table) != ""
		if ids[table] == "" && (references > 1 || references == 1 && isDated) || references > 1 && isDated && m.staged[table].rows >= 200 {
			m.marts[table] = &mart{table: table, name: fmt.Sprintf(m.fact, m.title(table)), isFact: true, id: ids[table], key: ids[table]}
		}
	}
	for _, table := range tables {
		for _, k := range m.references[table] {
			if child := m.marts[table]; m.marts[k.ToTable] == nil && (child != nil && child.isFact || m.random.IntN(3) == 0) {
				dimension := &mart{table: k.ToTable, name: fmt.Sprintf(m.dimension, m.title(k.ToTable)), id: ids[k.ToTable], key: ids[k.ToTable]}
				if m.surrogate != "" {
					dimension.key = fmt.Sprintf(m.surrogateName, singular(m.title(k.ToTable)))
				}
				m.marts[k.ToTable] = dimension
			}
		}
	}
}

// title is what the marts call a table.
func (m *modeller) title(table string) string {
	if m.renames {
		return mapWords(wordsOf(table), translate)
	}
	return table
}

func (m *modeller) firstDate(table string) string {
	t := m.staged[table]
	at := slices.IndexFunc(t.columns, func(c string) bool { return t.types[c] == "DATE" || t.types[c] == "TIMESTAMP" })
	if at < 0 || strings.Contains(strings.ToLower(t.columns[at]), "update") {
		return ""
	}
	return t.columns[at]
}

func (m *modeller) stagedRows(table string) string {
	return "(" + m.queries[fmt.Sprintf(m.copy, table)] + ")"
}

// add reports whether the mart had no column of that name yet.
func (t *mart) add(name, item string) bool {
	if slices.ContainsFunc(t.names, func(other string) bool { return strings.EqualFold(name, other) }) {
		return false
	}
	t.names = append(t.names, name)
	t.items = append(t.items, item+" AS "+quote.Name(name))
	return true
}

// join gives the alias of some rows whose id is the value.
func (t *mart) join(rows, id, value string) string {
	alias := fmt.Sprint("j", len(t.joins))
	t.joins = append(t.joins, fmt.Sprintf("LEFT JOIN %s %s ON %[2]s.%s::VARCHAR = %s::VARCHAR", rows, alias, quote.Name(id), value))
	return alias
}

// keyOf gives the key that a mart has for an id.
func (m *modeller) keyOf(from, to *mart, id string) string {
	if to.key == to.id {
		return id
	}
	ids := fmt.Sprintf("(SELECT id, %s AS key FROM (SELECT DISTINCT %s AS id FROM %s))", fmt.Sprintf(m.surrogate, "id"), quote.Name(to.id), m.stagedRows(to.table))
	return from.join(ids, "id", id) + ".key"
}

func (m *modeller) build(ctx context.Context, db *capi.Database, t *mart) error {
	if t.key != t.id {
		t.add(t.key, m.keyOf(t, t, "t."+quote.Name(t.id)))
	} else if t.isFact && t.id == "" && strings.HasPrefix(m.surrogate, "md5") {
		t.add(fmt.Sprintf(m.surrogateName, singular(t.table)), "md5(t::VARCHAR)")
	}
	for i, column := range m.staged[t.table].columns {
		value := "t." + quote.Name(column)
		at := slices.IndexFunc(m.references[t.table], m.startsAt(column))
		switch {
		case column == t.id:
			t.add(column, value)
			m.leaveOpen(t, column)
		case at >= 0:
			m.follow(t, m.references[t.table][at], value, true)
		case i == 0 || m.random.IntN(4) > 0:
			t.add(column, value)
			m.leaveOpen(t, column)
		}
	}
	if err := m.addDay(ctx, db, t); err != nil {
		return err
	}
	m.queries[t.name] = t.query(m.stagedRows(t.table))
	return nil
}

// follow writes a reference as the marts have it. A fact takes over the references of the fact that it belongs to, and
// a dimension the labels of its parents.
func (m *modeller) follow(t *mart, tidy schemagen.Key, value string, goesOn bool) {
	k := m.renamed(tidy)
	parent := m.marts[k.ToTable]
	if goesOn && k.ToTable != t.table && (parent == nil || parent.isFact) {
		alias := t.join(m.stagedRows(k.ToTable), k.ToColumns, value)
		defer m.carry(t, k, alias)
	}
	switch {
	case parent != nil:
		name := k.FromColumns
		if parent.key != parent.id {
			name = fmt.Sprintf(m.surrogateName, strings.Join(slices.DeleteFunc(wordsOf(name), func(word string) bool { return word == "id" }), "_"))
		}
		if m.renames && !slices.Contains(t.names, parent.key) && parent != t {
			name = parent.key
		}
		if t.add(name, m.keyOf(t, parent, value)) {
			m.made.keys = append(m.made.keys, schemagen.Key{FromTable: t.name, FromColumns: name, ToTable: parent.name, ToColumns: parent.key})
		}
	case m.random.IntN(2) == 0 && t.add(k.FromColumns, value):
		m.made.keys = append(m.made.keys, m.upstream(t, k.FromColumns, tidy))
	}
}

func (m *modeller) carry(t *mart, k schemagen.Key, alias string) {
	if m.marts[k.ToTable] != nil {
		for _, next := range m.references[k.ToTable] {
			m.follow(t, next, alias+"."+quote.Name(m.renamed(next).FromColumns), false)
		}
		return
	}
	parent := m.staged[k.ToTable]
	at := slices.IndexFunc(parent.columns, func(c string) bool { return parent.types[c] == "VARCHAR" && c != k.ToColumns })
	if at >= 0 {
		t.add(singular(k.ToTable)+"_"+wordsOf(parent.columns[at])[len(wordsOf(parent.columns[at]))-1], alias+"."+quote.Name(parent.columns[at]))
	}
}

// upstream is a key from a mart's column to the nearest layer before the marts that the user has.
func (m *modeller) upstream(t *mart, column string, tidy schemagen.Key) schemagen.Key {
	k := m.key(m.renamed(tidy), m.copy, m.copy)
	if isUnseen(m.copy) {
		k = m.key(tidy, m.source, m.source)
	}
	k.FromTable = t.name
	k.FromColumns = column
	return k
}

// leaveOpen counts neither way the references of a column that the modeller carried over without following them.
func (m *modeller) leaveOpen(t *mart, column string) {
	m.eachKeyOf(t.table, func(_ *[]schemagen.Key, tidy schemagen.Key) {
		k := m.renamed(tidy)
		if strings.Split(k.FromColumns, "+")[0] != column {
			return
		}
		m.made.unsupported = append(m.made.unsupported, m.upstream(t, k.FromColumns, tidy))
		if parent := m.marts[k.ToTable]; parent != nil {
			k.FromTable, k.ToTable = t.name, parent.name
			m.made.unsupported = append(m.made.unsupported, k)
		}
	})
}

func (m *modeller) calendar() string { return fmt.Sprintf(m.dimension, "dates") }

// addDay gives a fact a reference to the calendar, if its first date lies in recent decades. Its other dates count
// neither way.
func (m *modeller) addDay(ctx context.Context, db *capi.Database, t *mart) error {
	date := m.firstDate(t.table)
	if !t.isFact || date == "" {
		return nil
	}
	days := fmt.Sprintf("SELECT %s::DATE AS day FROM %s", quote.Name(date), m.stagedRows(t.table))
	rows, err := db.Query(ctx, "SELECT count(DISTINCT day) > 5 AND min(year(day)) > 1990 AND max(year(day)) < 2030 FROM ("+days+")")
	if err != nil || rows[0][0] != true {
		return err
	}
	m.dated = append(m.dated, days)
	name := strings.Join(wordsOf(date), "_") + "_key"
	t.add(name, fmt.Sprintf(m.dayKey, "t."+quote.Name(date)+"::DATE"))
	m.made.keys = append(m.made.keys, schemagen.Key{FromTable: t.name, FromColumns: name, ToTable: m.calendar(), ToColumns: "date_key"})
	for _, other := range t.names {
		for _, day := range []string{"date_key", "full_date"} {
			m.made.unsupported = append(m.made.unsupported, schemagen.Key{FromTable: t.name, FromColumns: other, ToTable: m.calendar(), ToColumns: day})
		}
	}
	return nil
}

func (m *modeller) addCalendar() {
	if len(m.dated) == 0 {
		return
	}
	m.queries[m.calendar()] = fmt.Sprintf(`SELECT %s AS date_key, day AS full_date, year(day) AS year, month(day) AS month, dayname(day) AS day_name
		FROM (SELECT unnest(generate_series(date_trunc('year', min(day)), max(day) + 30, INTERVAL 1 DAY))::DATE AS day FROM (%s))`,
		fmt.Sprintf(m.dayKey, "day"), strings.Join(m.dated, " UNION ALL "))
}

// addSummaries counts the rows of a fact for each row of a dimension, of which it may keep a column or two.
func (m *modeller) addSummaries() {
	byName := map[string]*mart{}
	for _, t := range m.marts {
		byName[t.name] = t
	}
	made := 0
	for _, at := range m.random.Perm(len(m.made.keys)) {
		k := m.made.keys[at]
		from, to := byName[k.FromTable], byName[k.ToTable]
		if made == 2 || from == nil || to == nil || !from.isFact || to.isFact {
			continue
		}
		name := fmt.Sprintf(m.sum, fmt.Sprintf(m.pick("%s_%s_stats", "%s_%s", "%[2]s_by_%[1]s"), singular(m.title(to.table)), m.title(from.table)))
		kept := []string{"d." + quote.Name(to.key)}
		for _, column := range to.names[:min(len(to.names), 1+m.random.IntN(3))] {
			if m.staged[to.table].types[column] == "VARCHAR" && column != to.id && !strings.HasSuffix(strings.ToLower(column), "id") {
				kept = append(kept, "d."+quote.Name(column))
			}
		}
		m.queries[name] = fmt.Sprintf("SELECT %s, count(*) AS row_count, sum(hash(f) %% 1000) / 100 AS total FROM (%s) f JOIN (%s) d ON f.%s::VARCHAR = d.%s::VARCHAR GROUP BY ALL ORDER BY ALL",
			strings.Join(kept, ", "), m.queries[from.name], m.queries[to.name], quote.Name(k.FromColumns), quote.Name(to.key))
		m.made.keys = append(m.made.keys, schemagen.Key{FromTable: name, FromColumns: to.key, ToTable: to.name, ToColumns: to.key})
		made++
	}
}

// addSteps joins some staged tables with a parent, as on the way to a mart. Their references are those of the table.
func (m *modeller) addSteps() {
	for _, table := range slices.Sorted(maps.Keys(m.references)) {
		if m.step == "" || m.random.IntN(3) > 0 {
			continue
		}
		k := m.renamed(m.references[table][0])
		t := &mart{table: table, name: fmt.Sprintf(m.step, table)}
		for _, column := range m.staged[table].columns {
			t.add(column, "t."+quote.Name(column))
		}
		alias := t.join(m.stagedRows(k.ToTable), k.ToColumns, "t."+quote.Name(k.FromColumns))
		parent := m.staged[k.ToTable]
		for _, column := range parent.columns {
			if !isInteger(parent.types[column]) && column != k.ToColumns && !slices.ContainsFunc(m.references[k.ToTable], m.startsAt(column)) {
				t.add(column, alias+"."+quote.Name(column))
			}
		}
		m.queries[t.name] = t.query(m.stagedRows(table))
		m.eachKeyOf(table, func(list *[]schemagen.Key, k schemagen.Key) {
			*list = append(*list, m.key(m.renamed(k), m.step, m.copy))
		})
	}
}

// startsAt tests whether a tidy key is that of a staged column.
func (m *modeller) startsAt(column string) func(schemagen.Key) bool {
	return func(k schemagen.Key) bool { return m.renamed(k).FromColumns == column }
}

func (t *mart) query(staged string) string {
	return fmt.Sprintf("SELECT %s FROM %s t %s ORDER BY ALL", strings.Join(t.items, ", "), staged, strings.Join(t.joins, " "))
}
