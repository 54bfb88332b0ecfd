package features

// A Verdict is the judgement of one candidate.
type Verdict struct {
	Candidate
	Score  float64
	Chosen bool

	signals   Signals
	clues     clues
	objection string // why one that scored well enough was not chosen
}

func (c *Candidate) isComposite() bool { return len(c.FromColumns) > 1 }

// isCounter reports whether the values are about 1, 2, 3 and so on, as those of any surrogate key are.
func (c *Column) isCounter() bool {
	s := c.Integers
	return s != nil && s.Min() >= 0 && s.Min() <= 1 && float64(c.Distinct) >= 0.9*float64(s.Max())
}

// Signals returns what the score was made from, for fitting weights.
func (v *Verdict) Signals() Signals { return v.signals }
