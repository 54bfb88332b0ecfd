package count

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
)

// sparingRows has some overlaps counted, at the depth Values where the facts settle all that is asked about their rows.
func (c *Local) sparingRows(questions []Overlap, count func([]Overlap) ([]Overlapped, error)) ([]Overlapped, error) {
	shallow := slices.Clone(questions)
	for i, q := range questions {
		if q.Depth.hasRows() && c.settlesRows(q) {
			shallow[i].Depth = Values
		}
	}
	answers, err := count(shallow)
	for i := 0; err == nil && i < len(answers); i++ {
		q := questions[i]
		if shallow[i].Depth == q.Depth {
			continue
		}
		answers[i].Parent.Rows = answers[i].Parent.Distinct
		if q.Child.Columns != nil {
			answers[i].Child.Rows = c.wholeFacts(q.Child).Values()
		}
	}
	return answers, err
}

// settlesRows reports whether the facts hold all values of both sides, and show that there is no duplicate or orphan to count.
func (c *Local) settlesRows(q Overlap) bool {
	child, parent := c.wholeFacts(q.Child), c.wholeFacts(q.Parent)
	switch {
	case parent == nil || parent.Distinct != parent.Values():
		return false
	case child == nil:
		return q.Child.Columns == nil
	}
	shared, _ := catalog.Shared(child, parent)
	return q.Depth == Rows || shared == child.Distinct
}

// wholeFacts is nil unless the side is a column whose facts hold every value.
func (c *Local) wholeFacts(s side.Side) *catalog.Column {
	if t := c.tables[s.Table]; t != nil && s.IsWholeColumn() {
		if facts := t.facts[s.Columns[0]]; facts != nil && facts.IsWhole() {
			return facts
		}
	}
	return nil
}
