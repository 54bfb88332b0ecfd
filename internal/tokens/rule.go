// Package tokens turns text into the elements of a set: words, shingles or character n-grams.
//
// An index stores the name of its rule and only the hashes of its tokens, so what a rule gives for a text must never
// change. sketchcore/index/FORMAT.md states the rules. Other behaviour needs a new name.
package tokens

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Kind is a family of rules.
type Kind uint8

// The kinds. Mixed is 3-grams, which forgive a misspelling, together with whole words, which reward a right spelling.
const (
	Words Kind = 1 + iota
	Ngrams
	Mixed
)

var (
	kindNames    = []string{Words: "words", Ngrams: "ngrams", Mixed: "mixed"}
	usualLengths = []int{Words: 1, Ngrams: 3, Mixed: 3}
)

// longest bounds the work for each character of a text.
const longest = 100

// A Rule is one way to split text. The zero Rule stands for none.
type Rule struct {
	kind   Kind
	length int // of a token, in words or in characters
}

// Usual returns the kind's rule for tokens of its usual length.
func (k Kind) Usual() Rule { return Rule{k, usualLengths[k]} }

// Of returns the kind's rule for tokens of n words or characters.
func (k Kind) Of(n int64) (Rule, error) {
	if n < 1 || n > longest {
		return Rule{}, fmt.Errorf("the length of a token must be from 1 to %d, not %d", longest, n)
	}
	return Rule{k, int(n)}, nil
}

// Parse reads the name of a rule, such as "words" or "ngrams:4".
func Parse(text string) (Rule, error) {
	name, length, hasLength := strings.Cut(strings.ToLower(text), ":")
	kind := slices.Index(kindNames, name)
	n, err := strconv.ParseInt(length, 10, 64)
	switch {
	case kind < 1 || hasLength && err != nil:
		return Rule{}, fmt.Errorf("the tokens must be 'mixed', 'words' or 'ngrams', with a length if wanted, as in 'words:2', not %q", text)
	case hasLength:
		return Kind(kind).Of(n)
	}
	return Kind(kind).Usual(), nil
}

// IsSet reports whether r is a rule.
func (r Rule) IsSet() bool { return r.kind != 0 }

// String returns the shortest name that Parse takes for the rule, or "" for none.
func (r Rule) String() string {
	if r.length == usualLengths[r.kind] {
		return kindNames[r.kind]
	}
	return fmt.Sprint(kindNames[r.kind], ":", r.length)
}
