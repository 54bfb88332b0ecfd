package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/model"
)

// An outcome is how one trial went. A key matches when both tables and all pairs of columns do.
type outcome struct {
	// f1 is the mean over the copy's databases. One without keys scores 1 if none is reported.
	f1       float64
	verdicts []model.Verdict
	reported []report
	// simpler has the F1 after each stage, without the trees.
	simpler []float64
}

// A report is a chosen key.
type report struct {
	score float64
	right bool
}

// judge scores a trial by a model, and a database as declared also by the simpler models that it contains.
func (t *trial) judge(m *model.Model) *outcome {
	o := t.score(m.Judge(t.schema))
	for stages := 1; stages <= len(m.Stages) && t.kind == asDeclared; stages++ {
		simpler := *m
		simpler.Stages = slices.Clone(m.Stages[:stages])
		simpler.Stages[stages-1].Trees = nil
		o.simpler = append(o.simpler, t.score(simpler.Judge(t.schema)).f1)
	}
	return o
}

func (t *trial) score(verdicts []model.Verdict) *outcome {
	o, found := &outcome{verdicts: verdicts}, map[string]bool{}
	for i := range verdicts {
		if v := &verdicts[i]; v.Chosen {
			if key := t.keyOf(&v.Candidate); !found[key] && (t.truth[key] || !t.unsupported[key]) {
				found[key] = true
				o.reported = append(o.reported, report{v.Score, t.truth[key]})
			}
		}
	}
	for _, d := range t.members {
		hits, all := 0.0, 0.0
		for _, keys := range []map[string]bool{found, t.truth} {
			for key := range keys {
				if strings.HasPrefix(key, d.name+"/") {
					all++
					if found[key] && t.truth[key] {
						hits++
					}
				}
			}
		}
		if all == 0 {
			hits, all = 1, 1
		}
		o.f1 += hits / all / float64(len(t.members))
	}
	return o
}

// candidates says for each true key whether it is a candidate that could be chosen, or only an oversized one.
func (t *trial) candidates() (oversized map[string]bool) {
	oversized = map[string]bool{}
	for e := range t.right {
		key := t.keyOf(e.Candidate)
		if only, ok := oversized[key]; t.truth[key] && (!ok || only) {
			oversized[key] = e.Oversized
		}
	}
	return oversized
}

// mistakes lists the keys that were wrongly chosen or missed, with their reasons.
func (t *trial) mistakes(o *outcome) (lines []string) {
	missed, candidates := maps.Clone(t.truth), t.candidates()
	for i := range o.verdicts {
		v := &o.verdicts[i]
		switch key := t.keyOf(&v.Candidate); {
		case v.Chosen && !t.truth[key] && !t.unsupported[key]:
			lines = append(lines, fmt.Sprintf("wrong  %s %.2f: %s", key, v.Score, v.Reason()))
		case !v.Chosen && t.truth[key]:
			lines = append(lines, fmt.Sprintf("missed %s %.2f: %s", key, v.Score, v.Reason()))
			fallthrough
		default:
			delete(missed, key)
		}
	}
	for key := range missed {
		if _, ok := candidates[key]; ok {
			lines = append(lines, "missed "+key+": not on the shortlist")
		} else {
			lines = append(lines, "missed "+key+": no candidate")
		}
	}
	slices.SortFunc(lines, func(a, b string) int { return cmp.Compare(a[len("missed "):], b[len("missed "):]) })
	for i := range lines {
		lines[i] = strings.Replace(lines[i], "-> "+t.members[0].name+"/", "-> ", 1)
	}
	return lines
}

// A band is the reported keys whose scores lie in one range.
type band struct{ keys, scores, right float64 }

// calibrate sorts reports into tenths of the score. The error is the mean, over keys, of how far the share of right
// keys in a tenth lies from its mean score.
func calibrate(reports []report) (bands [10]band, err float64) {
	for _, r := range reports {
		b := &bands[min(len(bands)-1, int(r.score*float64(len(bands))))]
		b.keys, b.scores = b.keys+1, b.scores+r.score
		if r.right {
			b.right++
		}
	}
	for _, b := range bands {
		err += math.Abs(b.scores-b.right) / float64(max(1, len(reports)))
	}
	return bands, err
}
