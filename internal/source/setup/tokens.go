package setup

import (
	"regexp"
	"slices"
	"strings"
)

// A Token is a word, a quoted name, a string or one character of punctuation.
type Token struct {
	// Text has no quotes around it, and none doubled within.
	Text string
	// Quote is ' for a string, however it was quoted, " for a quoted name, and otherwise 0.
	Quote byte
	// Start and End are positions in the SQL.
	Start, End int
}

// Is reports whether the token is one of the given keywords or marks, in any letter case.
func (t Token) Is(words ...string) bool {
	return t.Quote == 0 && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, t.Text) })
}

var dollarQuote = regexp.MustCompile(`^\$([A-Za-z_]\w*)?\$`)

// Tokens cuts SQL into tokens, and drops its comments. A quote that is never closed runs to the end.
func Tokens(sql string) (tokens []Token) {
	for at := 0; at < len(sql); {
		rest := sql[at:]
		token, length := Token{Text: rest[:1]}, 1
		switch c := rest[0]; {
		case c <= ' ':
			at++
			continue
		case strings.HasPrefix(rest, "--"):
			line, _, _ := strings.Cut(rest, "\n")
			at += len(line)
			continue
		case strings.HasPrefix(rest, "/*"):
			at += commentLength(rest)
			continue
		case c == '\'' || c == '"':
			token, length = quoted(rest, false)
		case c|0x20 == 'e' && strings.HasPrefix(rest[1:], "'"):
			token, length = quoted(rest[1:], true)
			length++
		case c == '$' && dollarQuote.MatchString(rest):
			mark := dollarQuote.FindString(rest)
			text, _, _ := strings.Cut(rest[len(mark):], mark)
			token, length = Token{Text: text, Quote: '\''}, min(len(rest), len(text)+2*len(mark))
		case isInWord(c):
			for length < len(rest) && (isInWord(rest[length]) || rest[length] == '$') {
				length++
			}
			token.Text = rest[:length]
		}
		token.Start, token.End = at, at+length
		tokens, at = append(tokens, token), token.End
	}
	return tokens
}

func isInWord(c byte) bool { return c == '_' || c >= 0x80 || c-'0' < 10 || c|0x20-'a' < 26 }

// commentLength measures a /* comment */, which may hold others.
func commentLength(sql string) int {
	depth := 0
	for i := 0; i+1 < len(sql); i++ {
		switch sql[i : i+2] {
		case "/*":
			depth, i = depth+1, i+1
		case "*/":
			depth, i = depth-1, i+1
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(sql)
}

// quoted reads the string or name that sql begins with.
func quoted(sql string, backslashEscapes bool) (token Token, length int) {
	var text strings.Builder
	mark, i := sql[0], 1
	for ; i < len(sql); i++ {
		if i+1 < len(sql) && (sql[i] == mark && sql[i+1] == mark || backslashEscapes && sql[i] == '\\') {
			i++
		} else if sql[i] == mark {
			break
		}
		text.WriteByte(sql[i])
	}
	return Token{Text: text.String(), Quote: mark}, min(i+1, len(sql))
}
