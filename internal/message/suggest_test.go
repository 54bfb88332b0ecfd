package message

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"threshold", "threads", "format", "o", "größe"}
	for typed, want := range map[string]string{
		"treshold": "threshold", "thraeds": "threads", "FORMAT": "format", "thresh": "threshold", "gröse": "größe", "x": "", "budget": "",
	} {
		if got, _ := Nearest(typed, names); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}
