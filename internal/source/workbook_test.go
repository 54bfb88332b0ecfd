package source_test

import (
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestTablesOnASheet(t *testing.T) {
	type rows = map[string][]any
	beside := rows{"A1": {"id", "n", nil, "id", "name"}, "A2": {1, 5, nil, 7, "a"}, "A3": {2, 6, nil, 8, "b"}, "A4": {3, 7}}
	const two = "(id n) 1|5 / 2|6 / 3|7; %(id name) 7|a / 8|b"
	for name, c := range map[string]struct {
		rows          rows
		merged, named []string
		opts          source.Options
		want, warning string
	}{
		"merged cells": {
			rows:   rows{"A1": {"Sales"}, "A2": {"order", "line", "by"}, "A3": {10, 1, "x"}, "B4": {2}, "B5": {3, "y"}, "A6": {11, 1}, "B7": {2}},
			merged: []string{"A1:C1", "A3:A5", "C3:C4", "C5:C6"},
			want:   "t(order line by) 10|1|x / 10|2|x / 10|3|y / 11|1|y / ∅|2|∅", warning: "1 row above",
		},
		"named":           {rows: beside, named: []string{"A1:B4", "D1:E3"}, want: "A" + strings.Replace(two, "%", "D", 1)},
		"named, and more": {rows: beside, named: []string{"A1:B3", "D1:E3"}, want: "A(id n) 1|5 / 2|6; D(id name) 7|a / 8|b", warning: "passed over 2 cells outside"},
		"one wanted":      {rows: beside, named: []string{"A1:B4", "D1:E3"}, opts: source.Options{Include: []string{"D"}}, want: "D(id name) 7|a / 8|b"},
		"side by side":    {rows: beside, want: "Sheet1" + strings.Replace(two, "%", "Sheet1_2", 1), warning: "2 tables, in [A1:B4 D1:E3]"},
		"asked as one":    {rows: beside, opts: source.Options{Skip: new(0)}, want: "t(id n id_2 name) 1|5|7|a / 2|6|8|b / 3|7|∅|∅"},
		"stacked": {
			rows: rows{"A1": {"id", "n"}, "A2": {1, 5}, "A3": {2, 6}, "A4": {3, 7}, "A6": {"People"}, "A7": {"id", "name"}, "A8": {7, "a"}, "A9": {8, "b"}},
			want: "Sheet1" + strings.Replace(two, "%", "Sheet1_2", 1), warning: "2 tables, in [A1:B4 A6:B9]",
		},
		"a gap in one table": {
			rows: rows{"A1": {"a", "b", nil, "c", "d"}, "A2": {1, 2, nil, 3, 4}, "A3": {5, 6, nil, 7, 8}}, want: "t(a b c d) 1|2|3|4 / 5|6|7|8",
		},
	} {
		t.Run(name, func(t *testing.T) {
			write(t)
			book := excelize.NewFile()
			for cell, values := range c.rows {
				check(t, book.SetSheetRow("Sheet1", cell, &values))
			}
			for _, area := range c.merged {
				check(t, book.MergeCell("Sheet1", area[:2], area[3:]))
			}
			for _, area := range c.named {
				check(t, book.AddTable("Sheet1", &excelize.Table{Range: area, Name: area[:1]}))
			}
			check(t, book.SaveAs("t.xlsx"))
			o := open(t, c.opts, "t.xlsx")
			var tables []string
			for _, table := range o.Tables {
				tables = append(tables, table.Name+"("+namesOf(table)+") "+rowsOf(t, table))
			}
			equal(t, "tables", strings.Join(tables, "; "), c.want)
			o.wantWarning(t, c.warning)
		})
	}
}
