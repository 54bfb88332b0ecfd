package grid

import (
	"slices"
	"sync"

	"golang.org/x/text/language"

	"github.com/gbkmv/gbkmv/internal/message"
)

// nullWords are the spellings of a missing value. All are NULL among numbers and dates. Among text, where they
// could be values, only the first certainWords are, unless the rest of the file shows that its writer uses another.
var nullWords = []string{
	`\N`, "NULL", "null", "(null)", "<NA>", "#N/A", "NA",
	"N/A", "n/a", "NaN", "nan", "NaT", "None", "Null", "-", "--", ".", "?",
	"#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
}

const certainWords = 7

// oddWords are the ones from "-" on, which may mean zero, the same as above, or a fault: the user hears of them.
var oddWords = ^wordSet(0) << slices.Index(nullWords, "-")

// A wordSet has a bit for each of a list of spellings of NULL.
type wordSet uint32

// MaxNullWords bounds Options.Nulls.
const MaxNullWords = 32

var wordNA = wordSet(1) << slices.Index(nullWords, "NA")

// A lexicon finds spellings of NULL, and rejects most cells by their first byte and length.
type lexicon struct {
	words   []string
	lengths [256]uint64 // by first byte, a bit for each length modulo 64
}

func newLexicon(words []string) *lexicon {
	l := &lexicon{words: words}
	for _, word := range words {
		if word != "" {
			l.lengths[word[0]] |= 1 << (len(word) % 64)
		}
	}
	return l
}

var defaultLexicon, emptyLexicon = newLexicon(nullWords), newLexicon(nil)

// find gives the bit of the word that b spells, or 0. b is not empty.
func (l *lexicon) find(b []byte) wordSet {
	if l.lengths[b[0]]>>(uint(len(b))%64)&1 == 0 {
		return 0
	}
	return l.search(b)
}

func (l *lexicon) search(b []byte) wordSet {
	for i, word := range l.words {
		if string(b) == word {
			return 1 << i
		}
	}
	return 0
}

// countries marks the two-letter codes of ISO 3166.
var countries = sync.OnceValue(func() *[26][26]bool {
	var table [26][26]bool
	for a := range byte(26) {
		for b := range byte(26) {
			region, err := language.ParseRegion(string([]byte{'A' + a, 'A' + b}))
			table[a][b] = err == nil && region.IsCountry()
		}
	}
	return &table
})

// textNulls picks the spellings that are NULL in a column of text. used holds those that the table's columns of
// numbers and dates have, and blanks says whether any cell of the table is empty. The note tells of a close call.
func textNulls(t *Tally, used wordSet, blanks bool, spell message.Spelling) (bare, quoted wordSet, note Note) {
	bare = 1<<certainWords - 1
	if !blanks {
		bare |= used
	}
	// A writer that quotes all text, and leaves only NULL bare, has said which is which.
	if t.bareWords != 0 && t.values > 0 && t.quoted == t.values {
		return bare | t.bareWords, 0, Note{}
	}
	if (t.bareWords|t.quotedWords)&wordNA == 0 {
		return bare, bare, Note{}
	}
	writesNA := used&wordNA != 0
	mostly := func(n int64) bool { return n*10 >= t.values*9 }
	switch {
	case t.values == 0 && writesNA:
	case t.values == 0 && !blanks:
		note = Notef(AboutNullWord, "holds nothing but NA, which was read as NULL; to keep it, give %s", spell.Of("Nulls", ""))
	case t.values == 0, t.pairs > 0 && mostly(t.codes) && !writesNA && (blanks || mostly(t.countries)):
		bare &^= wordNA
	case t.pairs > 0 && mostly(t.codes) && (!writesNA || mostly(t.countries)):
		bare &^= wordNA
		note = Notef(AboutNullWord, "holds NA among short codes, where it was kept as a value; if it means NULL, give %s", spell.Of("Nulls", "NA"))
	case mostly(t.codes) && (t.pairs > 0 || !writesNA):
		note = Notef(AboutNullWord, "holds NA among short codes, where it was read as NULL; to keep it, give %s", spell.Of("Nulls", ""))
	}
	return bare, bare, note
}
