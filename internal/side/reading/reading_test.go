package reading

import (
	"slices"
	"testing"
)

// Saved keys hold these texts, so they must never change their meaning.
func TestSavedReadings(t *testing.T) {
	for text, want := range map[string][]Reading{
		``:                             nil,
		`written split="," trim=" []"`: {{Written: true, Separator: ",", Trim: " []"}},
		`plain + rtrim lower + uuid`:   {{}, {TrimEnd: true, Lower: true}, {Form: UUID}},
		`prefix="a + \"b\"=" number`:   {{Prefix: `a + "b"=`, Form: Number}},
		`trim="\t " date + dmy + mdy`:  {{Trim: "\t ", Form: Date}, {Form: DayFirst}, {Form: MonthFirst}},
	} {
		if got, err := Parse(text); err != nil || !slices.Equal(got, want) || Format(want) != text {
			t.Errorf("%s is read as %v (%v), and written as %s", text, got, err, Format(want))
		}
	}
	for _, text := range []string{"upper", "prefix", "prefix=a", `prefix="a`, `lower="a"`, `="a"`, `split=""`} {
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
