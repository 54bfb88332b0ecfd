package grid

import (
	"bytes"
	"fmt"
	"strings"
)

// Expression reads a VARCHAR by the rule in plain SQL, for a query that a user runs on the original file. Times with a
// zone or with nanoseconds stay text unless their dates are in ISO form. quote spells a string in SQL.
func (r *Rule) Expression(text string, quote func(string) string) string {
	return r.typed(r.trim(text), quote)
}

// FromText is nil if DuckDB's own read_csv gives the column's values, or if no SQL does. Otherwise it makes those values
// of the column as read_csv gives it, and leaves alone a column that Expression has read.
func (r *Rule) FromText(quote func(string) string) func(column string) string {
	isInteger := r.Kind == Bigint || r.Kind == Hugeint
	differs := r.trimmed || len(r.NullWords()) > 0 || isInteger && r.respelled || r.Kind == Double && r.grouped || r.localDates && r.Kind != Varchar
	if !differs || r.List || r.Kind == Blob || r.Kind == Double && r.point == ',' || r.Kind != Varchar && r.staysText() {
		return nil
	}
	rule := *r
	return func(column string) string {
		if rule.Kind != Varchar {
			column = "CAST(" + column + " AS VARCHAR)"
		}
		if rule.trimmed {
			column = rule.trim(column)
		}
		return rule.typed(column, quote)
	}
}

// NullWords lists the words, such as N/A, that the column has and that are read as NULL.
func (r *Rule) NullWords() (words []string) {
	for i := 0; r.seen>>i != 0; i++ {
		if (r.seen&r.bare)>>i&1 != 0 {
			words = append(words, r.words.words[i])
		}
	}
	return words
}

func (r *Rule) trim(text string) string {
	if !r.oddlyPadded {
		return "nullif(trim(" + text + "), '')"
	}
	const padding = `[ \t\x00\x{A0}]*`
	return fmt.Sprintf(`nullif(regexp_replace(%[1]s, '(?s)^%[2]s(?:="%[2]s([^"]*?)%[2]s"|(.*?))%[2]s$', '\1\2'), '')`, text, padding)
}

func isOddlyPadded(data []byte, cell Cell) bool {
	before, after := data[cell.Start-uint32(cell.Before):cell.Start], data[cell.End:cell.End+uint32(cell.After)]
	return len(bytes.TrimLeft(before, " ")) > 0 || len(bytes.TrimLeft(after, " ")) > 0
}

func (r *Rule) staysText() bool {
	return r.Kind == Varchar || r.localDates && r.Kind != Date && r.Kind != Timestamp
}

// typed gives trimmed text the column's type.
func (r *Rule) typed(text string, quote func(string) string) string {
	switch {
	case r.staysText():
		for _, word := range r.NullWords() {
			text = fmt.Sprintf("nullif(%s, %s)", text, quote(word))
		}
		return text
	case r.localDates:
		return r.localMoment(text)
	case r.Kind != Bigint && r.Kind != Hugeint && r.Kind != Double:
	case r.point == ',':
		text = "translate(" + text + ", ',. ', '.')"
	case r.grouped:
		text = "replace(" + text + ", ',', '')"
	}
	return "TRY_CAST(" + text + " AS " + r.Kind.String() + ")"
}

// localMoment reads a date in any of the spellings that a column may mix, after making spaces of its marks.
func (r *Rule) localMoment(text string) string {
	numeric := "%m %d"
	if r.dayFirst {
		numeric = "%d %m"
	}
	// Short years come first, since %Y would take 24 for the year 24.
	formats := []string{numeric + " %y", numeric + " %Y", "%Y %m %d", "%d %b %y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%d%b%Y"}
	day := text
	if r.Kind == Timestamp {
		day = fmt.Sprintf(`regexp_replace(%s, ',?(T|:| +)\d+:\d\d.*', '')`, text)
	}
	day = fmt.Sprintf(`CAST(try_strptime(regexp_replace(%s, '^[A-Za-z]+, |[-/., ]+', ' ', 'g'), ['%s']) AS DATE)`, day, strings.Join(formats, "', '"))
	if r.Kind == Date {
		return day
	}
	clock := fmt.Sprintf(`regexp_extract(%s, '(?:T|:| )(\d+:\d\d.*)', 1)`, text)
	return fmt.Sprintf(`(%[1]s + coalesce(CAST(try_strptime(%[2]s, ['%%I:%%M %%p', '%%I:%%M:%%S %%p']) AS TIME), TRY_CAST(%[2]s AS TIME), TIME '00:00'))`, day, clock)
}
