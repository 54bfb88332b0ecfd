// Package match pairs each row of one table with the rows of another that are most like it. It reads both into memory,
// and ranks the records with package rank.
package match

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/tokens"
)

// Options say what to match. The zero value is the default.
type Options struct {
	Column       string  `option:"column" help:"the 'column' of text or lists in both tables (default: text, elements, or the only such)"`
	QueryColumn  string  `option:"query_column" help:"that 'column' in the queries, if it has another name there"`
	RecordColumn string  `option:"record_column" help:"that 'column' in the records"`
	Key          string  `option:"key" help:"the 'column' that identifies a row in both tables (default: row numbers, from 1)"`
	QueryKey     string  `option:"query_key" help:"that 'column' in the queries only"`
	RecordKey    string  `option:"record_key" help:"that 'column' in the records only"`
	Within       string  `option:"within" help:"match only rows that agree on this 'column'"`
	Top          int     `option:"top" default:"1" least:"1" help:"the most matches to list for each query"`
	Threshold    float64 `option:"threshold" default:"0" least:"0" most:"1" help:"the least score of a match"`
	Tokens       string  `option:"tokens" help:"the 'rule' that splits text: mixed, words or ngrams, with a length if wanted, as in words:2 (default: mixed)"`
	Score        string  `option:"score" help:"the 'measure' that ranks: weighted, in which rare elements count more, or containment (default: weighted)"`
}

// A Choice is the columns that the options name in one of the tables. Each may be empty.
type Choice struct{ Column, Key, Within string }

// Choices returns the choices for the queries and for the records.
func (o *Options) Choices() [2]Choice {
	return [2]Choice{
		{cmp.Or(o.QueryColumn, o.Column), cmp.Or(o.QueryKey, o.Key), o.Within},
		{cmp.Or(o.RecordColumn, o.Column), cmp.Or(o.RecordKey, o.Key), o.Within},
	}
}

// Check finds the mistakes that show without a table.
func (o *Options) Check(spell message.Spelling) error {
	_, _, err := o.parse(spell)
	return err
}

func (o *Options) parse(spell message.Spelling) (rule tokens.Rule, score rank.Score, err error) {
	err = frontend.Check(o, spell)
	if err == nil && o.Tokens != "" {
		rule, err = tokens.Parse(o.Tokens)
	}
	if err == nil {
		score, err = rank.ParseScore(cmp.Or(o.Score, "weighted"))
	}
	return rule, score, err
}

// absent is the position of a column that is not wanted.
const absent = -1

// A layout is where one table has the columns of a Choice.
type layout struct {
	table               *source.Table
	column, key, within int
}

// locate finds the columns. With none chosen for the text, it takes the name that was chosen for the other table.
func locate(set *source.Set, c Choice, other string, spell message.Spelling) (l layout, err error) {
	l.table, c.Column, err = pickTable(set, c.Column, spell)
	if err != nil {
		return l, err
	}
	find := func(name string) (int, error) {
		if name == "" {
			return absent, nil
		}
		return indexing.FindColumn(l.table, name)
	}
	l.key, err = find(c.Key)
	if err != nil {
		return l, fmt.Errorf("%w (%s and %s name the key of one table only)", err, spell.Of("QueryKey"), spell.Of("RecordKey"))
	}
	l.within, err = find(c.Within)
	if err != nil {
		return l, err
	}
	l.column, err = find(c.Column)
	if err != nil || l.column != absent {
		return l, err
	}
	for _, name := range []string{other, "text", "elements"} {
		l.column, err = find(name)
		if err == nil && l.column != absent {
			return l, nil
		}
	}
	return l, l.guessColumn(spell)
}

// pickTable returns the set's only table, or the one whose name begins the column's.
func pickTable(set *source.Set, column string, spell message.Spelling) (*source.Table, string, error) {
	var names []string
	for _, table := range set.Tables {
		if len(set.Tables) == 1 {
			return table, column, nil
		}
		rest, ok := strings.CutPrefix(column, table.Name+".")
		if ok {
			return table, rest, nil
		}
		names = append(names, table.Name)
	}
	const shown = 10
	if len(names) > shown {
		names = append(names[:shown], "…")
	}
	return nil, "", fmt.Errorf("a source has %d tables (%s), and one is needed; name the column as TABLE.COLUMN, or choose with %s",
		len(set.Tables), strings.Join(names, ", "), spell.Of("Include"))
}

// guessColumn takes the only list, or else the only text, among the columns that have no other use.
func (l *layout) guessColumn(spell message.Spelling) error {
	var lists, texts []int
	var names []string
	for i, c := range l.table.Columns {
		switch {
		case i == l.key || i == l.within:
			continue
		case c.IsList():
			lists = append(lists, i)
		case c.Type == "VARCHAR":
			texts = append(texts, i)
		default:
			continue
		}
		names = append(names, c.Name)
	}
	for _, candidates := range [][]int{lists, texts} {
		if len(candidates) == 1 {
			l.column = candidates[0]
			return nil
		}
	}
	if len(names) == 0 {
		return fmt.Errorf("%s has no column of text or lists to match; name one with %s", l.table.Path, spell.Of("Column"))
	}
	return fmt.Errorf("cannot tell which column of %s to match (%s); name it with %s", l.table.Path, strings.Join(names, ", "), spell.Of("Column"))
}

// keyType returns the SQL type of the table's keys.
func (l *layout) keyType() string {
	if l.key == absent {
		return "BIGINT"
	}
	name := l.table.Columns[l.key].Type
	if strings.HasPrefix(name, "ENUM") {
		return "VARCHAR"
	}
	return name
}

// positions lists the columns to scan: the text or list, and then the key and the group if they are wanted.
func (l *layout) positions() []int {
	positions := slices.DeleteFunc([]int{l.column, l.key, l.within}, func(position int) bool { return position == absent })
	c := l.table.Columns[l.column]
	if c.Type != "VARCHAR" && !c.IsList() {
		positions[0] = source.Written(l.column)
	}
	return positions
}
