// Package model decides which candidates are foreign keys.
package model

import "github.com/gbkmv/gbkmv/internal/keys/features"

// A Verdict is the judgement of one candidate.
type Verdict struct {
	features.Candidate
	Score  float64
	Chosen bool
	// ImpliedBy is another chosen key from which this one follows, or nil.
	ImpliedBy *features.Candidate

	reason func() string
}

// Reason spells out the evidence for a verdict, then what speaks against it.
func (v *Verdict) Reason() string { return v.reason() }

// Judge scores the candidates and chooses the schema. Verdicts come by child, best first.
func Judge(s *features.Schema) (verdicts []Verdict) {
	for _, v := range s.Judge() {
		verdicts = append(verdicts, Verdict{Candidate: v.Candidate, Score: v.Score, Chosen: v.Chosen, reason: func() string { return s.Reason(&v) }})
	}
	return verdicts
}
