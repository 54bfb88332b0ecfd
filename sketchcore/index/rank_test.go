package index

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
)

type place struct {
	key         int64
	text, group string
}

func fileOf(t *testing.T, options Options, places []place, removed ...int64) []byte {
	t.Helper()
	b := must(NewBuilder(options))
	for _, p := range places {
		must(0, b.AddText(IntKey(p.key), p.text))
		must(0, b.SetGroup(IntKey(p.key), sketchcore.HashString(p.group)))
	}
	for _, key := range removed {
		must(0, b.Remove(IntKey(key)))
	}
	b.Attach([]byte("attached"))
	var file strings.Builder
	must(b.Write(t.Context(), &file))
	return []byte(file.String())
}

func spellRanks(s Segments, text, group string) (out string) {
	options := RankOptions{Weighted: true, Top: 4}
	if group != "" {
		options.Within = new(sketchcore.HashString(group))
	}
	for _, m := range must(s.Rank(must(s.Tokenize(text)), options)) {
		out += fmt.Sprintf("%v %.4f %.4f %d; ", m.Key, m.Score, m.Containment, m.Size)
	}
	return out
}

func TestSegmentsRankAsTheirRecordsDo(t *testing.T) {
	options := Options{Tokens: "words", Grouped: true}
	draw := func(key, seed int64) place {
		return place{key, fmt.Sprintf("a%d b%d c%d", key*seed%7, key%13, key*seed%101), fmt.Sprint((key + seed) % 3)}
	}
	var old, added, live []place
	for key := range int64(3000) {
		old = append(old, draw(key, 1))
		if key%5 == 0 {
			added = append(added, draw(key, 2), draw(-key-1, 2))
		} else if key != 1 && key != 2 {
			live = append(live, draw(key, 1))
		}
	}
	segments := Segments{must(fromBytes(fileOf(t, options, old))), must(fromBytes(fileOf(t, options, added, 1, 2)))}
	spellRanks(segments[:1], "a1", "") // what this leaves in memory must not answer for both
	fresh := Segments{must(fromBytes(fileOf(t, options, append(live, added...))))}
	merged := Segments{must(fromBytes(fileOf(t, Options{Base: segments}, nil)))}
	for _, p := range old[:60] {
		for _, group := range []string{"", p.group} {
			want := spellRanks(fresh, p.text, group)
			if got := spellRanks(segments, p.text, group); got != want || want == "" || spellRanks(merged, p.text, group) != want {
				t.Fatalf("%v within %q: got %s, want %s", p, group, got, want)
			}
		}
	}
	query := must(segments.Tokenize("A3, B3, c9"))
	var ranked []Match
	for _, m := range must(segments.Rank(query, RankOptions{Threshold: 0.5})) {
		ranked = append(ranked, m.Match)
	}
	if searched := must(segments.Search(query, SearchOptions{Threshold: 0.5})); len(ranked) == 0 || !slices.Equal(ranked, searched) {
		t.Errorf("by containment, Rank gives %v and Search %v", ranked, searched)
	}
}

func TestVersion3KeepsItsAnswers(t *testing.T) {
	const path = "testdata/text-v3.gbkmv"
	if _, err := os.Stat(path); *rewrite && err != nil {
		file := fileOf(t, Options{Tokens: "mixed", Grouped: true}, []place{
			{1, "Café Zürich", "CH"}, {2, "Cafe Lima", "PE"}, {3, "Zurich Re-Insurance", "CH"}, {4, "東京カフェ", "JP"}, {5, "", "JP"},
		}, 9)
		must(0, os.WriteFile(path, file, 0o644))
		must(0, os.WriteFile("testdata/text-v3.txt", []byte(must(answers(t, must(fromBytes(file)), queriesFor(path)...))), 0o644))
	}
	ix := must(fromBytes(must(os.ReadFile(path))))
	for _, c := range [][3]string{
		{"CAFE zurich", "", "1 1.0000 1.0000 13; 3 0.3445 0.5385 22; 2 0.3128 0.3846 11; "},
		{"CAFE zurich", "PE", "2 0.3128 0.3846 11; "},
		{"reinsurance", "CH", "3 0.8886 1.0000 22; "},
		{"東京", "JP", "4 0.5880 0.7500 9; "},
		{"cafe", "JP", ""},
	} {
		if got := spellRanks(Segments{ix}, c[0], c[1]); got != c[2] {
			t.Errorf("%s within %q: got %q, want %q", c[0], c[1], got, c[2])
		}
	}
	info, attached := ix.Info(), string(must(io.ReadAll(ix.Attachment())))
	if info.Tokens != "mixed" || !info.Grouped || info.Removals != 1 || attached != "attached" {
		t.Errorf("%+v, with %q", info, attached)
	}
}

func TestWhatWouldNotMatchIsRefused(t *testing.T) {
	words := must(fromBytes(fileOf(t, Options{Tokens: "words", Grouped: true}, []place{{1, "a", "x"}})))
	ngrams := must(fromBytes(fileOf(t, Options{Tokens: "ngrams", Grouped: true}, []place{{2, "a", "x"}})))
	sets := build(t, plain{IntKey(3): hashes(1)}, Options{})
	sampled := must(fromBytes(must(os.ReadFile("testdata/sampled-v2.gbkmv"))))
	errorOf := func(_ any, err error) error { return err }
	update := must(NewBuilder(Options{Base: Segments{words}}))
	for want, err := range map[string]error{
		"cannot go with 'words'":     errorOf(Segments{words, ngrams}.Tokenize("a")),
		"cannot go with 'ngrams'":    errorOf(NewBuilder(Options{Base: Segments{words}, Tokens: "ngrams"})),
		"not built from text cannot": errorOf(Segments{words, sets}.Rank(nil, RankOptions{})),
		"without groups":             errorOf(NewBuilder(Options{Base: Segments{sets}, Grouped: true})),
		"no groups to search within": errorOf(sets.Rank(nil, RankOptions{Within: new(uint64(1))})),
		"needs an exact index":       errorOf(sampled.Rank(nil, RankOptions{Weighted: true})),
		ErrNotText.Error():           errorOf(sets.Tokenize("a")),
		"every new record needs one": errors.Join(update.AddText(IntKey(5), "b"), errorOf(update.Write(t.Context(), io.Discard))),
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
