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
	simpler          [stages]float64
	// largest is where the reports of the database that has most begin and end.
	largest [2]int
}

func (s *summary) add(t *trial, o *outcome) {
	s.databases, s.f1 = s.databases+float64(len(t.members)), s.f1+o.f1*float64(len(t.members))
	if len(o.reported) > s.largest[1]-s.largest[0] {
		s.largest = [2]int{len(s.reports), len(s.reports) + len(o.reported)}
	}
	s.reports = append(s.reports, o.reported...)
	for stage, f1 := range o.simpler {
		if stage < stages {
			s.simpler[stage] += f1
		}
	}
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

// beforeLayers are the databases that were given layers, as they are without them.
const beforeLayers = "those that are layered, as declared"

// group names the line of the report that a trial counts in.
func (t *trial) group() string {
	switch d := t.members[0]; {
	case d.origin == setAside:
		return d.collection + ", set aside"
	case !d.isTidy():
		return d.collection
	}
	return t.kind
}

// printReport prints the figures of the real databases whose keys are all known, or with no real ones of the made-up
// ones, and then those of each database.
func printReport(trials []*trial, outcomes map[*trial]*outcome) {
	summaries := map[string]*summary{}
	var kinds []string
	add := func(kind string, t *trial) {
		if summaries[kind] == nil {
			summaries[kind] = &summary{}
			kinds = append(kinds, kind)
		}
		summaries[kind].add(t, outcomes[t])
	}
	for _, t := range trials {
		if t.origin() != complete && t.origin() != setAside && (*data != "" || t.origin() != generated) {
			continue
		}
		add(t.group(), t)
		if t.kind == layered {
			plain := slices.IndexFunc(trials, func(other *trial) bool { return other.members[0] == t.members[0] && other.kind == asDeclared })
			if plain >= 0 {
				add(beforeLayers, trials[plain])
			}
		}
	}
	if len(kinds) > 0 {
		printKinds(kinds, summaries)
	}
	if s := summaries[asDeclared]; s != nil {
		printCalibration(s)
		printStages(s)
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
	order = append(order, together, scattered, tablesMissing, fewTables, unrelated, beforeLayers, layered, modelled, layeredNameless)
	for _, kind := range kinds {
		if !slices.Contains(order, kind) {
			order = append(order, kind)
		}
	}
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

// printCalibration also gives the figures without the largest database, which would otherwise decide them.
func printCalibration(s *summary) {
	measure.Header("Score", "Keys reported:", "Mean score:", "Share declared:", "Share declared, without the largest database:")
	bands, err := calibrate(s.reports)
	others, othersErr := calibrate(slices.Concat(s.reports[:s.largest[0]], s.reports[s.largest[1]:]))
	for i, b := range bands {
		share := ""
		if others[i].keys > 0 {
			share = decimals(others[i].right / others[i].keys)
		}
		if b.keys > 0 {
			measure.Row(fmt.Sprintf("%.1f to %.1f", float64(i)/10, float64(i+1)/10), int(b.keys), decimals(b.scores/b.keys), decimals(b.right/b.keys), share)
		}
	}
	measure.Row("calibration error", "", "", decimals(err), decimals(othersErr))
}

func printStages(s *summary) {
	measure.Header("Model", "Mean F1:")
	for stage, sum := range s.simpler {
		measure.Row(fmt.Sprint("weights, to stage ", stage+1), decimals(sum/s.databases))
	}
	measure.Row("with the trees", decimals(s.f1/s.databases))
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
