package locate

import (
	"errors"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

var (
	// A password may hold anything, an @ too, so it is taken to run to the last one.
	urlPassword = regexp.MustCompile(`(?s)(:/+[^:/@]*):(.*)@`)
	// Web services take a token in the place of a user with no password.
	urlToken        = regexp.MustCompile(`(?i)^(https?://)([^/:@?]+)@`)
	settingPassword = regexp.MustCompile(`(?i)((?:password|pwd)\s*=\s*)('(?:[^'\\]|\\.)*'|[^\s&]*)`)
)

// Redact hides the password in what may be a URL or a connection string.
func Redact(text string) string {
	text = urlToken.ReplaceAllString(text, "$1***@")
	return urlPassword.ReplaceAllString(settingPassword.ReplaceAllString(text, "$1***"), "$1:***@")
}

// WithoutSecrets drops a URL's password, and its query, where signatures and keys go.
func WithoutSecrets(location string) string {
	if !IsURL(location) || strings.HasPrefix(location, "file:") {
		return location
	}
	location = urlToken.ReplaceAllString(location, "$1")
	location = urlPassword.ReplaceAllString(settingPassword.ReplaceAllString(location, "$1"), "$1@")
	if before, query, ok := strings.Cut(location, "?"); ok && strings.Contains(query, "=") {
		return before
	}
	return location
}

// HasLoosePassword reports whether a server's URL has a password that lacks its escapes. A parser would take a piece of
// it for the host or the database, and errors would then show that piece.
func HasLoosePassword(location string) bool {
	_, rest, _ := strings.Cut(location, "://")
	authority := rest[:strings.IndexAny(rest+"/", "/?#")]
	after, _, _ := strings.Cut(rest[len(authority):], "=")
	return strings.Contains(after, "@") || strings.Count(authority, "@") > 1
}

// HideSecrets hides, in a message, the password and the query of each of the locations that it may quote. It knows
// them by what stands beside them: a password such as "postgres" would otherwise show by the words that it blanked.
func HideSecrets(message string, locations []string) string {
	for _, location := range locations {
		if match := urlPassword.FindStringSubmatch(location); match != nil && match[2] != "" {
			plain, err := url.PathUnescape(match[2])
			if err != nil {
				plain = match[2]
			}
			quoted := strconv.Quote(match[2])
			for _, spelling := range []string{match[2], plain, quoted[1 : len(quoted)-1]} {
				message = strings.ReplaceAll(message, ":"+spelling+"@", ":***@")
			}
		}
		if match := urlToken.FindStringSubmatch(location); match != nil {
			message = strings.ReplaceAll(message, "//"+match[2]+"@", "//***@")
		}
		if _, query, _ := strings.Cut(location, "?"); IsURL(location) && strings.Contains(query, "=") {
			message = strings.ReplaceAll(message, "?"+query, "?***")
		}
		for _, match := range settingPassword.FindAllStringSubmatch(location, -1) {
			if match[2] != "" {
				message = strings.ReplaceAll(message, match[0], match[1]+"***")
			}
		}
	}
	return message
}

// RedactError hides the secrets of a location in an error about it.
func RedactError(err error, location string) error {
	if !IsURL(location) {
		return err
	}
	message := HideSecrets(strings.ReplaceAll(err.Error(), location, WithoutSecrets(location)), []string{location})
	if message == err.Error() {
		return err
	}
	return errors.New(message)
}
