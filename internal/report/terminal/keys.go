package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/side"
)

// phraseSeparator is between the phrases of a reason.
const phraseSeparator = "; "

// Keys draws a schema's keys under their layers and tables, and last the links between sources. What their reasons have in common is said once, at
// the end. A schema without keys gives nothing.
func (s Screen) Keys(w io.Writer, schema *discover.Schema) error {
	roles := map[string]discover.TableRole{}
	for _, table := range schema.Tables {
		roles[table.Name] = table.Role
	}
	keys := References(schema.ForeignKeys)
	slices.SortStableFunc(keys, func(a, b discover.ForeignKey) int {
		switch {
		case a.LinksSources == b.LinksSources:
			return byLayer(roles[a.FromTable], roles[b.FromTable])
		case a.LinksSources:
			return 1
		}
		return -1
	})
	common := dropCommonPhrases(keys)

	result := frontend.NewResult[discover.ForeignKey]()
	var columns []rows.Column
	for _, name := range result.Names() {
		columns = append(columns, rows.Column{Name: name})
	}
	writer := s.NewWriter(w, keysView(roles, keys), columns)
	err := cmp.Or(result.Each(keys, writer.Write), writer.Close())
	if err != nil || len(keys) == 0 {
		return err
	}
	ending := "\n"
	if len(common) > 0 {
		ending += s.paintLines(Faint, s.Paragraph(rows.Printable("Left out of the reasons: "+strings.Join(common, "; ")+"."))) + "\n"
	}
	_, err = io.WriteString(w, ending)
	return err
}

// References copies keys as a person counts them. Those to the parts of one table become one, to the whole, and a key
// that picks a version has no duplicates to speak of.
func References(keys []discover.ForeignKey) (references []discover.ForeignKey) {
	type identity struct {
		key, match, decision string
		chosen               bool
	}
	places := map[identity]int{}
	for _, key := range keys {
		if key.PicksVersion {
			key.Duplicates = 0
		}
		if key.ToWhole != "" {
			key.ToTable = key.ToWhole
			id := identity{key.String(), key.Match, key.Decision, key.Chosen}
			if at, isListed := places[id]; isListed {
				references[at].IsNew = references[at].IsNew && key.IsNew
				continue
			}
			places[id] = len(references)
		}
		references = append(references, key)
	}
	return references
}

// dropCommonPhrases takes the phrases that tell the keys too little apart out of their reasons, and returns each with
// its count. Those are the ones that every key has, and in a longer list, the favourable ones that most keys have.
func dropCommonPhrases(keys []discover.ForeignKey) (dropped []string) {
	const leastOfMost = 5
	var phrases []string
	counts := map[string]int{}
	for i := range keys {
		for phrase := range strings.SplitSeq(keys[i].Reason, phraseSeparator) {
			if counts[phrase] == 0 {
				phrases = append(phrases, phrase)
			}
			counts[phrase]++
		}
	}
	isCommon := func(phrase string) bool {
		n := counts[phrase]
		isInMost := n >= leastOfMost && 2*n > len(keys) && !strings.HasPrefix(phrase, "against:")
		return phrase != "" && (n > 1 && n == len(keys) || isInMost)
	}
	for i := range keys {
		keys[i].Reason = strings.Join(slices.DeleteFunc(strings.Split(keys[i].Reason, phraseSeparator), isCommon), phraseSeparator)
	}
	for _, phrase := range phrases {
		switch {
		case !isCommon(phrase):
		case counts[phrase] == len(keys):
			dropped = append(dropped, phrase+" (all)")
		default:
			dropped = append(dropped, fmt.Sprintf("%s (%d of %d)", phrase, counts[phrase], len(keys)))
		}
	}
	return dropped
}

// keysView leaves out a column that no key has anything to say in.
func keysView(roles map[string]discover.TableRole, keys []discover.ForeignKey) View {
	isLink := map[[2]string]bool{}
	for _, key := range keys {
		if key.LinksSources {
			isLink[[2]string{key.FromTable, key.ToTable}] = true
		}
	}
	return View{
		silentWhenEmpty: true,
		heading: func(r record) string {
			if isLink[[2]string{r.text("from_table"), r.text("to_table")}] {
				return "Links between the sources"
			}
			return layerHeading(roles[r.text("from_table")].Layer)
		},
		subheading: func(r record) subheading {
			role := roles[r.text("from_table")]
			return subheading{rows.Printable(r.text("from_table")), origin(role.Derivation, role.DerivedFrom, role.PartOf)}
		},
		fields: []field{
			{column{title: "key"}, linkUnderTable},
			score,
			{column{title: "status", optional: true}, keyStatus},
			orphanRows, partialContainment, duplicates,
			reason,
			{column{title: "orphans such as", role: roleProse, optional: true, alwaysUnder: true}, orphanExamples},
			{column{title: "join on", role: roleSQL, optional: true, alwaysUnder: true}, func(r record) cell {
				if rule, _ := side.ParseRule(r.text("match_rule")); isEquality(rule) {
					return cell{}
				}
				return r.cell("join_sql")
			}},
		},
	}
}

// isEquality reports whether a key's condition is no more than equal columns, be its parent in parts or not.
func isEquality(rule side.Rule) bool {
	return rule.From == "" && rule.To == "" && rule.NoParent == nil && rule.Where == "" && rule.Picks == nil
}

// linkUnderTable spells a key without its child's table, which stands above it.
func linkUnderTable(r record) cell {
	from, _ := r.get("from_columns").([]string)
	to, _ := r.get("to_columns").([]string)
	child := columnsOf("", from)
	child[0] = "  "
	c := link(child, columnsOf(r.text("to_table"), to))
	if r.get("is_chosen") == false {
		return c.in(Faint)
	}
	return c
}

func keyStatus(r record) cell {
	switch decision := r.text("decision"); {
	case decision == discover.Accepted:
		return cell{text: decision, style: Good}
	case decision != "":
		return cell{text: decision, style: Faint}
	case r.get("is_chosen") == false:
		return cell{text: "runner-up", style: Faint}
	case r.get("is_new") == true && r.get("is_declared") == true:
		return cell{text: "new, declared", style: Caution}
	case r.get("is_new") == true:
		return cell{text: "new", style: Caution}
	case r.get("is_declared") == true:
		return cell{text: "declared"}
	}
	return cell{}
}

func orphanExamples(r record) cell {
	examples, _ := r.get("orphan_examples").([]string)
	shown := make([]string, len(examples))
	for i, example := range examples {
		shown[i] = shorten(rows.Printable(example), mostValueWidth)
	}
	return cell{text: strings.Join(shown, ", ")}
}
