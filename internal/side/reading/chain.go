package reading

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// An Op is a kind of step.
type Op uint8

// The kinds of step. Text and N are the step's. Those up to Suffix are all that the first version of a rule has.
const (
	Trim     Op = iota // drops the characters of Text from both ends
	TrimEnd            // drops spaces from the end, as a database does for CHAR(n)
	Lower              // makes letters lower case
	Prefix             // drops Text from the start
	Suffix             // drops Text from the end
	Field              // takes the Nth field between the separators Text; from the end if N is negative
	First              // takes the first N characters
	Last               // takes the last N characters
	Skip               // drops the first N characters
	Digits             // takes the first run of N or more digits
	FindUUID           // takes the first UUID
	Email              // takes the first address of e-mail
	Host               // takes a URL's host, without www.
	NoMarks            // drops the punctuation of ASCII, and spaces
	NFC                // composes letters and their accents
	Unaccent           // drops accents
	Narrow             // puts characters of ASCII in place of their Lookalikes
	Fold               // puts other text in place of some characters; see Step.Folds
	MD5                // and the next two give a digest, in lower-case hexadecimal digits
	SHA1
	SHA256
)

// An op says how a kind of step is saved and spoken of.
type op struct {
	name          string
	hasText, hasN bool
	// words follow "matches". In them TEXT and NUMBER stand for the step's.
	words string
	// ignores is what the step makes no matter, in place of words.
	ignores string
}

var ops = [...]op{
	Trim:     {name: "trim", hasText: true, ignores: "padding"},
	TrimEnd:  {name: "rtrim", ignores: "padding"},
	Lower:    {name: "lower", ignores: "letter case"},
	Prefix:   {name: "prefix", hasText: true, words: "without the prefix TEXT"},
	Suffix:   {name: "suffix", hasText: true, words: "without the suffix TEXT"},
	Field:    {name: "field", hasText: true, hasN: true, words: "by field NUMBER between the marks TEXT"},
	First:    {name: "first", hasN: true, words: "by the first NUMBER characters"},
	Last:     {name: "last", hasN: true, words: "by the last NUMBER characters"},
	Skip:     {name: "skip", hasN: true, words: "after the first NUMBER characters"},
	Digits:   {name: "digits", hasN: true, words: "by the number in the text"},
	FindUUID: {name: "finduuid", words: "by the UUID in the text"},
	Email:    {name: "email", words: "by the address in the text"},
	Host:     {name: "host", words: "by the URL's host"},
	NoMarks:  {name: "nomarks", ignores: "punctuation"},
	NFC:      {name: "nfc", ignores: "Unicode forms"},
	Unaccent: {name: "unaccent", ignores: "accents"},
	Narrow:   {name: "narrow", ignores: "Unicode forms"},
	Fold:     {name: "fold", hasText: true, words: "under the database's collation"},
	MD5:      {name: "md5", words: "as an MD5 hash"},
	SHA1:     {name: "sha1", words: "as a SHA-1 hash"},
	SHA256:   {name: "sha256", words: "as a SHA-256 hash"},
}

// A Step makes one text of another.
type Step struct {
	Op   Op
	Text string
	N    int
}

// mostN is the most repeats that a regular expression can count.
const mostN = 1000

// String spells the step as it is saved: lower, first:15 or field:-1="/".
func (s Step) String() string {
	text := ops[s.Op].name
	if ops[s.Op].hasN {
		text += ":" + strconv.Itoa(s.N)
	}
	if ops[s.Op].hasText {
		text += "=" + strconv.Quote(s.Text)
	}
	return text
}

// parseStep reports whether there is such a step.
func parseStep(word, argument string) (s Step, ok bool) {
	name, number, hasN := strings.Cut(word, ":")
	at := slices.IndexFunc(ops[:], func(o op) bool { return o.name == name })
	if at < 0 || ops[at].hasN != hasN || ops[at].hasText != (argument != "") {
		return s, false
	}
	s = Step{Op: Op(at), Text: argument}
	s.N, _ = strconv.Atoi(number)
	return s, !hasN || s.N != 0 && s.N <= mostN && s.N >= -mostN && (s.N > 0 || s.Op == Field)
}

