package setup

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

var (
	// secretName matches the name of a setting or an option whose value is a secret.
	secretName = regexp.MustCompile(`(?i)pass|pwd|secret|token|key|credential|signature|^sig$|connection_string|authorization`)
	// setting matches name=value in a connection string or a URL's query.
	setting = regexp.MustCompile(`(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|([^\s&;]+))`)
	// password matches that of a URL.
	password = regexp.MustCompile(`(?s)://[^:/@]*:(.+)@`)
)

// publicOptions are the options of CREATE SECRET that say where and how, which an error had better name.
var publicOptions = []string{"type", "provider", "chain", "region", "endpoint", "scope", "url_style", "use_ssl", "host", "port", "database", "user"}

// secretsIn lists the passwords, keys and tokens in a statement.
func secretsIn(tokens []Token) (secrets []string) {
	isSecret := isCreate(tokens, "secret")
	depth, option := 0, Token{}
	for i, token := range tokens {
		switch {
		case token.Is("(", "{", "["):
			depth++
			continue
		case token.Is(")", "}", "]"):
			depth--
			continue
		case token.Is(",", "=", ":", "|", "to"):
			continue
		case isSecret && depth == 1 && token.Quote == 0 && tokens[i-1].Is("(", ","):
			option = token
		case isSecret && depth > 0 && !option.Is(publicOptions...):
			secrets = append(secrets, token.Text)
		case token.Quote == '\'' && secretName.MatchString(nameBefore(tokens[:i])):
			secrets = append(secrets, token.Text)
		}
		if token.Quote != 0 {
			secrets = append(secrets, secretsInText(token.Text)...)
		}
	}
	return secrets
}

// nameBefore returns the word that a value which follows the tokens is given to.
func nameBefore(tokens []Token) string {
	for _, token := range slices.Backward(tokens) {
		if !token.Is("=", ":", ">", "to") {
			return token.Text
		}
	}
	return ""
}

// secretsInText lists those of a URL or a connection string.
func secretsInText(text string) (secrets []string) {
	for _, match := range setting.FindAllStringSubmatch(text, -1) {
		if secretName.MatchString(match[1]) {
			secrets = append(secrets, match[2]+match[3])
		}
	}
	if match := password.FindStringSubmatch(text); match != nil {
		secrets = append(secrets, match[1])
	}
	return secrets
}

// anyOf matches each of the secrets, as written and as a URL or a SQL string would have it. It is nil for none.
func anyOf(secrets []string) *regexp.Regexp {
	var spellings []string
	for _, secret := range secrets {
		plain, _ := url.PathUnescape(secret) // "" if it is not escaped
		spellings = append(spellings, secret, plain, url.QueryEscape(secret), strings.ReplaceAll(secret, "'", "''"))
	}
	spellings = slices.DeleteFunc(spellings, func(s string) bool { return s == "" })
	if len(spellings) == 0 {
		return nil
	}
	slices.SortFunc(spellings, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for i, spelling := range spellings {
		spellings[i] = regexp.QuoteMeta(strings.ToValidUTF8(spelling, "\uFFFD"))
		// A short one would blank parts of ordinary words, and so show itself.
		if len(spelling) < 4 && isInWord(spelling[0]) && isInWord(spelling[len(spelling)-1]) {
			spellings[i] = `\b` + spellings[i] + `\b`
		}
	}
	return regexp.MustCompile("(?i)" + strings.Join(spellings, "|"))
}
