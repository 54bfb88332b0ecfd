package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
)

func decimals(x float64) string { return fmt.Sprintf("%.3f", x) }

// A summary adds up the outcomes of one kind of copy.
type summary struct {
	databases, f1 float64
	reports       []report
	// The true keys of one column and of several, and how many of each are candidates.
	keys, candidates [2]int
	oversized        int
}

func (s *summary) add(t *trial, o *outcome) {
	s.databases, s.f1 = s.databases+float64(len(t.members)), s.f1+o.f1*float64(len(t.members))
	s.reports = append(s.reports, o.reported...)
	candidates := t.candidates()
	for key := range t.truth {
		composite := min(1, strings.Count(key, "=")-1)
		s.keys[composite]++
		if oversized, ok := candidates[key]; oversized {
			s.oversized++
		} else if ok {
			s.candidates[composite]++
		}
	}
}

// printReport prints the figures of the real databases whose keys are all known, and of each database.
func printReport(trials []*trial, outcomes map[*trial]*outcome) {
	summaries := map[string]*summary{}
	var kinds []string
	for _, t := range trials {
		if t.origin() != complete {
			continue
		}
		if summaries[t.kind] == nil {
			summaries[t.kind], kinds = &summary{}, append(kinds, t.kind)
		}
		summaries[t.kind].add(t, outcomes[t])
	}
	if len(kinds) > 0 {
		printKinds(kinds, summaries)
		printCalibration(summaries[asDeclared])
	}
	printDatabases(trials, outcomes)
}

func printKinds(kinds []string, summaries map[string]*summary) {
	order := []string{asDeclared, nameless.name}
	for _, dirt := range slices.Concat(commonDirt, rarerDirt) {
		order = append(order, dirt.name)
	}
	for _, s := range styles {
		order = append(order, s.name)
	}
	order = append(order, together, scattered, tablesMissing, fewTables, unrelated)
	measure.Header("Copy", "Databases:", "Mean F1:", "Calibration error:", "Candidates, one column:", "Candidates, several:")
	for _, kind := range slices.DeleteFunc(order, func(kind string) bool { return !slices.Contains(kinds, kind) }) {
		s := summaries[kind]
		_, err := calibrate(s.reports)
		several := fmt.Sprintf("%d of %d", s.candidates[1], s.keys[1])
		if s.oversized > 0 {
			several += fmt.Sprintf(", %d oversized", s.oversized)
		}
		measure.Row(kind, int(s.databases), decimals(s.f1/s.databases), decimals(err), fmt.Sprintf("%d of %d", s.candidates[0], s.keys[0]), several)
	}
}

func printCalibration(s *summary) {
	measure.Header("Score", "Keys reported:", "Mean score:", "Share declared:")
	bands, _ := calibrate(s.reports)
	for i, b := range bands {
		if b.keys > 0 {
			measure.Row(fmt.Sprintf("%.1f to %.1f", float64(i)/10, float64(i+1)/10), int(b.keys), decimals(b.scores/b.keys), decimals(b.right/b.keys))
		}
	}
}

func printDatabases(trials []*trial, outcomes map[*trial]*outcome) {
	kinds := []string{asDeclared, nameless.name}
	headings := []string{"F1", "Tables:", "Keys:", asDeclared + ":", nameless.name + ":"}
	for _, dirt := range commonDirt {
		kinds, headings = append(kinds, dirt.name), append(headings, dirt.name+":")
	}
	measure.Header(headings...)
	for _, first := range trials {
		if first.kind != asDeclared || first.origin() == incomplete || first.origin() == generated && *data != "" {
			continue
		}
		cells := []any{first.members[0].name, len(first.names), len(first.truth)}
		for _, kind := range kinds {
			cell := ""
			if at := slices.IndexFunc(trials, func(t *trial) bool { return t.members[0] == first.members[0] && t.kind == kind }); at >= 0 {
				cell = decimals(outcomes[trials[at]].f1)
			}
			cells = append(cells, cell)
		}
		measure.Row(cells...)
	}
}
