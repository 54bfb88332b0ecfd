package entity

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
)

// A Hint is what a table's name says of its purpose.
type Hint int

// The hints.
const (
	NoHint    Hint = iota
	Dimension      // dim_customer
	Fact           // fct_sales
	Summary        // agg_sales, sales_by_day
	Step           // int_orders_joined, on the way from one layer to the next
	Aside          // orders_backup or orders_snapshot, which nothing is meant to be joined to
)

// The usual layers.
const (
	raw = 1 + iota
	staging
	vault
	marts
)

var stageNames = [...]string{raw: "raw", staging: "staging", vault: "vault", marts: "marts"}

// A meaning is what a word at either end of a table's name, or in the name of its folder, usually says.
type meaning struct {
	stage int // or 0
	hint  Hint
}

// These are the habits of people who build warehouses, not the names of any one. Words are singular.
var (
	firstWords = lexicon(map[string]meaning{
		"raw src source seed bronze landing lnd ods ext":              {raw, NoHint},
		"stg stage staging staged base silver clean cleaned cleansed": {staging, NoHint},
		"int intermediate tmp temp":                                   {staging, Step},
		"hub":                                                         {vault, Dimension},
		"sat satellite msat esat eff":                                 {vault, Fact},
		"lnk link tlink vault":                                        {vault, NoHint},
		"pit":                                                         {vault, Summary},
		"v vw view t tb tbl":                                          {},
		"mart mrt dm gold dw dwh obt presentation analytic": {marts, NoHint},
		"dim dimension d":                 {marts, Dimension},
		"fct fact f fato hecho fait fakt": {marts, Fact},
		"agg aggregate rpt report summary sum total rollup kpi daily weekly monthly yearly": {marts, Summary},
		"backup bak bkp old copy snap snapshot archive scd":                                 {0, Aside},
	})
	lastWords = lexicon(map[string]meaning{
		"raw src bronze": {raw, NoHint},
		"stg staging staged silver clean cleaned cleansed": {staging, NoHint},
		"mart gold":     {marts, NoHint},
		"dim dimension": {marts, Dimension},
		"fct fact":      {marts, Fact},
		"agg aggregate rpt summary sum total rollup kpi metric stat daily weekly monthly yearly": {marts, Summary},
		"backup bak bkp old copy snap snapshot archive scd":                                      {0, Aside},
	})
)

func lexicon(lists map[string]meaning) map[string]meaning {
	words := map[string]meaning{}
	for list, m := range lists {
		for word := range strings.FieldsSeq(list) {
			words[word] = m
		}
	}
	return words
}

// A name is a table's, taken apart.
type name struct {
	meaning
	// schema is what stands before a dot in the names of several tables, and text the rest.
	schema, text string
	// core has the words that say what the table holds.
	core []string
	// stem is the core as one word, without an affix by which many of the tables' names differ from others.
	stem string
	// full is the core as one word, with the system that the table comes from.
	full string
	// digits are those in the name, which its words leave out.
	digits string
	// first is the word that the name starts with, and level the number of its layer if it starts with that.
	first, level string
}

var (
	numberedLayer  = regexp.MustCompile(`(?i)^(?:l|lvl|level|layer|tier|stage)?0?(\d)_+(\pL.*)`)
	numberedLetter = regexp.MustCompile(`(^|_)\pL\d`)
)

func readNames(tables []*known.Table) []name {
	inSchema := map[string]int{}
	for _, t := range tables {
		if schema, _, ok := strings.Cut(t.BareName, "."); ok {
			inSchema[schema]++
		}
	}
	names := make([]name, len(tables))
	for i, t := range tables {
		if schema, text, ok := strings.Cut(t.BareName, "."); ok && len(inSchema) > 1 && len(inSchema) <= len(tables)/2 {
			names[i] = readName(text)
			names[i].schema = schema
		} else {
			names[i] = readName(t.BareName)
		}
	}
	return names
}

