package reading

import (
	"slices"
	"testing"
)

// Saved keys hold these texts, so they must never change their meaning.
func TestSavedReadings(t *testing.T) {
	for text, want := range map[string][]Reading{
		``:                                nil,
		`written split="," trim=" []"`:    {Reading{Written: true, Separator: ","}.Then(Step{Op: Trim, Text: " []"})},
		`plain + rtrim lower + uuid`:      {{}, Collated("", true, true), {Form: UUID}},
		`fold="ée\nßss" lower`:            {Collated("ée\nßss", true, false)},
		`prefix="a + \"b\"=" number`:      {Reading{Form: Number}.Then(Step{Op: Prefix, Text: `a + "b"=`})},
		`trim="\t " date + dmy + mdy`:     {Reading{Form: Date}.Then(Step{Op: Trim, Text: "\t "}), {Form: DayFirst}, {Form: MonthFirst}},
		`field:-1="/" nomarks last:9 md5`: {Of(Step{Op: Field, Text: "/", N: -1}, Step{Op: NoMarks}, Step{Op: Last, N: 9}, Step{Op: MD5})},
	} {
		if got, err := Parse(text); err != nil || !slices.Equal(got, want) || Format(want) != text {
			t.Errorf("%s is read as %v (%v), and written as %s", text, got, err, Format(want))
		}
	}
	for _, text := range []string{"upper", "prefix", "prefix=a", `prefix="a`, `lower="a"`, `="a"`, `split=""`, "first", "first:0", "last:-1", "digits:1001", "md5:1", "field:1"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%s is read as %v", text, got)
		}
	}
}

func TestCleanValuesSuggestNothing(t *testing.T) {
	for _, sample := range [][][]byte{
		{[]byte("1"), []byte("20"), []byte("-3")},
		{[]byte("red"), []byte("green"), []byte("dark blue"), {}},
		{[]byte("0b7e2a3c-1111-4222-8333-444455556666"), []byte("1b7e2a3c-1111-4222-8333-444455556666")},
	} {
		if got := Suggest(sample, Reading{}); len(got) > 0 {
			t.Errorf("%q suggests %v", sample, got)
		}
	}
}
