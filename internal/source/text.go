package source

import (
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// QuoteName spells name as a SQL identifier.
func QuoteName(name string) string { return quote.Name(name) }

// QuoteString spells text as a SQL expression of type VARCHAR.
func QuoteString(text string) string { return quote.String(text) }

// Redact hides the password in what may be a URL or a connection string.
func Redact(text string) string { return locate.Redact(text) }

// HideSecrets hides, in a message, the password and the query of each of the locations that it may quote.
func HideSecrets(message string, locations []string) string {
	return locate.HideSecrets(message, locations)
}

// NoSuchFile is the error for a path that does not exist. It offers one that does, if that is near enough.
func NoSuchFile(path string) error { return locate.NoSuchFile(path, func(string) error { return nil }) }
