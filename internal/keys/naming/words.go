package naming

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// split breaks a name into lower-case words at punctuation, digits, and changes of case or script. Digits and
// accents are dropped, so that address2 and dirección meet address and direccion.
func split(name string) []string {
	runes := slices.DeleteFunc([]rune(norm.NFD.String(name)), func(r rune) bool { return unicode.Is(unicode.Mn, r) })
	var words []string
	var word []rune
	flush := func() {
		if len(word) > 0 {
			words, word = append(words, string(word)), nil
		}
	}
	for i, r := range runes {
		if !unicode.IsLetter(r) {
			flush()
			continue
		}
		if len(word) > 0 && startsWord(runes, i) {
			flush()
		}
		word = append(word, unicode.ToLower(r))
	}
	flush()
	return words
}

const digits = "0123456789"

// literal keeps the numbers that split drops, for the schemas that tell tables apart by them: shop_12_id and shops_12
// both give shop12. It is empty for a name without a number.
func literal(name string) string {
	if !strings.ContainsAny(name, digits) {
		return ""
	}
	var spelled strings.Builder
	for name != "" {
		start := strings.IndexAny(name+"0", digits)
		for _, word := range split(name[:start]) {
			if !strongMarkers[word] {
				spelled.WriteString(singular(word))
			}
		}
		rest := strings.TrimLeft(name[start:], digits)
		spelled.WriteString(name[start : len(name)-len(rest)])
		name = rest
	}
	return spelled.String()
}

// isHash is true of a name that was masked, such as c_9f86d081: a short prefix, then hexadecimal digits of both sorts.
func isHash(name string) bool {
	const hexadecimal = digits + "abcdefABCDEF"
	prefix := strings.TrimRight(name, hexadecimal)
	hash := name[len(prefix):]
	return len(prefix) <= 7 && len(hash) >= 6 && strings.ContainsAny(strings.TrimRight(hash, digits), digits)
}

// commonRun is the length of the longest stretch of bytes that both strings have. It finds the kunde of kundenadresse
// and stammkunde, in languages that run words together.
func commonRun(a, b string) (longest int) {
	for i := range len(a) {
		for j := 0; j+longest < len(b) && i+longest < len(a); j++ {
			run := 0
			for i+run < len(a) && j+run < len(b) && a[i+run] == b[j+run] {
				run++
			}
			longest = max(longest, run)
		}
	}
	return longest
}

func startsWord(runes []rune, i int) bool {
	before, r := runes[i-1], runes[i]
	switch {
	case isCased(before) != isCased(r):
		return true
	case !unicode.IsUpper(r):
		return false
	case unicode.IsLower(before):
		return true
	}
	// The F of XMLFile starts a word, but not the D of IDs.
	return i+2 < len(runes) && unicode.IsLower(runes[i+1]) && unicode.IsLower(runes[i+2]) ||
		i+1 < len(runes) && unicode.IsLower(runes[i+1]) && runes[i+1] != 's'
}

func isCased(r rune) bool { return unicode.IsUpper(r) || unicode.IsLower(r) }

// letters is a word's length, with a character of a script without case, often a whole syllable, counted twice.
func letters(word string) int {
	n := 0
	for _, r := range word {
		n++
		if (r < 'a' || r > 'z') && !isCased(r) {
			n++
		}
	}
	return n
}

// singular undoes an English plural. It need not give a real word, only the same one for both forms;
// likeness forgives what is left, and the plurals of other languages.
func singular(word string) string {
	if one, ok := irregular[word]; ok {
		return one
	}
	endsIn := func(endings ...string) bool {
		return slices.ContainsFunc(endings, func(e string) bool { return strings.HasSuffix(word, e) })
	}
	switch {
	case word == "ids":
		return "id"
	case len(word) < 4 || endsIn("ss", "us", "is"):
		return word
	case endsIn("ies") && len(word) > 4:
		return word[:len(word)-3] + "y"
	case endsIn("sses", "xes", "ches", "shes", "tuses"):
		return word[:len(word)-2]
	}
	return strings.TrimSuffix(word, "s")
}

// likeness says, from 0 to 1, how surely two words are forms of one.
func likeness(a, b string) float64 {
	if a[0] != b[0] {
		return 0
	}
	if a == b {
		return 1
	}
	if len(a) > len(b) {
		a, b = b, a
	}
	shared := 0
	for shared < len(a) && a[shared] == b[shared] {
		shared++
	}
	for shared < len(a) && !utf8.RuneStart(a[shared]) {
		shared--
	}
	if shared == 1 && len(a) > 1 && isVowel(a[1]) { // most words have no more in common than their first letter
		return 0
	}
	stem, restA, restB := letters(a[:shared]), letters(a[shared:]), letters(b[shared:])
	switch {
	case stem >= 4 && restA <= 1 && restB <= 2: // kunde, kunden; cliente, clienti
		return 0.9
	case restA == 0 && stem >= 3 && restB <= 10: // cust
		return 0.8
	case restA == 0 && stem >= 2:
		return 0.6
	case stem >= 5 && restA <= 3 && restB <= 3: // shipped, shipper
		return 0.6
	case restA > 0 && letters(a) >= 3 && isSkeleton(a[shared:], b[shared:]): // dept
		return 0.75
	}
	return 0
}

func isVowel(c byte) bool { return c == 'a' || c == 'e' || c == 'i' || c == 'o' || c == 'u' }

// isSkeleton reports whether short is some of the consonants of long, in order.
func isSkeleton(short, long string) bool {
	if slices.ContainsFunc([]byte(short), isVowel) {
		return false
	}
	for _, r := range short {
		_, rest, found := strings.Cut(long, string(r))
		if !found {
			return false
		}
		long = rest
	}
	return true
}

// contracts reports whether word is a beginning of each of the words in turn, as po and porder are of purchase order.
func contracts(word string, words []string) bool {
	if len(words) == 0 || word == "" {
		return len(words) == 0 && word == ""
	}
	for n := 1; n <= min(len(word), len(words[0])) && word[n-1] == words[0][n-1]; n++ {
		if contracts(word[n:], words[1:]) {
			return true
		}
	}
	return false
}

// A vocabulary holds the words that name things in one schema.
type vocabulary map[string]bool

// unglue splits a word such as orderline where both parts are known, or with loose set, where a long one is.
func (v vocabulary) unglue(word string, loose bool) []string {
	cut, best := 0, 0
	for i := range word {
		left, right := word[:i], word[i:]
		isParticle := loose && (right == "by" || right == "to") && letters(left) >= 5 // createdby, but not baby
		if isParticle && (strings.HasSuffix(left, "ed") || v[singular(left)]) {
			return []string{singular(left), right}
		}
		if letters(left) < 3 || letters(right) < 3 {
			continue
		}
		known := 0
		switch knowsLeft, knowsRight := v[singular(left)], v[right]; {
		case knowsLeft && knowsRight:
			known = len(word)
		case loose && knowsRight && (letters(right) >= 4 || letters(left) >= 6):
			known = len(right)
		case loose && knowsLeft && letters(left) >= 4:
			known = len(left)
		}
		if known > best {
			cut, best = i, known
		}
	}
	if cut == 0 {
		return []string{word}
	}
	return append(v.unglue(singular(word[:cut]), loose), v.unglue(word[cut:], loose)...)
}

// Words gives the words of a name, in lower case and in the singular.
func Words(name string) []string { return splitAll([]string{name}, "")[0] }
