package joinsql

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A value is an expression, and DuckDB's name for its type.
type value struct {
	sql, typeName string
	// text is set for a value that is read as a date. It is the cell, which stands for itself if it is no date.
	text string
}

const varchar = "VARCHAR"

// valuesOf gives a column's value, or for a list one of its items and the list.
func valuesOf(sql, typeName string) (v value, list string) {
	if itemType, isList := strings.CutSuffix(typeName, "[]"); isList {
		return value{sql: item, typeName: itemType}, sql
	}
	return value{sql: sql, typeName: typeName}, ""
}

// A reader is who has read a table's file, before a condition is applied to it.
type reader bool

const (
	// ownReader is Relation, which gives the values that were counted.
	ownReader reader = true
	// anyReader may be DuckDB's read_csv, which keeps the padding of cells, and makes text of numbers with an N/A among them,
	// or its read_json, which makes UUIDs of text.
	anyReader reader = false
)

// read is the twin of reading.Reader: for every input it must give the same value.
func (by reader) read(alias string, t *source.Table, c side.Column) (v value, list string) {
	r := c.Reading
	declared := &t.Columns[driver.Find(t.Columns, c.Name)]
	sql := alias + "." + quote.Name(c.Name)
	isNested := declared.Nest.Root != ""
	if isNested {
		sql = declared.Nest.Of(alias + "." + quote.Name(declared.Nest.Root))
	}
	if (by == anyReader || isNested) && declared.FromText != nil && (!r.Written || declared.Notation == "") {
		sql = declared.FromText(sql)
	}
	v, list = valuesOf(sql, declared.Type)
	if r.IsPlain() {
		return v, list
	}
	if r == (reading.Reading{Form: reading.Day}) && v.isMoment() && list == "" {
		return value{sql: "CAST(" + v.inUTC() + " AS DATE)", typeName: "DATE"}, list
	}
	// A written column is text in Relation. The cast lets the condition run on a table that the user loaded too.
	text := "CAST(" + v.sql + " AS VARCHAR)"
	switch v.typeName {
	case varchar:
		text = v.sql
	case "BLOB":
		text = "hex(" + v.sql + ")"
	}
	if r.NoBlank {
		text = "nullif(" + text + ", '')"
	}
	if r.Separator != "" {
		list = fmt.Sprintf("string_split(%s, %s)", text, literal(r.Separator))
		text = item
	}
	text = steps(text, r)
	if r.Separator != "" {
		text = "nullif(" + text + ", '')"
	}
	if r.Form.IsDate() {
		return value{sql: date(text, r.Form), typeName: "TIMESTAMP", text: text}, list
	}
	return value{sql: text, typeName: varchar}, list
}

func steps(text string, r reading.Reading) string {
	for _, s := range r.Chain.Steps() {
		text = step(text, s)
	}
	switch r.Form {
	case reading.Number:
		return replace(text, `^(?:\+|(-))?0*(\d+)(?:\.0*)?$`, `\1\2`)
	case reading.UUID:
		return fmt.Sprintf("coalesce(CAST(TRY_CAST(%[1]s AS UUID) AS VARCHAR), %[1]s)", text)
	}
	return text
}

// functions are the steps that DuckDB has a function for.
var functions = map[reading.Op]string{
	reading.Lower: "lower", reading.NFC: "nfc_normalize", reading.Unaccent: "strip_accents", reading.MD5: "md5", reading.SHA1: "sha1", reading.SHA256: "sha256",
}

func step(text string, s reading.Step) string {
	switch s.Op {
	case reading.Trim:
		return fmt.Sprintf("trim(%s, %s)", text, literal(s.Text))
	case reading.TrimEnd:
		return "rtrim(" + text + ", ' ')"
	case reading.Prefix:
		return replace(text, "^"+regexp.QuoteMeta(s.Text), "")
	case reading.Suffix:
		return replace(text, regexp.QuoteMeta(s.Text)+"$", "")
	case reading.Field:
		part := fmt.Sprintf("string_split(%s, %s)[%d]", text, literal(s.Text), s.N)
		if s.N == 1 || s.N == -1 { // which every text has
			return part
		}
		return fmt.Sprintf("coalesce(%s, %s)", part, text)
	case reading.First:
		return fmt.Sprintf("left(%s, %d)", text, s.N)
	case reading.Last:
		return fmt.Sprintf("right(%s, %d)", text, s.N)
	case reading.Skip:
		return fmt.Sprintf("substr(%s, %d)", text, s.N+1)
	case reading.Narrow:
		wide, narrow := reading.Lookalikes()
		return fmt.Sprintf("translate(%s, %s, %s)", text, literal(wide), literal(narrow))
	case reading.Fold:
		return fold(text, s)
	case reading.NoMarks:
		return fmt.Sprintf("regexp_replace(%s, '[[:punct:] ]', '', 'g')", text)
	}
	if pattern := s.Pattern(); pattern != "" {
		return fmt.Sprintf("coalesce(nullif(regexp_extract(%s, %s, 1), ''), %[1]s)", text, literal(pattern))
	}
	return functions[s.Op] + "(" + text + ")"
}

