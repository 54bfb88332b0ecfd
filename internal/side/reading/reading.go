// Package reading reads a column in another way than it is spelled: by a chain of steps that each take a part of a value,
// normalise it or hash it, and then as a number, a UUID or a date. A cell may also hold several values.
//
// Every step leaves alone a value that it does not fit. So 42 and CUST-42 are both 42 without the prefix CUST-, and a
// column in which only some values are spelled another way needs no more than one reading. Each step has a twin in
// SQL, in package joinsql, which must give the same value for every input.
package reading

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Reading applies in the order of its fields. The zero Reading is the plain one.
type Reading struct {
	// Written starts from the cell's characters in its file, before a reader trimmed them or gave them a type.
	Written bool
	// NoBlank takes the empty text for NULL, as a CSV file must.
	NoBlank bool
	// Separator splits a cell into a list, whose items take the other steps. Empty items are left out.
	Separator string
	Chain     Chain
	Form      Form
}

// A Form is a kind of value that has several spellings.
type Form uint8

// The forms. DayFirst and MonthFirst accept a date with the year first too.
const (
	Any        Form = iota
	Number          // 042, +42 and 42.0 are 42
	UUID            // in either case, with or without dashes and braces, or as 16 bytes
	Date            // 20240131, 2024-01-31 or 2024/1/31; the last two may have a time of day
	DayFirst        // 31/01/2024, 31.1.2024 or 31-01-2024
	MonthFirst      // 01/31/2024
	Day             // as Date, or any timestamp, without its time of day in UTC
)

var formNames = []string{"", "number", "uuid", "date", "dmy", "mdy", "day"}

// IsDate reports whether the form makes timestamps.
func (f Form) IsDate() bool { return f >= Date }

// IsPlain reports whether the reading changes nothing.
func (r Reading) IsPlain() bool { return r == Reading{} }

// Collated is the reading under which a database compares the values of a column with a collation. folds is the
// text of a Fold, or empty.
func Collated(folds string, ignoresCase, ignoresTrailingSpace bool) (r Reading) {
	if folds != "" {
		r = r.Then(Step{Op: Fold, Text: folds})
	}
	if ignoresTrailingSpace {
		r = r.Then(Step{Op: TrimEnd})
	}
	if ignoresCase {
		r = r.Then(Step{Op: Lower})
	}
	return r
}

// words spells the reading as it is saved, with the chain as one word.
func (r Reading) words() (words []string) {
	add := func(present bool, word string) {
		if present {
			words = append(words, word)
		}
	}
	add(r.Written, "written")
	add(r.NoBlank, "noblank")
	add(r.Separator != "", "split="+strconv.Quote(r.Separator))
	add(r.Chain != "", string(r.Chain))
	add(r.Form != Any, formNames[r.Form])
	return words
}

// Steps counts the steps. Of two readings that match alike, the one with fewer is chosen.
func (r Reading) Steps() (steps int) {
	for _, isTaken := range [...]bool{r.Written, r.NoBlank, r.Separator != "", r.Form != Any} {
		if isTaken {
			steps++
		}
	}
	for range r.Chain.each {
		steps++
	}
	return steps
}

// String spells the reading as Parse reads it, such as: trim=" " prefix="CUST-" number
func (r Reading) String() string { return cmp.Or(strings.Join(r.words(), " "), "plain") }

// Format spells the readings of one side of a key, or gives "" if all are plain. Saved keys hold this text, so
// every later release must read it.
func Format(readings []Reading) string {
	if !slices.ContainsFunc(readings, func(r Reading) bool { return !r.IsPlain() }) {
		return ""
	}
	parts := make([]string, len(readings))
	for i, r := range readings {
		parts[i] = r.String()
	}
	return strings.Join(parts, " + ")
}

// Parse reads what Format wrote. For "" it returns no readings.
func Parse(text string) ([]Reading, error) {
	rest := strings.TrimSpace(text)
	if rest == "" {
		return nil, nil
	}
	readings := make([]Reading, 1)
	for rest != "" {
		word, argument, after, ok := cutWord(rest)
		switch {
		case !ok:
			return nil, fmt.Errorf("the reading %q needs text in double quotes after %s=", text, word)
		case word == "+":
			readings = append(readings, Reading{})
		case !readings[len(readings)-1].add(word, argument):
			return nil, fmt.Errorf("the reading %q has an unknown or incomplete step %q", text, word)
		}
		rest = after
	}
	return readings, nil
}

// cutWord takes the first word from a saved reading, and any text in quotes after its equals sign.
func cutWord(text string) (word, argument, rest string, ok bool) {
	end := strings.IndexAny(text, " =")
	if end < 0 {
		return text, "", "", true
	}
	word, rest = text[:end], text[end+1:]
	if text[end] == '=' {
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			return word, "", "", false
		}
		argument, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
		rest = rest[len(quoted):]
	}
	return word, argument, strings.TrimLeft(rest, " "), true
}

// add reports whether there is such a step.
func (r *Reading) add(word, argument string) bool {
	if step, ok := parseStep(word, argument); ok {
		*r = r.Then(step)
		return true
	}
	switch form := slices.Index(formNames, word); {
	case word == "split":
		r.Separator = argument
		return argument != ""
	case word == "written":
		r.Written = true
	case word == "noblank":
		r.NoBlank = true
	case form > 0:
		r.Form = Form(form)
	case word != "plain":
		return false
	}
	return argument == ""
}

// Phrase says how two columns were compared, in words that can follow "matches". It is "" if both are plain.
func Phrase(child, parent Reading) string {
	var phrases, ignored []string
	add := func(list *[]string, present bool, words string) {
		if present && words != "" && !slices.Contains(*list, words) {
			*list = append(*list, words)
		}
	}
	either := func(form Form) bool { return child.Form == form || parent.Form == form }
	add(&phrases, child.Separator != "", fmt.Sprintf("as a list split at %q", child.Separator))
	add(&phrases, child.Separator == "" && (child.Written || parent.Written), "as written in the file")
	steps := child.Chain.Steps()
	if child.Separator != "" { // a list's brackets are no padding
		steps = slices.DeleteFunc(steps, func(s Step) bool { return s.Op == Trim })
	}
	steps = append(steps, parent.Chain.Steps()...)
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(a.Op, b.Op) })
	for _, s := range steps {
		number := strconv.Itoa(max(s.N, -s.N))
		if s.N < 0 {
			number += " from the end"
		}
		add(&phrases, true, strings.NewReplacer("TEXT", strconv.Quote(s.Text), "NUMBER", number).Replace(ops[s.Op].words))
		add(&ignored, true, ops[s.Op].ignores)
	}
	add(&phrases, either(UUID), "as UUIDs")
	add(&phrases, either(Day), "by the day")
	add(&phrases, !either(Day) && (child.Form.IsDate() || parent.Form.IsDate()), "as dates")
	add(&phrases, either(Number), "as numbers")
	add(&phrases, len(ignored) > 0, "ignoring "+strings.Join(ignored, " and "))
	return strings.Join(phrases, ", ")
}
