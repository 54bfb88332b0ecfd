package quote

import (
	"regexp"
	"slices"
	"strings"
)

var word = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// keywords are the words that some common dialect reserves, or reads as a call without parentheses, and that might name a column.
var keywords = strings.Fields(`add all alter analyse analyze and anti any array as asc asof asymmetric at authorization before between binary both by call
	cascade case cast change char character check collate collation column columns concurrently condition connect constraint contains continue convert create
	cross cube current cursor database databases dec decimal declare default deferrable define delete dense_rank desc describe distinct div do double drop dual
	each else empty end enum escape except exclude exists exit explain extract false fetch filter first_value float following for force foreign freeze from
	full function generated glob grant group grouping groups hash having if ignore ilike in increment index initially inner insert int integer intersect
	interval into is isnull issue join key keys kill lag lambda last_value lateral lead leading leave left like limit lines load localtime localtimestamp lock
	long lookup loop match merge minus mod natural new no not notnull null nulls of offset on only option or order out outer over overlaps partition
	percent_rank pivot placing positional preceding precision primary procedure proto qualify range rank read real recursive references regexp release rename
	repeat replace require respect restrict return returning revoke right rlike rollup row row_number rows sample schema select semi separator session_user set
	show signal similar some spatial sql start stored struct summarize symmetric sysdate system system_user table tablesample then to trailing treat trigger
	true unbounded union unique unnest unpack unpivot update usage use user using values variadic verbose view virtual when whenever where while window with
	within write xor year_month`)

// IsBare reports whether a name can stand without quotes, if its letter case does not matter.
func IsBare(name string) bool {
	lower := strings.ToLower(name)
	isCall := strings.HasPrefix(lower, "current_") && slices.Contains(strings.Fields("catalog date role schema time timestamp user"), lower[len("current_"):])
	return word.MatchString(name) && !slices.Contains(keywords, lower) && !isCall && !strings.HasPrefix(lower, "utc_")
}

var sqlToken = regexp.MustCompile(`'[^']*'|"(?:[^"]|"")*"|\b(?:child|parent)\.`)

// Respell rewrites the quoted names in a key's SQL, and the "child." and "parent." before them. It leaves strings alone.
func Respell(sql string, name func(string) string, child, parent string) string {
	return sqlToken.ReplaceAllStringFunc(sql, func(token string) string {
		switch token[0] {
		case '"':
			return name(strings.ReplaceAll(token[1:len(token)-1], `""`, `"`))
		case 'c':
			return child
		case 'p':
			return parent
		}
		return token
	})
}