// fold needs one call for all the characters that become one other, and one for each of the rest.
func fold(text string, s reading.Step) string {
	var from, to, dropped string
	for c, other := range s.Folds {
		switch utf8.RuneCountInString(other) {
		case 0:
			dropped += string(c)
		case 1:
			from += string(c)
			to += other
		default:
			text = fmt.Sprintf("replace(%s, %s, %s)", text, literal(string(c)), literal(other))
		}
	}
	if from+dropped == "" {
		return text
	}
	return fmt.Sprintf("translate(%s, %s, %s)", text, literal(from+dropped), literal(to))
}

func replace(text, pattern, with string) string {
	return fmt.Sprintf("regexp_replace(%s, %s, %s)", text, literal(pattern), literal(with))
}

// date rewrites a date in ISO form, and casts it only if it is one that package reading accepts. DuckDB's cast alone
// accepts more, and what it accepts differs between its versions.
func date(text string, form reading.Form) string {
	const yearLast = `^(\d\d?)[-/.](\d\d?)[-/.](\d{4})`
	const iso = `^[12]\d{3}-\d\d?-\d\d?([ T]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,6})?Z?)?)?$`
	switch form {
	case reading.DayFirst:
		text = replace(text, yearLast, `\3-\2-\1`)
	case reading.MonthFirst:
		text = replace(text, yearLast, `\3-\1-\2`)
	}
	text = replace(text, `^(\d{4})(?:(\d\d)(\d\d)$|[-/.](\d\d?)[-/.])`, `\1-\2\4-\3`)
	moment := fmt.Sprintf("TRY_CAST(regexp_extract(%s, %s) AS TIMESTAMP)", text, literal(iso))
	if form == reading.Day {
		return "CAST(CAST(" + moment + " AS DATE) AS TIMESTAMP)"
	}
	return moment
}

// literal spells a string so that it survives being copied from a terminal, which a tab or a line break may not.
func literal(text string) string {
	var parts []string
	for text != "" {
		end := strings.IndexFunc(text, func(c rune) bool { return c != unicode.ReplacementChar && !unicode.IsPrint(c) })
		if end < 0 {
			end = len(text)
		}
		if end > 0 {
			parts = append(parts, quote.String(text[:end]))
			text = text[end:]
			continue
		}
		c := []rune(text)[0]
		parts = append(parts, fmt.Sprintf("chr(%d)", c))
		text = text[len(string(c)):]
	}
	if len(parts) == 0 {
		return "''"
	}
	return strings.Join(parts, " || ")
}

func (v value) isInteger() bool {
	return strings.HasSuffix(v.typeName, "INT") || strings.HasSuffix(v.typeName, "INTEGER") || v.typeName == "BIGNUM" ||
		strings.HasPrefix(v.typeName, "DECIMAL") && strings.HasSuffix(v.typeName, ",0)")
}

func (v value) isNumber() bool {
	return v.isInteger() || v.typeName == "FLOAT" || v.typeName == "DOUBLE" || strings.HasPrefix(v.typeName, "DECIMAL")
}

func (v value) isMoment() bool {
	return v.typeName == "DATE" || strings.HasPrefix(v.typeName, "TIMESTAMP")
}

// forEquality spells two values so that DuckDB finds them equal just where docs/values.md does.
func forEquality(a, b value) (string, string) {
	switch {
	case a.text != "" && b.text != "":
		return a.asText(), b.asText()
	case a.typeName == b.typeName, a.isNumber() && b.isNumber():
		return a.sql, b.sql
	case a.isMoment() && b.isMoment():
		return a.inUTC(), b.inUTC()
	}
	return a.asText(), b.asText()
}

// inUTC keeps the session's time zone out of a comparison with a timestamp that has none.
func (v value) inUTC() string {
	if strings.HasSuffix(v.typeName, "WITH TIME ZONE") {
		return "make_timestamp(epoch_us(" + v.sql + "))"
	}
	return v.sql
}

// asText spells a value as the text that it equals. DuckDB would cast the other way, fail on 'n/a', and take '042' for 42.
func (v value) asText() string {
	switch {
	case v.text != "":
		return fmt.Sprintf("coalesce(CAST(%s AS VARCHAR), %s)", v.sql, v.text)
	case v.typeName == varchar:
		return v.sql
	case v.typeName == "BLOB":
		return "try(decode(" + v.sql + "))"
	case v.isNumber() && !v.isInteger():
		return fmt.Sprintf("CASE WHEN %[1]s = trunc(%[1]s) THEN CAST(TRY_CAST(%[1]s AS HUGEINT) AS VARCHAR) END", v.sql)
	}
	return "CAST(" + v.sql + " AS VARCHAR)"
}

func (v value) isPresent() string {
	if v.text != "" {
		return v.text + " IS NOT NULL"
	}
	return v.sql + " IS NOT NULL"
}

func (v value) is(constant string) string { return v.own() + " = " + v.constant(constant) }

func (v value) isNoneOf(constants []string) string {
	spelled := make([]string, len(constants))
	for i, constant := range constants {
		spelled[i] = v.constant(constant)
	}
	return v.own() + " NOT IN (" + strings.Join(spelled, ", ") + ")"
}

// own is the value in a type that holds all that it can be.
func (v value) own() string {
	if v.text != "" {
		return v.asText()
	}
	return v.sql
}

// constant spells a value of this type. DuckDB casts a string to the type of what it is compared with.
func (v value) constant(text string) string {
	if _, err := strconv.ParseInt(text, 10, 64); err == nil && v.isNumber() {
		return text
	}
	return literal(text)
}
