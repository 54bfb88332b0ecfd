package side

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/side/reading"
)

const ruleVersion = 1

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
}

// HasReadings reports whether the key compares more than its columns as they are: it has a reading, a marker or a condition.
func (k Key) HasReadings() bool { return !k.From.IsPlain() || !k.To.IsPlain() }

// Rule spells the key's rule as JSON, or gives "" for a key that is no more than equal columns.
func (k Key) Rule() string {
	parts := PartsOf(k.To.Table)
	if !k.HasReadings() && len(parts) == 1 && k.Version == nil {
		return ""
	}
	r := Rule{Version: ruleVersion, From: k.From.formatReadings(), To: k.To.formatReadings(), Picks: k.Version}
	if len(parts) > 1 {
		r.Parts = parts
	}
	for _, markers := range k.From.NoParent {
		r.NoParent = append(r.NoParent, append([]string{}, markers...)) // [], not null
	}
	if where := k.From.Where; where != nil {
		r.Where, r.Is = where.Column, where.Value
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
		k.From.Where = &Condition{r.Where, r.Is}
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