var (
	uuidInText  = regexp.MustCompile(`([0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12})`)
	emailInText = regexp.MustCompile(`([\w.%+-]+@[\w-]+(?:\.[\w-]+)+)`)
	hostOfURL   = regexp.MustCompile(`^(?:\w+://)?(?:www\.)?([^/:?#]+)`)
	patterns    = map[Op]*regexp.Regexp{FindUUID: uuidInText, Email: emailInText, Host: hostOfURL}
)

// Lookalikes returns dashes, quotes, spaces and the full-width forms, and at the same places what each stands for.
func Lookalikes() (wide, narrow string) { return string(lookalikes), string(narrowed) }

var lookalikes, narrowed = func() (wide, narrow []rune) {
	wide, narrow = []rune("\u2010\u2011\u2013\u2014\u2212\u2018\u2019\u201c\u201d\u00a0\u202f\u3000"), []rune(`-----''""   `)
	for c := '!'; c <= '~'; c++ {
		wide, narrow = append(wide, c+'\uff01'-'!'), append(narrow, c)
	}
	return wide, narrow
}()

// Folds gives each character of a Fold, and what takes its place. Text has a line for each, which starts with the
// character. No character that takes a place is itself replaced.
func (s Step) Folds(yield func(rune, string) bool) {
	for line := range strings.SplitSeq(s.Text, "\n") {
		c, size := utf8.DecodeRuneInString(line)
		if size > 0 && !yield(c, line[size:]) {
			return
		}
	}
}

// Pattern is the regular expression whose first group the step takes, or "" if it is of another kind.
func (s Step) Pattern() string {
	if s.Op == Digits {
		return `(\d{` + strconv.Itoa(s.N) + `,})`
	}
	if pattern := patterns[s.Op]; pattern != nil {
		return pattern.String()
	}
	return ""
}

// A Chain is some steps in their order. It is their saved form, so that equal chains compare as equal.
type Chain string

// Steps lists the steps.
func (c Chain) Steps() []Step { return slices.Collect(c.each) }

func (c Chain) each(yield func(Step) bool) {
	for rest := string(c); rest != ""; {
		var word, argument string
		word, argument, rest, _ = cutWord(rest) // only Then makes chains
		if step, _ := parseStep(word, argument); !yield(step) {
			return
		}
	}
}

// mentions is false only if the chain has no step of a kind. It is far quicker than parsing.
func (c Chain) mentions(kind Op) bool { return strings.Contains(string(c), ops[kind].name) }

// Of returns the reading that is some steps and no more.
func Of(steps ...Step) Reading { return Reading{}.Then(steps...) }

// Then returns the reading with more steps at the end of its chain.
func (r Reading) Then(steps ...Step) Reading {
	for _, s := range steps {
		r.Chain = Chain(strings.TrimPrefix(string(r.Chain)+" "+s.String(), " "))
	}
	return r
}

// Find returns the reading's first step of any of some kinds.
func (r Reading) Find(kinds ...Op) (step Step, found bool) {
	if r.Chain == "" || !slices.ContainsFunc(kinds, r.Chain.mentions) {
		return Step{}, false
	}
	for s := range r.Chain.each {
		if slices.Contains(kinds, s.Op) {
			return s, true
		}
	}
	return Step{}, false
}

// Has reports whether the reading has a step of any of some kinds.
func (r Reading) Has(kinds ...Op) bool {
	_, found := r.Find(kinds...)
	return found
}

// IsDigest reports whether the reading makes a hash of each value.
func (r Reading) IsDigest() bool { return r.Has(MD5, SHA1, SHA256) }

// IsOfFirstVersion reports whether the first version of a rule reads the chain alike. It had few kinds of step, and took
// them in the order of the kinds.
func (r Reading) IsOfFirstVersion() bool {
	next := Trim
	for _, s := range r.Chain.Steps() {
		if s.Op < next || s.Op > Suffix {
			return false
		}
		next = s.Op + 1
	}
	return true
}