func readName(text string) (n name) {
	n.text = text
	if parts := numberedLayer.FindStringSubmatch(text); parts != nil {
		n.level, text = parts[1], parts[2]
	}
	n.digits = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), " ")
	n.core = naming.Words(text)
	if len(n.core) > 1 {
		n.first = n.core[0]
	}
	for len(n.core) > 1 {
		last := len(n.core) - 1
		m, isAffix := firstWords[n.core[0]]
		isAffix = isAffix && (len(n.core[0]) > 1 || !numberedLetter.MatchString(text)) // f1_drivers are no facts
		if isAffix {
			n.core = n.core[1:]
		} else if m, isAffix = lastWords[n.core[last]]; isAffix {
			n.core = n.core[:last]
		} else {
			break
		}
		n.stage = cmp.Or(n.stage, m.stage)
		if n.hint == NoHint || m.hint == Aside || m.hint == Summary && n.hint != Dimension {
			n.hint = cmp.Or(m.hint, n.hint)
		}
	}
	n.full = strings.Join(n.core, "")
	// In stg_shop__orders, shop is the system that the table comes from.
	if _, rest, ok := strings.Cut(text, "__"); ok && n.stage != 0 && n.hint != Aside {
		if words := readName(rest).core; len(words) > 0 {
			n.core = words
		}
	}
	if at := slices.IndexFunc(n.core, func(w string) bool { return w == "by" || w == "per" }); at > 0 && at < len(n.core)-1 && n.hint != Dimension {
		n.meaning = meaning{cmp.Or(n.stage, marts), Summary}
	}
	return n
}

// forgetVault reads link_ and sat_ as ordinary words, unless several tables are named as hubs.
func forgetVault(names []name) {
	if len(slices.DeleteFunc(slices.Clone(names), func(n name) bool { return n.first != "hub" })) > 1 {
		return
	}
	for t := range names {
		if n := &names[t]; n.stage == vault {
			n.meaning, n.core = meaning{}, naming.Words(n.text)
			n.full = strings.Join(n.core, "")
		}
	}
}

// isLike reports whether two tables are named for the same thing. Names such as t1 and t2 are named for nothing,
// and survey_1 and survey_2 for different things.
func (n name) isLike(other name) bool {
	if !strings.Contains(" "+n.digits+" ", " "+other.digits+" ") && !strings.Contains(" "+other.digits+" ", " "+n.digits+" ") && n.digits != "" && other.digits != "" {
		return false
	}
	core := strings.Join(n.core, "")
	return len(core) > 2 && (core == strings.Join(other.core, "") || n.full == other.full) || len(n.stem) > 2 && n.stem == other.stem
}

// findStems lets customer_kopie be like customer, in any language, if many names pair off by that word.
func findStems(names []name) {
	type cut struct {
		affix
		stem string
	}
	cuts := make([][]cut, len(names))
	spellings := map[string]int{}
	for t := range names {
		core := names[t].core
		names[t].stem = strings.Join(core, "")
		spellings[names[t].stem]++
		if last := len(core) - 1; last > 0 {
			cuts[t] = []cut{{affix{core[0], true}, strings.Join(core[1:], "")}, {affix{core[last], false}, strings.Join(core[:last], "")}}
		}
		for _, c := range cuts[t] {
			spellings[c.stem]++
		}
	}
	pairing := map[affix]int{}
	for _, c := range slices.Concat(cuts...) {
		if spellings[c.stem] > 1 {
			pairing[c.affix]++
		}
	}
	for t := range names {
		if at := slices.IndexFunc(cuts[t], func(c cut) bool { return pairing[c.affix] > 2 && 4*pairing[c.affix] >= len(names) }); at >= 0 {
			names[t].stem = cuts[t][at].stem
		}
	}
}

// sharedWords is the share of the words of two names that both have.
func (n name) sharedWords(other name) float64 {
	shared := slices.DeleteFunc(slices.Clone(n.core), func(word string) bool { return !slices.Contains(other.core, word) })
	return 2 * float64(len(shared)) / float64(max(1, len(n.core)+len(other.core)))
}

// extends reports whether the name is another's with more words after it, as customer_health_scores is.
func (n name) extends(other name) bool {
	if len(other.core) == 0 {
		return false
	}
	at := slices.Index(n.core, other.core[len(other.core)-1])
	return at >= 0 && at < len(n.core)-1
}

// stageOfFolder reads the last name in a folder's path, or that of a schema.
func stageOfFolder(folder string) (m meaning) {
	for _, word := range naming.Words(folderName(folder)) {
		if known, ok := firstWords[word]; ok && len(word) > 1 {
			m = known
		}
	}
	return m
}

func folderName(folder string) string {
	const separators = "/\\\x00."
	folder = strings.TrimRight(folder, separators)
	if _, schema, isDatabase := strings.Cut(folder, "\x00"); isDatabase {
		return schema
	}
	return folder[strings.LastIndexAny(folder, `/\`)+1:]
}
