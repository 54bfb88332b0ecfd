package schemagen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Star makes the tables of a report: a calendar, a few dimensions and the facts that refer to them. Beside the keys
// stand the counts, flags and row numbers that lie among small ids by chance.
func Star(seed uint64) *Database {
	s := &star{Database: &Database{random: rand.New(rand.NewPCG(seed, 7)), taken: map[string]bool{}}}
	affixes := [][2]string{{"dim_", "fact_"}, {"", ""}, {"d_", "f_"}, {"", ""}, {"dim_", "fct_"}}[seed%5]
	s.marker = s.pick([]string{"_id", "_id", "_key", "_code", "_seq", "_no"})
	s.addCalendar(affixes[0] + s.pick([]string{"date", "calendar", "period", "time", "kalender", "fecha"}))
	var dimensions []*table
	order := s.random.Perm(len(nouns))
	for _, i := range order[:2+s.random.IntN(4)] {
		dimensions = append(dimensions, s.dimension(affixes[0], nouns[i]))
	}
	for _, i := range order[8 : 9+s.random.IntN(3)] {
		s.facts(affixes[1]+nouns[i], dimensions)
	}
	if s.chance(0.5) {
		s.shareAttribute(dimensions[:2])
	}
	if s.chance(0.6) {
		s.figuresAbout(dimensions[0])
	}
	if s.chance(0.4) {
		s.tenantHierarchy(nouns[order[12]], dimensions[1])
	}
	return s.Database
}

type star struct {
	*Database
	marker   string
	calendar *table
	days     int
}

func (s *star) day(n int, layout string) string {
	return time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC).Format(layout)
}

// addCalendar has the date as its last key. A number may stand before it.
func (s *star) addCalendar(name string) {
	s.calendar = s.newTable(name)
	s.days = s.size(200, 1500)
	add := func(name, layout string) {
		s.calendar.add(name, s.days, func(row int) string { return s.day(row, layout) })
	}
	if s.chance(0.4) {
		add("date_key", "20060102")
	}
	add(s.pick([]string{"date", "date_day", "full_date", "day", "datum"}), time.DateOnly)
	add("year", "2006")
	add("month", "1")
	add("weekday", "Monday")
}

// dimension may have a row number before the identifier that others use.
func (s *star) dimension(prefix, noun string) *table {
	t := s.newTable(prefix + noun)
	rows := s.size(3, 300)
	first := 1
	layout := "%d"
	if s.chance(0.3) {
		t.add("id", rows, func(row int) string { return strconv.Itoa(row + 1) })
		first = s.size(100, 9000)
	}
	if s.chance(0.3) {
		layout = strings.ToUpper(noun[:2]) + "%04d"
	}
	t.add(noun+s.marker, rows, func(row int) string { return fmt.Sprintf(layout, first+row) })
	t.add(noun+"_name", rows, func(row int) string { return fmt.Sprint(noun, " ", row*7919%1000, " of ", row) })
	if s.chance(0.5) {
		t.add(s.pick([]string{"birth_date", "opened", "start_date", "updated_at"}), rows, func(int) string { return s.day(s.random.IntN(s.days), time.DateOnly) })
	}
	s.addLookalike(t)
	return t
}

// identifier returns the place of the column that others refer to.
func (s *star) identifier(dimension *table) int {
	if dimension.header[0] == "id" {
		return 1
	}
	return 0
}

func (s *star) facts(name string, dimensions []*table) {
	t := s.newTable(name)
	rows := s.size(200, 3000)
	t.add(s.pick([]string{"id", "id", "row_number", "index", "line"}), rows, func(row int) string { return strconv.Itoa(row + 1) })
	s.addDate(t)
	if s.chance(0.3) {
		dimensions = nil // the calendar is its only parent
	}
	for i, dimension := range dimensions {
		if i > 0 && s.chance(0.3) {
			continue
		}
		at := s.identifier(dimension)
		power := 1 + s.random.Float64()
		t.add(dimension.header[at], rows, func(int) string { return dimension.columns[at][s.skewed(dimension.rows(), power)] })
		s.Keys = append(s.Keys, Key{t.plural(), dimension.header[at], dimension.plural(), dimension.header[at]})
	}
	t.add("amount", rows, func(int) string { return fmt.Sprintf("%.2f", 500*s.random.Float64()) })
	s.addLookalike(t)
	s.addLookalike(t)
	if s.chance(0.4) {
		t.add(s.pick([]string{"loaded_at", "modified", "updated_at"}), rows, func(int) string { return s.day(s.random.IntN(s.days), time.DateOnly) })
	}
	if t.header[0] == "id" && s.chance(0.8) {
		s.linesOf(t)
	}
}

