package tokens

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/sketchcore"
)

func split(t *testing.T, name, text string) []string {
	t.Helper()
	rule, err := Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	return new(Splitter).Strings(rule, []byte(text))
}

// Stored indexes rest on these cases. Add to them, and change none. A space in a token is written as _.
func TestTheRulesAreFixed(t *testing.T) {
	for _, c := range [][3]string{
		{"words", "  Hello,  WORLD!\thello ", "hello world hello"},
		{"words", "state-of-the-art don't O’Neil 3.14 a_b", "state of the art dont oneil 3 14 a b"},
		{"words", "Crème BRU\u0302LE\u0301E Straße Łódź Ærø İstanbul ırmak", "creme brulee strasse lodz aero istanbul irmak"},
		{"words", "ΟΔΌΣ οδός Ёлка", "οδοσ οδοσ елка"},
		{"words", "ＡＢＣ１２ ﬁn x² Acme™ co\u00adop a\u00a0b", "abc12 fin x2 acme coop a b"},
		{"words", "مُحَمَّد שָׁלוֹם हिन्दी 한국어 사전", "محمد שלום हिन्दी 한국어 사전"},
		{"words", "東京都に住む。猫 iPhone手机", "東京 京都 都に に住 住む 猫 iphone 手机"},
		{"words", "ｶﾞｲﾄﾞ ガイド ไทย", "ガイ イド ガイ イド ไท ทย"},
		{"words", "a\xffb\x00c 🙂", "a b c"},
		{"words", " ?! ", ""},
		{"words:2", "To be, or not", "to_be be_or or_not"},
		{"words:3", "too short", "too_short"},
		{"ngrams", "Café!", "_ca caf afe fe_"},
		{"ngrams", "A-1  b", "_a1 a1_ 1_b _b_"},
		{"ngrams", "東京都、港区", "東京都 京都港 都港区"},
		{"ngrams", "東京", "東京"},
		{"ngrams:1", "Яр", "_ я р _"},
		{"ngrams:5", "ab", "_ab_"},
		{"ngrams", "", ""},
		{"mixed", "PS-L3 tv", "_ps psl sl3 l3_ 3_t _tv tv_ _psl3_ _ps_ _l_ _3_ _tv_"},
		{"mixed", "東京へ", "東京へ _東京_ _京へ_ _東_ _京_"},
	} {
		got := split(t, c[0], c[1])
		for i := range got {
			got[i] = strings.ReplaceAll(got[i], " ", "_")
		}
		if !slices.Equal(got, strings.Fields(c[2])) {
			t.Errorf("%s of %q: got %q, want %s", c[0], c[1], got, c[2])
		}
	}
}

// A new release of Go or of its text package must not change what any character becomes.
func TestEveryCharacterFoldsAsItDid(t *testing.T) {
	digest := sha256.New()
	for r := range rune(unicode.MaxRune + 1) {
		if unicode.Is(assigned, r) && !unicode.Is(unicode.Co, r) {
			fmt.Fprintln(digest, r, foldRune(r), isUnspaced(r), isIdeograph(r))
		}
	}
	const want = "e54cf4434fc5499084f09f48b0f3bf9d7f9343d40419f0365d61b746417ad3d3"
	if got := fmt.Sprintf("%x", digest.Sum(nil)); got != want {
		t.Errorf("the digest is %s", got)
	}
}

func TestRulesKeepTheirNames(t *testing.T) {
	for given, want := range map[string]string{"Words": "words", "words:1": "words", "words:2": "words:2", "ngrams:3": "ngrams", "mixed:4": "mixed:4"} {
		rule, err := Parse(given)
		if err != nil || rule.String() != want {
			t.Errorf("%s is %q, %v", given, rule, err)
		}
	}
	for _, bad := range []string{"", "word", "words:", "words:0", "ngrams:101", "ngrams:x", ":3"} {
		_, err := Parse(bad)
		if err == nil {
			t.Errorf("%q is accepted", bad)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for _, text := range []string{"", "-a-1-", "42 007", "東-京 a\u0301 \u3099", "\xff½ﷺ", "a1é2-3"} {
		f.Add(text)
	}
	var s Splitter // used again, as in a scan
	f.Fuzz(func(t *testing.T, text string) {
		for _, rule := range []Rule{Words.Usual(), {Words, 2}, Ngrams.Usual(), Mixed.Usual()} {
			var want []uint64
			for _, token := range new(Splitter).Strings(rule, []byte(text)) {
				if strings.TrimSpace(token) == "" || !utf8.ValidString(token) {
					t.Fatalf("%s of %q has %q", rule, text, token)
				}
				want = append(want, sketchcore.HashString(token))
			}
			if !slices.Equal(s.AppendHashes(nil, rule, []byte(text)), want) {
				t.Fatalf("the hashes under %s are not those of the tokens of %q", rule, text)
			}
		}
	})
}
