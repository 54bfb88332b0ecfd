// Package reading reads a column in another way than it is spelled: without its padding, in lower case, without a
// prefix or a suffix, as a number, a UUID or a date, or as several values in a cell.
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

// A Reading is some steps, which apply in the order of the fields. The zero Reading is the plain one.
type Reading struct {
	// Written starts from the cell's characters in its file, before a reader trimmed them or gave them a type.
	Written bool
	// NoBlank takes the empty text for NULL, as a CSV file must.
	NoBlank bool
	// Separator splits a cell into a list, whose items take the other steps. Empty items are left out.
	Separator string
	// Trim is the characters to drop from both ends.
	Trim string
	// TrimEnd drops spaces from the end alone, as a database does for CHAR(n).
	TrimEnd bool
	Lower   bool
	// Prefix and Suffix are dropped from the values that have them.
	Prefix, Suffix string
	Form           Form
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

// Collated is the reading under which a database compares the values of a column with a collation.
func Collated(ignoresCase, ignoresTrailingSpace bool) Reading {
	return Reading{Lower: ignoresCase, TrimEnd: ignoresTrailingSpace}
}

// steps spells each step as it is saved.
func (r Reading) steps() (steps []string) {
	add := func(present bool, step string) {
		if present {
			steps = append(steps, step)
		}
	}
	add(r.Written, "written")
	add(r.NoBlank, "noblank")
	add(r.Separator != "", "split="+strconv.Quote(r.Separator))
	add(r.Trim != "", "trim="+strconv.Quote(r.Trim))
	add(r.TrimEnd, "rtrim")
	add(r.Lower, "lower")
	add(r.Prefix != "", "prefix="+strconv.Quote(r.Prefix))
	add(r.Suffix != "", "suffix="+strconv.Quote(r.Suffix))
	add(r.Form != Any, formNames[r.Form])
	return steps
}

// Steps counts the steps. Of two readings that match alike, the one with fewer is chosen.
func (r Reading) Steps() int { return len(r.steps()) }

// String spells the reading as Parse reads it, such as: trim=" " prefix="CUST-" number
func (r Reading) String() string { return cmp.Or(strings.Join(r.steps(), " "), "plain") }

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
	for ; rest != ""; rest = strings.TrimLeft(rest, " ") {
		end := strings.IndexAny(rest+" ", " =")
		step := rest[:end]
		argument := ""
		rest = rest[end:]
		if after, found := strings.CutPrefix(rest, "="); found {
			quoted, err := strconv.QuotedPrefix(after)
			if err != nil {
				return nil, fmt.Errorf("the reading %q needs text in double quotes after %s=", text, step)
			}
			argument, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
			rest = after[len(quoted):]
		}
		if step == "+" {
			readings = append(readings, Reading{})
		} else if !readings[len(readings)-1].set(step, argument) {
			return nil, fmt.Errorf("the reading %q has an unknown or incomplete step %q", text, step)
		}
	}
	return readings, nil
}

// set reports whether there is such a step.
func (r *Reading) set(step, argument string) bool {
	texts := map[string]*string{"split": &r.Separator, "trim": &r.Trim, "prefix": &r.Prefix, "suffix": &r.Suffix}
	if field, ok := texts[step]; ok {
		*field = argument
		return argument != ""
	}
	flags := map[string]*bool{"written": &r.Written, "rtrim": &r.TrimEnd, "lower": &r.Lower, "noblank": &r.NoBlank, "plain": new(bool)}
	if field, ok := flags[step]; ok {
		*field = true
		return argument == ""
	}
	form := slices.Index(formNames, step)
	if form > 0 {
		r.Form = Form(form)
	}
	return form > 0 && argument == ""
}

// Phrase says how two columns were compared, in words that can follow "matches". It is "" if both are plain.
func Phrase(child, parent Reading) string {
	var phrases, ignored []string
	add := func(list *[]string, present bool, words string) {
		if present {
			*list = append(*list, words)
		}
	}
	either := func(form Form) bool { return child.Form == form || parent.Form == form }
	prefix := cmp.Or(child.Prefix, parent.Prefix)
	suffix := cmp.Or(child.Suffix, parent.Suffix)
	add(&phrases, child.Separator != "", fmt.Sprintf("as a list split at %q", child.Separator))
	add(&phrases, child.Separator == "" && (child.Written || parent.Written), "as written in the file")
	add(&phrases, prefix != "", fmt.Sprintf("without the prefix %q", prefix))
	add(&phrases, suffix != "", fmt.Sprintf("without the suffix %q", suffix))
	add(&phrases, either(UUID), "as UUIDs")
	add(&phrases, either(Day), "by the day")
	add(&phrases, !either(Day) && (child.Form.IsDate() || parent.Form.IsDate()), "as dates")
	add(&phrases, either(Number), "as numbers")
	add(&ignored, child.Separator == "" && child.Trim != "" || parent.Trim != "" || child.TrimEnd || parent.TrimEnd, "padding")
	add(&ignored, child.Lower || parent.Lower, "letter case")
	add(&phrases, len(ignored) > 0, "ignoring "+strings.Join(ignored, " and "))
	return strings.Join(phrases, ", ")
}
