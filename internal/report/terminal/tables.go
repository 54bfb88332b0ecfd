package terminal

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// ArrangeTables readies tables for the view Tables. It orders them by layer, and shortens their reasons: the first
// phrase accounts for the kind, and where several tables have the same one it says no more than the kind does.
func ArrangeTables(roles []discover.TableRole) {
	slices.SortStableFunc(roles, byLayer)
	counts := map[string]int{}
	for _, role := range roles {
		first, _, _ := strings.Cut(role.Reason, phraseSeparator)
		counts[first]++
	}
	for i, role := range roles {
		if first, rest, _ := strings.Cut(role.Reason, phraseSeparator); counts[first] > 1 {
			roles[i].Reason = rest
		}
	}
}

// byLayer orders tables by their layers, from the one furthest upstream.
func byLayer(a, b discover.TableRole) int {
	return cmp.Or(cmp.Compare(a.Depth, b.Depth), cmp.Compare(a.Layer, b.Layer))
}

// Tables shows what each table is, under the name of its layer. The rows must be as ArrangeTables leaves them.
func Tables() View {
	return View{
		heading: func(r record) string { return layerHeading(r.text("layer")) },
		fields: []field{
			{column{title: "table"}, func(r record) cell { return r.cell("table_name") }},
			figure("rows", "row_count"),
			{column{title: "kind", optional: true}, func(r record) cell { return r.cell("kind") }},
			{column{title: "grain", role: roleProse}, func(r record) cell {
				grain, _ := r.get("grain").([]string)
				if len(grain) == 0 {
					return cell{text: "none", style: Faint}
				}
				return cell{text: rows.Printable(strings.Join(grain, ", "))}
			}},
			{column{title: "origin", role: roleProse, optional: true}, func(r record) cell {
				sources, _ := r.get("derived_from").([]string)
				return cell{text: origin(r.text("derivation"), sources, r.text("part_of"))}
			}},
			reason,
		},
	}
}

func layerHeading(layer string) string {
	if layer == "" {
		return ""
	}
	return "Layer " + rows.Printable(layer)
}

// origin spells where a table's rows come from, as "copy of raw.orders". It is empty for an original.
func origin(derivation string, sources []string, whole string) string {
	var phrases []string
	if whole != "" {
		phrases = append(phrases, "part of "+whole)
	}
	if len(sources) > 0 {
		phrases = append(phrases, cmp.Or(derivation, "made")+" of "+strings.Join(sources, " and "))
	}
	return rows.Printable(strings.Join(phrases, ", "))
}
