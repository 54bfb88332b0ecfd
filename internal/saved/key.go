// Package saved reads the keys of an earlier search, in any form that gbkmv or DuckDB writes of its rows, and finds
// their tables and columns in today's data. Every later release must read what this one does.
package saved

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/side"
)

// The decisions.
const (
	Accepted = "accepted"
	Rejected = "rejected"
)

// A Key is one row of a result. Several columns are joined with +.
type Key struct {
	FromTable, FromColumns, ToTable, ToColumns string
	// Orphans is how many the key may have. Where the row does not say it is -1, and the key must keep its Containment.
	Orphans     int64
	Containment float64
	Duplicates  int64
	Match       string
	Score       float64
	// JoinCondition is empty where the row does not say.
	JoinCondition string
	Baseline

	// Decision is Accepted, Rejected or empty.
	Decision   string
	IsRunnerUp bool
	// FromNames and ToNames are nil unless the row has its columns as lists.
	FromNames, ToNames []string
	// Only a whole schema in JSON has these. Query pairs the child's rows with the parent's.
	Query              string
	Nullable, OneToOne bool
}

// A Baseline is what a row says of its tables, for a later load to be held against. Rows of early releases and those
// written by hand have the zero value.
type Baseline struct {
	FromFullName, ToFullName string
	// Rows counts the child's. The other counts mean nothing if it is 0. OrphanRows is -1 if they were not counted.
	Rows, Distinct, NullRows, NoParentRows, OrphanRows int64
	// Grain is the columns that identify a row of the child. Where none do, RepeatColumns come nearest, and
	// RepeatedRows counts the rows that equal an earlier one in those.
	Grain, RepeatColumns string
	RepeatedRows         int64
	// OtherTables are full names of tables that the search saw, joined with +.
	OtherTables string
}

// Stands reports whether the key belongs to the schema: it was accepted, or chosen and not rejected.
func (k *Key) Stands() bool { return k.Decision == Accepted || k.Decision == "" && !k.IsRunnerUp }

// String spells the key as orders.customer_id -> customers.id.
func (k *Key) String() string {
	return k.FromTable + "." + k.FromColumns + " -> " + k.ToTable + "." + k.ToColumns
}

// A row has the cells of a key by their headings. A cell is nil, a list, or a value that is read by its text.
type row map[string]any

var neededHeadings = []string{"from_table", "from_columns", "to_table", "to_columns"}

func (r row) text(heading string) string { return strings.TrimSpace(aside.Text(r[heading])) }

// number allows the decimal comma of a spreadsheet.
func (r row) number(heading string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(r.text(heading), ",", ".", 1), 64)
}

// joined returns a cell of names with + between them, and the names themselves if it is a list.
func (r row) joined(heading string) (string, []string) {
	items, isList := r[heading].([]any)
	if !isList {
		return aside.Text(r[heading]), nil
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = aside.Text(item)
	}
	return strings.Join(names, "+"), names
}

func (r row) key() (k Key, err error) {
	r.parseLists()
	k.FromTable = aside.Text(r["from_table"])
	k.ToTable = aside.Text(r["to_table"])
	k.FromColumns, k.FromNames = r.joined("from_columns")
	k.ToColumns, k.ToNames = r.joined("to_columns")
	for i, cell := range []string{k.FromTable, k.FromColumns, k.ToTable, k.ToColumns} {
		if cell == "" {
			return k, fmt.Errorf("%s is empty", neededHeadings[i])
		}
	}
	k.Decision = strings.ToLower(r.text("decision"))
	if k.Decision != "" && k.Decision != Accepted && k.Decision != Rejected {
		return k, fmt.Errorf("decision must be %s, %s or empty, not %q", Accepted, Rejected, r.text("decision"))
	}
	k.IsRunnerUp = strings.EqualFold(r.text("is_chosen"), "false")
	k.Match = r.text("match_rule")
	if _, err := side.ParseRule(k.Match); err != nil {
		return k, err
	}
	k.JoinCondition = r.text("join_sql")
	k.Score = 1
	if score, err := r.number("score"); err == nil && score >= 0 && score <= 1 {
		k.Score = score
	}
	if err := r.readBaseline(&k.Baseline); err != nil {
		return k, err
	}
	k.Duplicates, err = r.count("duplicates")
	if err != nil {
		return k, err
	}
	return k, r.readOrphans(&k)
}

// count gives 0 for an empty cell. It allows 3.0, which is how pandas writes a column of counts that has a NULL.
func (r row) count(heading string) (int64, error) {
	if r.text(heading) == "" {
		return 0, nil
	}
	n, err := strconv.ParseFloat(r.text(heading), 64)
	if err != nil || n < 0 || n != math.Trunc(n) || n > 1<<62 {
		return 0, fmt.Errorf("%s must be a count, not %q", heading, r.text(heading))
	}
	return int64(n), nil
}

func (r row) readBaseline(b *Baseline) (err error) {
	b.FromFullName = Unescaped(aside.Text(r["from_full_name"]))
	b.ToFullName = Unescaped(aside.Text(r["to_full_name"]))
	b.Grain, _ = r.joined("from_grain")
	b.RepeatColumns, _ = r.joined("repeat_columns")
	b.OtherTables, _ = r.joined("other_tables")
	b.OtherTables = Unescaped(b.OtherTables)
	counts := []struct {
		heading string
		field   *int64
	}{
		{"from_rows", &b.Rows}, {"from_distinct", &b.Distinct}, {"null_rows", &b.NullRows}, {"no_parent_rows", &b.NoParentRows},
		{"orphan_rows", &b.OrphanRows}, {"repeated_rows", &b.RepeatedRows},
	}
	for _, c := range counts {
		*c.field, err = r.count(c.heading)
		if err != nil || b.Rows == 0 {
			return err
		}
	}
	if r.text("orphan_rows") == "" {
		b.OrphanRows = -1
	}
	return nil
}

func (r row) readOrphans(k *Key) (err error) {
	text := strings.Replace(r.text("containment"), ",", ".", 1)
	if r.text("orphans") != "" || text == "" {
		k.Orphans, err = r.count("orphans")
		return err
	}
	k.Containment, err = r.number("containment")
	if err != nil || !(k.Containment >= 0 && k.Containment <= 1) {
		return fmt.Errorf("containment must be from 0 to 1, not %q", text)
	}
	if k.Containment < 1 {
		// The figure may have been rounded up, by as much as half of its last digit.
		_, digits, _ := strings.Cut(text, ".")
		k.Orphans = -1
		k.Containment -= 0.5 * math.Pow10(-min(max(len(digits), 3), 12))
	}
	return nil
}
