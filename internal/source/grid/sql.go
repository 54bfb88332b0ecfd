package grid

import "fmt"

// Expression reads a VARCHAR by the rule in plain SQL, for a query that a user runs on the original file. Dates in
// other than ISO form stay text. quote spells a string in SQL.
func (r *Rule) Expression(text string, quote func(string) string) string {
	text = "nullif(trim(" + text + "), '')"
	switch {
	case r.Kind == Bigint || r.Kind == Hugeint || r.Kind == Double:
		if r.point == ',' {
			text = "translate(" + text + ", ',. ', '.')"
		} else if r.grouped {
			text = "replace(" + text + ", ',', '')"
		}
	case r.Kind == Varchar || r.localDates:
		for i, word := range r.words.words {
			if (r.seen&r.bare)>>i&1 != 0 {
				text = fmt.Sprintf("nullif(%s, %s)", text, quote(word))
			}
		}
		return text
	}
	return "TRY_CAST(" + text + " AS " + r.Kind.String() + ")"
}
