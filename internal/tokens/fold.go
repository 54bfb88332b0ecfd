package tokens

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/unicode/rangetable"
)

// Folded text has only letters and digits, with one of these between two words.
const (
	space = ' '
	joint = '-' // punctuation with no space beside it, as in a model number
)

// assigned keeps a later version of Unicode from changing the rules: what this one lacks is a letter, and stays as it is.
var assigned = rangetable.Assigned("15.0.0")

// respelled has the letters whose stroke or ligature Unicode does not take apart, and the characters that it would take
// apart into something misleading.
var respelled = map[rune]string{
	'æ': "ae", 'œ': "oe", 'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'þ': "th", 'ħ': "h", 'ŧ': "t", 'ı': "i",
	'\'': "", '`': "", '´': "", '‘': "", '’': "", 'ʻ': "", 'ʼ': "", '\u0640': "",
	'™': "-", '℠': "-", '\u200b': " ",
}

// foldedASCII has 0 for a character that is dropped.
var foldedASCII = func() (table [utf8.RuneSelf]byte) {
	for c := range table {
		if folded := foldRune(rune(c)); folded != "" {
			table[c] = folded[0]
		}
	}
	return table
}()

// foldRune returns the letters, digits, spaces and joints that stand for a character.
func foldRune(r rune) string {
	spelling, isRespelled := respelled[r]
	switch {
	case isRespelled:
		return spelling
	case !unicode.Is(assigned, r):
		return string(r)
	}
	var folded strings.Builder
	for _, part := range norm.NFKD.String(cases.Fold().String(norm.NFKD.String(string(r)))) {
		spelling, isRespelled = respelled[part]
		switch {
		case isRespelled:
			folded.WriteString(spelling)
		case isAccent(part), unicode.Is(unicode.Cf, part):
		case unicode.In(part, unicode.L, unicode.M, unicode.N):
			folded.WriteRune(part)
		case unicode.IsSpace(part), unicode.IsControl(part):
			folded.WriteByte(space)
		default:
			folded.WriteByte(joint)
		}
	}
	return folded.String()
}

// isAccent is true of the marks that writers often leave out. Those of the Indic scripts, Thai and kana make other words.
func isAccent(r rune) bool {
	return unicode.IsMark(r) && !isUnspaced(r) && unicode.In(r, unicode.Inherited, unicode.Cyrillic, unicode.Hebrew, unicode.Arabic)
}

// isUnspaced reports whether a letter is of a script that puts no spaces between words.
func isUnspaced(r rune) bool {
	return r >= 0x0e00 && r <= 0x0eff || // Thai and Lao
		r >= 0x1000 && r <= 0x109f || // Myanmar
		r >= 0x1780 && r <= 0x17ff || // Khmer
		r >= 0x3040 && r <= 0x30ff || r >= 0x31f0 && r <= 0x31ff || // kana
		isIdeograph(r)
}

func isIdeograph(r rune) bool {
	return r >= 0x3005 && r <= 0x3007 || r >= 0x3400 && r <= 0x9fff || r >= 0xf900 && r <= 0xfaff || r >= 0x20000 && r <= 0x3ffff
}

// A folder holds the memory for folding one text at a time.
type folder struct {
	text, spare []byte
	isASCII     bool // whether text is
	known       map[rune]string

	gap        byte // what must come before the next letter, or 0
	inUnspaced bool // whether the last letter was of such a script
}

// fold sets f.text. A run of letters of the unspaced scripts has a space between it and any other word.
func (f *folder) fold(text []byte) {
	f.text, f.isASCII, f.gap, f.inUnspaced = f.text[:0], true, 0, false
	for i := 0; i < len(text); {
		if text[i] < utf8.RuneSelf {
			c := foldedASCII[text[i]]
			if c > joint && f.gap == 0 && !f.inUnspaced {
				f.text = append(f.text, c)
			} else if c != 0 {
				f.add(rune(c))
			}
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		for _, part := range f.spelling(r) {
			f.add(part)
		}
		i += size
	}
	if !f.isASCII { // Hangul and kana have been taken apart too
		f.text, f.spare = norm.NFC.Append(f.spare[:0], f.text...), f.text
	}
}

func (f *folder) spelling(r rune) string {
	folded, ok := f.known[r]
	if !ok {
		if f.known == nil {
			f.known = map[rune]string{}
		}
		folded = foldRune(r)
		f.known[r] = folded
	}
	return folded
}

func (f *folder) add(r rune) {
	if r == space || r == joint {
		if f.gap != space {
			f.gap = byte(r)
		}
		return
	}
	unspaced := r >= utf8.RuneSelf && isUnspaced(r)
	if unspaced != f.inUnspaced || unspaced && f.gap != 0 {
		f.gap = space
	}
	if f.gap != 0 && len(f.text) > 0 {
		f.text = append(f.text, f.gap)
	}
	f.text = utf8.AppendRune(f.text, r)
	f.gap, f.inUnspaced, f.isASCII = 0, unspaced, f.isASCII && r < utf8.RuneSelf
}
