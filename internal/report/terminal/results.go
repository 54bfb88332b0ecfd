package terminal

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// A score is shown in green from the first of these, and in yellow below the second.
const sureScore, doubtfulScore = 0.9, 0.7

// ViewOf picks the view for one of gbkmv's own results, by a column that no result tried before it has.
func ViewOf(columns []rows.Column) View {
	has := func(name string) bool {
		return slices.ContainsFunc(columns, func(c rows.Column) bool { return c.Name == name })
	}
	switch {
	case has("holds"):
		return Checks()
	case has("grain"):
		return Tables()
	case has("cardinality"):
		return Joins()
	case has("from_columns"):
		return Inclusions()
	case has("column_type"):
		return Profiles()
	case has("container"):
		return Pairs()
	case has("query_key"):
		return matchedRows()
	case has("containment") && has("score"):
		return scoredMatches()
	case has("containment"):
		return Matches()
	}
	return Everything(columns)
}

// Joins shows the columns of an index that a column can be joined to.
func Joins() View {
	here, err := os.Getwd()
	if err == nil {
		here += string(os.PathSeparator)
	}
	return View{silentWhenEmpty: true, fields: []field{
		{column{title: "join"}, columnLink},
		score, containment, bounds,
		{column{title: "kind", optional: true}, func(r record) cell { return r.cell("cardinality") }},
		reason,
		{column{title: "in", optional: true, alwaysUnder: true}, func(r record) cell {
			return cell{text: rows.Printable(strings.TrimPrefix(r.text("path"), here))}
		}},
	}}
}

// Checks shows saved keys, and whether each still holds.
func Checks() View {
	return View{fields: []field{
		{column{title: "key"}, columnLink},
		{column{title: "status"}, func(r record) cell {
			if r.get("holds") == true {
				return cell{text: "holds", style: Good}
			}
			return cell{text: "broken", style: Bad}
		}},
		orphanRows, partialContainment, duplicates,
		{column{title: "problem", role: roleProse, optional: true, untitledUnder: true}, func(r record) cell { return r.cell("problem") }},
	}}
}

// Inclusions shows columns and the columns that contain them.
func Inclusions() View {
	return View{fields: []field{
		{column{title: "column → container"}, columnLink},
		containment,
		figure("distinct", "from_distinct"), figure("of", "to_distinct"),
		bounds,
	}}
}

// Profiles shows columns under the names of their tables.
func Profiles() View {
	extreme := func(title, name string) field {
		shown := column{title: title, role: roleValue, staysWithPrevious: name == "max_value"}
		return field{shown, func(r record) cell { return r.cell(name) }}
	}
	minimum, maximum := extreme("min", "min_value"), extreme("max", "max_value")
	minimum.optional, maximum.optional = true, true
	return View{
		heading: func(r record) string { return rows.Printable(r.text("table_name")) },
		fields: []field{
			{column{title: "column"}, func(r record) cell { return r.cell("column_name") }},
			{column{title: "type", role: roleValue}, func(r record) cell { return r.cell("column_type").in(Faint) }},
			figure("rows", "row_count"), figure("nulls", "null_count"),
			{column{title: "distinct", role: roleNumber}, func(r record) cell { return estimate(r, "distinct_count") }},
			minimum, maximum,
		},
	}
}

// Matches shows the records of an index that a search found.
func Matches() View {
	return View{fields: []field{asItIs("key"), containment, figure("size", "size"), bounds}}
}

func scoredMatches() View {
	return View{fields: []field{asItIs("key"), containment, figure("size", "size"), score}}
}

// matchedRows shows the best records for each query.
func matchedRows() View {
	return View{fields: []field{asItIs("query_key"), asItIs("key"), score, containment}}
}

func asItIs(name string) field {
	return field{column{title: name}, func(r record) cell { return r.cell(name) }}
}

// Pairs shows the records of an index that are contained in others.
func Pairs() View {
	return View{fields: []field{
		{column{title: "query → container"}, func(r record) cell {
			return link(word{r.cell("query").text}, word{r.cell("container").text})
		}},
		containment, figure("size", "query_size"), figure("of", "size"), bounds,
	}}
}

var (
	score = field{column{title: "score", role: roleNumber}, func(r record) cell {
		value, _ := r.get("score").(float64)
		c := cell{text: fmt.Sprintf("%.3f", value)}
		if value >= sureScore {
			c.style = Good
		} else if value < doubtfulScore {
			c.style = Caution
		}
		return c
	}}

	reason = field{column{title: "reason", role: roleProse, optional: true, untitledUnder: true}, func(r record) cell { return r.cell("reason").in(Faint) }}

	containment = field{column{title: "containment", role: roleNumber}, func(r record) cell { return estimate(r, "containment") }}

	partialContainment = field{column{title: "containment", role: roleNumber, optional: true}, func(r record) cell {
		if r.get("containment") == 1.0 {
			return cell{}
		}
		return estimate(r, "containment")
	}}

	orphanRows, duplicates = fault("orphan rows", "orphan_rows"), fault("duplicates", "duplicates")

	bounds = field{column{title: "95% bounds", optional: true}, func(r record) cell {
		if r.get("is_exact") == true || r.get("lower") == nil {
			return cell{}
		}
		return cell{text: r.cell("lower").text + " to " + r.cell("upper").text, style: Faint}
	}}
)

func figure(title, name string) field {
	return field{column{title: title, role: roleNumber}, func(r record) cell { return r.cell(name) }}
}

// fault is a count that is shown only where it is not zero.
func fault(title, name string) field {
	return field{column{title: title, role: roleNumber, optional: true}, func(r record) cell {
		if r.get(name) == int64(0) {
			return cell{}
		}
		return r.cell(name).in(Caution)
	}}
}

// estimate marks a figure with ≈ unless its row is exact.
func estimate(r record, name string) cell {
	c := r.cell(name)
	if c.text != "" && r.get("is_exact") == false {
		c.text = "≈" + c.text
	}
	return c
}

func columnLink(r record) cell {
	from, _ := r.get("from_columns").([]string)
	to, _ := r.get("to_columns").([]string)
	return link(columnsOf(r.text("from_table"), from), columnsOf(r.text("to_table"), to))
}