// linesOf adds the details of some facts, which have no date of their own.
func (s *star) linesOf(facts *table) {
	t := s.newTable(facts.name + "_line")
	column := facts.name[strings.Index(facts.name, "_")+1:] + "_id"
	t.add(column, 2*facts.rows(), func(int) string { return strconv.Itoa(1 + s.random.IntN(facts.rows())) })
	t.add("amount", t.rows(), func(int) string { return fmt.Sprintf("%.2f", 500*s.random.Float64()) })
	s.Keys = append(s.Keys, Key{t.plural(), column, facts.plural(), "id"})
}

// addDate gives the facts their day: as a date, with a time of day, or as a number.
func (s *star) addDate(t *table) {
	name := s.pick([]string{"order_date", "date", "day", "booked_on", "event_date", "datum", "sold", "ordered_at", "posted", "fecha_venta"})
	layout := time.DateOnly
	key := slices.Index(s.calendar.header, "year") - 1
	switch {
	case s.chance(0.3):
		layout = "2006-01-02 "
	case key == 1 && s.chance(0.5):
		name += "_key"
		layout = "20060102"
		key = 0
	case key == 0 && s.chance(0.15):
		layout = "20060102"
	}
	first := s.random.IntN(s.days / 2)
	span := s.size(10, float64(s.days/2))
	t.add(name, t.rows(), func(int) string {
		day := s.day(first+s.random.IntN(span), layout)
		if strings.HasSuffix(day, " ") {
			day += fmt.Sprintf("%02d:%02d:00", 1+s.random.IntN(23), s.random.IntN(60))
		}
		return day
	})
	s.Keys = append(s.Keys, Key{t.plural(), name, s.calendar.plural(), s.calendar.header[key]})
}

// addLookalike adds a count or a flag, which may be named after a table.
func (s *star) addLookalike(t *table) {
	other := s.tables[s.random.IntN(len(s.tables))]
	noun := other.plural()[strings.Index(other.name, "_")+1:]
	most := s.size(3, 12)
	name := s.pick([]string{"number_of_" + noun, "n_" + noun, "total_" + noun, "active_" + noun, "new_" + noun, noun + "_count", "quantity", "rating"})
	if s.chance(0.4) {
		name = s.pick([]string{"is_enabled", "active", "has_" + noun, "returned"})
		most = 2
	}
	least := 1
	if most == 2 || s.chance(0.3) {
		least = 0
	}
	t.add(name, t.rows(), func(int) string { return strconv.Itoa(least + s.skewed(most, 2)) })
}

// shareAttribute gives some tables a column with the same values, which in the largest is unique by accident.
func (s *star) shareAttribute(tables []*table) {
	name := s.pick([]string{"postal_code", "phone", "owner_id", "street", "batch_code"})
	most := slices.MaxFunc(tables, func(a, b *table) int { return a.rows() - b.rows() }).rows()
	for _, t := range tables {
		t.add(name, t.rows(), func(row int) string {
			if t.rows() < most {
				row = s.random.IntN(most)
			}
			return fmt.Sprintf("K%d", 10007+row*7919%80021)
		})
	}
}

// figuresAbout adds a table with one row for each of a dimension's.
func (s *star) figuresAbout(dimension *table) {
	at := s.identifier(dimension)
	noun := strings.TrimSuffix(dimension.header[at], s.marker)
	t := s.newTable(s.pick([]string{noun + "_target", noun + "_score", "budget", "forecast"}))
	t.add(dimension.header[at], dimension.rows(), func(row int) string { return dimension.columns[at][row] })
	for _, name := range []string{"amount", "share"} {
		t.add(name, t.rows(), func(int) string { return fmt.Sprintf("%.2f", 500*s.random.Float64()) })
	}
	s.addLookalike(t)
	s.Keys = append(s.Keys, Key{t.plural(), t.header[0], dimension.plural(), t.header[0]})
}

// tenantHierarchy adds a tree for each of a few tenants, whose ids all start at 1.
func (s *star) tenantHierarchy(noun string, tenants *table) {
	at := s.identifier(tenants)
	var rows [][3]string
	for _, tenant := range tenants.columns[at][:min(tenants.rows(), 2+s.random.IntN(6))] {
		for id := range s.size(10, 60) {
			row := [3]string{strconv.Itoa(id + 1), tenant, ""}
			if id > 0 {
				row[2] = strconv.Itoa(1 + s.random.IntN(id))
			}
			rows = append(rows, row)
		}
	}
	t := s.newTable(noun)
	for i, name := range []string{"id", tenants.header[at], "parent_id"} {
		t.add(name, len(rows), func(row int) string { return rows[row][i] })
	}
	t.add("label", len(rows), func(row int) string { return fmt.Sprint(noun, " ", row%17) })
	tenant := t.header[1]
	s.Keys = append(s.Keys, Key{t.plural(), tenant, tenants.plural(), tenant}, Key{t.plural(), "parent_id+" + tenant, t.plural(), "id+" + tenant})
}
