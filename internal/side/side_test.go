package side

import (
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

func hashes(values ...int64) *Hashes {
	h := &Hashes{}
	for _, n := range values {
		if n < 0 {
			h.Rows, h.HasNull = append(h.Rows, Null), true
		} else {
			h.Rows = append(h.Rows, canon.Int(n))
		}
	}
	return h
}

func TestTuplesLeaveOutNullsMarkersAndOtherRows(t *testing.T) {
	columns := map[string]*Hashes{"a": hashes(1, -1, 0, 2, 3), "b": hashes(2, 5, 6, 1, 4), "kind": hashes(7, 7, 7, 7, 8)}
	s := Of("t", "a", "b")
	s.NoParent = [][]string{{"0"}, nil}
	s.Where = &Condition{Column: "kind", Value: "7"}
	tuples := s.Bind(func(c Column) *Hashes { return columns[c.Name] })
	oneTwo, twoOne := Extend(canon.Int(1), canon.Int(2)), Extend(canon.Int(2), canon.Int(1))
	if got := tuples.All(); !slices.Equal(got, []uint64{oneTwo, Null, Null, twoOne, Null}) || oneTwo == twoOne {
		t.Errorf("got %x", got)
	}
}

func someKeys() []Key {
	read := Of("t", "a", "b")
	read.Columns[1].Reading = reading.Reading{Form: reading.Number}.Then(reading.Step{Op: reading.Prefix, Text: `C"-`})
	marked, typed := Of("t", "a", "b"), Of("t", "a", "b")
	marked.NoParent = [][]string{{}, {"-1", "N/A"}}
	typed.Where = &Condition{Column: "kind", Value: "<post>"}
	parent := Of("p", "x", "y")
	return []Key{
		{From: Of("t", "a", "b"), To: parent}, {From: read, To: parent}, {From: marked, To: parent}, {From: typed, To: parent},
		{From: Of("t", "a", "b"), To: Of(Whole([]string{"p", "q"}), "x", "y"), Part: "p"},
		{From: Of("t", "a", "b"), To: parent, Version: &Version{At: "at", Start: "from", End: "to"}},
	}
}

func TestASavedKeyComesBackAsItWas(t *testing.T) {
	for _, key := range someKeys() {
		rule, err := ParseRule(key.Rule())
		if err != nil {
			t.Fatal(err)
		}
		got, err := rule.Apply(Key{From: Of("t", "a", "b"), To: Of("p", "x", "y")})
		if err != nil || !reflect.DeepEqual(got, key) {
			t.Errorf("%s came back as %+v, %v", key.Rule(), got, err)
		}
	}
}

func TestOnlyEqualSidesHaveEqualIDs(t *testing.T) {
	sides := []Side{Of("t", "ab"), Of("ta", "b"), Of("t", "b", "a"), Of("t", "a", "b", "")}
	for _, key := range someKeys()[:4] {
		sides = append(sides, key.From)
	}
	for i, a := range sides {
		for j, b := range sides {
			if (a.ID() == b.ID()) != (i == j) {
				t.Errorf("%q and %q", a.ID(), b.ID())
			}
		}
	}
}
