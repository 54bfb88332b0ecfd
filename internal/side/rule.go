package side

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// ruleVersion is the latest. A rule that needs no more than the first is saved as that, for earlier releases to read.
const ruleVersion = 2

// A Rule is the column match_rule: what a saved key needs beside its columns to be counted as it was. Every later
// release must read it.
type Rule struct {
	Version int `json:"v"`
	// From and To are each side's readings, as reading.Format writes them.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// NoParent has the markers of each of the child's columns.
	NoParent [][]string `json:"no_parent,omitempty"`
	// Where is the name of a column of the child, and Is the value that it must have.
	Where string `json:"where,omitempty"`
	Is    string `json:"is,omitempty"`
	// Parts are all the tables that make up the parent, if it is in parts.
	Parts []string `json:"parts,omitempty"`
	// Picks is the parent's version that a join takes.
	Picks *Version `json:"picks,omitempty"`

	// WhereRead is the reading of the column Where. It came with version 2, as did Or and most kinds of step.
	WhereRead string `json:"where_read,omitempty"`
	// Or has the table and the column of each other parent among which the child's values are shared out.
	Or [][2]string `json:"or,omitempty"`
}

// HasReadings reports whether the key compares more than its columns as they are: it has a reading, a marker or a condition.
func (k Key) HasReadings() bool { return !k.From.IsPlain() || !k.To.IsPlain() }

// Rule spells the key's rule as JSON, or gives "" for a key that is no more than equal columns.
func (k Key) Rule() string {
	parts := PartsOf(k.To.Table)
	if !k.HasReadings() && len(parts) == 1 && k.Version == nil {
		return ""
	}
	r := Rule{Version: 1, From: k.From.formatReadings(), To: k.To.formatReadings(), Picks: k.Version}
	if len(parts) > 1 {
		r.Parts = parts
	}
	for _, markers := range k.From.NoParent {
		r.NoParent = append(r.NoParent, append([]string{}, markers...)) // [], not null
	}
	if where := k.From.Where; where != nil {
		r.Where, r.Is = where.Column, where.Value
		r.WhereRead = reading.Format([]reading.Reading{where.Reading})
	}
	for _, other := range k.To.Or {
		r.Or = append(r.Or, [2]string{other.Table, other.Columns[0].Name})
	}
	isNew := func(c Column) bool { return !c.Reading.IsOfFirstVersion() }
	if r.WhereRead != "" || r.Or != nil || r.Picks != nil && r.Picks.IsLive || slices.ContainsFunc(slices.Concat(k.From.Columns, k.To.Columns), isNew) {
		r.Version = ruleVersion
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(r) // strings and numbers cannot fail
	return strings.TrimSpace(text.String())
}

func (s Side) formatReadings() string {
	readings := make([]reading.Reading, len(s.Columns))
	for i, c := range s.Columns {
		readings[i] = c.Reading
	}
	return reading.Format(readings)
}

// ParseRule reads what Key.Rule wrote.
func ParseRule(text string) (r Rule, err error) {
	if text == "" {
		return r, nil
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&r)
	switch {
	case r.Version > ruleVersion:
		return r, fmt.Errorf("match_rule has version %d, which needs a later release of gbkmv", r.Version)
	case err != nil:
		return r, fmt.Errorf("match_rule must be JSON as gbkmv fks writes it: %w", err)
	}
	return r, nil
}

// Apply turns a key of plain columns into the one that was saved.
func (r Rule) Apply(plain Key) (k Key, err error) {
	k.From, err = plain.From.withReadings(r.From)
	if err != nil {
		return k, err
	}
	k.To, err = plain.To.withReadings(r.To)
	if err != nil {
		return k, err
	}
	if r.NoParent != nil && len(r.NoParent) != len(k.From.Columns) {
		return k, fmt.Errorf("match_rule has markers for %d columns, and the key has %d", len(r.NoParent), len(k.From.Columns))
	}
	k.From.NoParent = r.NoParent
	k.Version = r.Picks
	if len(r.Parts) > 0 {
		k.Part = k.To.Table
		k.To.Table = Whole(r.Parts)
	}
	if r.Where != "" {
		where, err := Of("", r.Where).withReadings(r.WhereRead)
		if err != nil {
			return k, err
		}
		k.From.Where = &Condition{Column: r.Where, Value: r.Is, Reading: where.Columns[0].Reading}
	}
	if r.Or != nil && len(k.To.Columns) > 1 {
		return k, errors.New("match_rule has other parents, which only a key of one column can have")
	}
	for _, other := range r.Or {
		k.To.Or = append(k.To.Or, Of(other[0], other[1]))
	}
	return k, nil
}

func (s Side) withReadings(text string) (Side, error) {
	readings, err := reading.Parse(text)
	if err != nil {
		return s, fmt.Errorf("match_rule: %w", err)
	}
	if len(readings) > 0 && len(readings) != len(s.Columns) {
		return s, fmt.Errorf("match_rule has readings for %d columns, and the key has %d", len(readings), len(s.Columns))
	}
	s.Columns = slices.Clone(s.Columns)
	for i, r := range readings {
		s.Columns[i].Reading = r
	}
	return s, nil
}
