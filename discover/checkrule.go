package discover

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/joinsql"
)

const ruleVersion = 1

// A rule is the column match_rule: what a saved key needs beside its columns to be counted as it was. Every later
// release must read it.
type rule struct {
	Version int `json:"v"`
	// From and To are each side's readings, as reading.Format writes them.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// NoParent has the markers of each of the child's columns.
	NoParent [][]string `json:"no_parent,omitempty"`
	// Where is the name of a column of the child, and Is the value that it must have.
	Where string `json:"where,omitempty"`
	Is    string `json:"is,omitempty"`
}

func formatRule(m *keys.Match) string {
	r := rule{Version: ruleVersion, From: formatReadings(m.Child), To: formatReadings(m.Parent)}
	for _, markers := range m.Markers {
		r.NoParent = append(r.NoParent, append([]string{}, markers...))
	}
	if m.Where != nil {
		r.Where, r.Is = m.Child[0].Table.Columns[m.Where.Column].Name, m.Where.Value
	}
	if r.From == "" && r.To == "" && r.NoParent == nil && m.Where == nil {
		return ""
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(r) // strings and numbers cannot fail
	return strings.TrimSpace(text.String())
}

func formatReadings(columns []*inclusion.Column) string {
	readings := make([]reading.Reading, len(columns))
	for i, c := range columns {
		readings[i] = c.Reading
	}
	return reading.Format(readings)
}

func parseRule(text string) (r rule, err error) {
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

// applyRule changes a match of plain columns into the one that was saved.
func applyRule(c *inclusion.Catalog, text string, m *keys.Match) error {
	r, err := parseRule(text)
	if err != nil {
		return err
	}
	if err := applyReadings(c, r.From, m.Child); err != nil {
		return err
	}
	if err := applyReadings(c, r.To, m.Parent); err != nil {
		return err
	}
	if r.NoParent != nil && len(r.NoParent) != len(m.Child) {
		return fmt.Errorf("match_rule has markers for %d columns, and the key has %d", len(r.NoParent), len(m.Child))
	}
	m.Markers = r.NoParent
	if r.Where == "" {
		return nil
	}
	child := m.Child[0].Table
	m.Where = &joinsql.Filter{Column: columnNamed(child, r.Where), Value: r.Is}
	if m.Where.Column < 0 {
		return fmt.Errorf("table %q has no column %q", child.Source.Name, r.Where)
	}
	return nil
}

func applyReadings(c *inclusion.Catalog, text string, columns []*inclusion.Column) error {
	readings, err := reading.Parse(text)
	if err != nil {
		return fmt.Errorf("match_rule: %w", err)
	}
	if len(readings) > 0 && len(readings) != len(columns) {
		return fmt.Errorf("match_rule has readings for %d columns, and the key has %d", len(readings), len(columns))
	}
	for i, r := range readings {
		if !r.IsPlain() {
			columns[i] = c.Read(columns[i], r)
		}
	}
	return nil
}
