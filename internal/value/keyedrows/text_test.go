package keyedrows

import (
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
)

func TestWrittenLists(t *testing.T) {
	texts := func(items ...string) (elements []uint64) {
		for _, item := range items {
			elements = append(elements, sketchcore.HashString(item))
		}
		return elements
	}
	for cell, want := range map[string][]uint64{
		"[a, b c,d]":                  texts("a", "b c", "d"),
		` ['it\'s', "x, [y]", NULL] `: texts("it's", "x, [y]"),
		`["caf\u00e9", "null", null]`: texts("café", "null"),
		"[]":                          nil,
		"[1, 2.50]":                   {sketchcore.HashString("1"), sketchcore.HashFloat(2.5)},
		"[1.10, beta]":                texts("1.10", "beta"),
		"['1.10', 007]":               texts("1.10", "007"),
	} {
		got, ok := AppendWrittenList(nil, []byte(cell))
		if !ok || !slices.Equal(got, want) {
			t.Errorf("%s gives %v, %t", cell, got, ok)
		}
	}
	for _, cell := range []string{"", "[", "a, b", "[draft] a title", "[a] and [b]", "[[1], [2]]", "['open]", "['a' b]", "[{'a': 1}]"} {
		if IsWrittenList([]byte(cell)) {
			t.Errorf("%s passes for a list", cell)
		}
	}
}

func FuzzWrittenList(f *testing.F) {
	f.Add(`[a, 'b\\', "\u00e9", 1.5]`)
	f.Fuzz(func(t *testing.T, cell string) {
		elements, ok := AppendWrittenList([]uint64{7}, []byte(cell))
		if elements[0] != 7 || ok != IsWrittenList([]byte(cell)) {
			t.Errorf("%q gives %v, %t", cell, elements, ok)
		}
	})
}
