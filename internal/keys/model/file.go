package model

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// A model's text has one entry on a line, and comments after #:
//
//	cutoff PROBABILITY
//	ceilings PLAIN IMPLIED
//	stage                        starts the next stage
//	weight NAME ALL COMPOSITE NAMELESS
//	tree NODE                    where NODE is a leaf's value, or NAME<=LIMIT NODE NODE
//
//go:embed model.txt
var embedded string

// Embedded returns the model that the product uses.
var Embedded = sync.OnceValue(func() *Model {
	m, err := Parse(embedded)
	if err != nil {
		panic("the embedded model does not fit the features: " + err.Error())
	}
	return m
})

// NewStage returns a stage whose weights are all 0.
func NewStage() (s Stage) {
	for class := range s.Weights {
		s.Weights[class] = make([]float64, len(features.Names))
	}
	return s
}

// Parse reads a model's text.
func Parse(text string) (*Model, error) {
	m := &Model{Ceilings: Ceilings{1, 1}}
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		if fields := strings.Fields(line); len(fields) > 0 {
			if err := m.parseEntry(fields[0], fields[1:]); err != nil {
				return nil, fmt.Errorf("%w, in %q", err, strings.TrimSpace(line))
			}
		}
	}
	if len(m.Stages) == 0 {
		return nil, fmt.Errorf("no stage in a model of %d bytes", len(text))
	}
	return m, nil
}

func (m *Model) parseEntry(kind string, fields []string) (err error) {
	switch {
	case kind == "cutoff":
		_, err = fmt.Sscan(strings.Join(fields, " "), &m.Cutoff)
	case kind == "ceilings":
		_, err = fmt.Sscan(strings.Join(fields, " "), &m.Ceilings.Plain, &m.Ceilings.Implied)
	case kind == "stage":
		m.Stages = append(m.Stages, NewStage())
	case kind == "weight" && len(fields) == 1+ClassCount && len(m.Stages) > 0:
		err = m.Stages[len(m.Stages)-1].parseWeights(fields[0], fields[1:])
	case kind == "tree" && len(m.Stages) > 0:
		var tree Tree
		_, err = tree.parse(fields)
		m.Stages[len(m.Stages)-1].Trees = append(m.Stages[len(m.Stages)-1].Trees, tree)
	default:
		err = fmt.Errorf("a misplaced or unknown entry %q", kind)
	}
	return err
}

func findFeature(name string) (int, error) {
	id := slices.Index(features.Names, name)
	if id < 0 {
		return 0, fmt.Errorf("no feature is named %q", name)
	}
	return id, nil
}

func (s *Stage) parseWeights(name string, weights []string) error {
	id, err := findFeature(name)
	for class := 0; class < ClassCount && err == nil; class++ {
		s.Weights[class][id], err = strconv.ParseFloat(weights[class], 64)
	}
	return err
}

// parse appends the node at the start of fields and those beneath it, and returns the fields after them.
func (t *Tree) parse(fields []string) (rest []string, err error) {
	if len(fields) == 0 {
		return nil, fmt.Errorf("a tree ends after %d nodes", len(*t))
	}
	name, number, asks := strings.Cut(fields[0], "<=")
	if !asks {
		number = name
	}
	value, err := strconv.ParseFloat(number, 32)
	at := len(*t)
	*t = append(*t, Node{Value: float32(value)})
	if err != nil || !asks {
		return fields[1:], err
	}
	(*t)[at].Feature, err = findFeature(name)
	if err != nil {
		return nil, err
	}
	rest, err = t.parse(fields[1:])
	if err != nil {
		return nil, err
	}
	(*t)[at].Above = len(*t)
	return t.parse(rest)
}

// String returns the text that Parse reads.
func (m *Model) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "# Written by bench/keyaccuracy -train. Do not edit: docs/key-model.md says how to train it again.\ncutoff %g\n", m.Cutoff)
	fmt.Fprintf(&text, "ceilings %g %g\n", m.Ceilings.Plain, m.Ceilings.Implied)
	for _, stage := range m.Stages {
		fmt.Fprintf(&text, "\n%-39s %7s %10s %9s\n", "stage #", "all", "+composite", "+nameless")
		for id, name := range features.Names {
			all := stage.Weights[All][id]
			composite := stage.Weights[Composite][id]
			nameless := stage.Weights[Nameless][id]
			if all != 0 || composite != 0 || nameless != 0 {
				fmt.Fprintf(&text, "weight %-32s %7.3f %10.3f %9.3f\n", name, all, composite, nameless)
			}
		}
		for _, tree := range stage.Trees {
			text.WriteString("tree")
			for _, node := range tree {
				if node.IsLeaf() {
					fmt.Fprintf(&text, " %g", node.Value)
				} else {
					fmt.Fprintf(&text, " %s<=%g", features.Names[node.Feature], node.Value)
				}
			}
			text.WriteString("\n")
		}
	}
	return text.String()
}
