package udf

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A tableName is a table of the caller's, as the caller named it.
type tableName struct {
	// from is the name as SQL, with every part quoted.
	from string
	// spellings are what results may call it, shortest first: customers, main.customers, crm.main.customers.
	spellings []string
}

// namePart matches the first part of a name, which is quoted or has no dot, and the dot after it.
var namePart = regexp.MustCompile(`^(?:"((?:[^"]|"")+)"|([^".][^.]*))(\.|$)`)

// parseTableNames refuses a table that is named twice, since each of its columns would be found in its twin.
func parseTableNames(given []string) ([]tableName, error) {
	names, seen := make([]tableName, len(given)), map[string]bool{}
	for i, text := range given {
		name, err := parseTableName(text)
		if err != nil {
			return nil, err
		}
		key := name.from
		if !isPath(text) {
			key = strings.Map(lowerASCII, key)
		}
		if seen[key] {
			return nil, fmt.Errorf("the table %s is named twice", name.from)
		}
		names[i], seen[key] = name, true
	}
	return names, nil
}

// lowerASCII folds the letters that DuckDB does in names.
func lowerASCII(r rune) rune {
	if r >= 'A' && r <= 'Z' {
		return r - 'A' + 'a'
	}
	return r
}

// isPath reports whether a name is a file or a URL, which the host reads as it does in FROM 'data/orders.parquet'.
func isPath(text string) bool { return strings.Contains(text, "/") && !strings.Contains(text, `"`) }

// parseTableName splits a name at its dots. Only a part with a dot, or one that starts with a quote, needs quoting.
func parseTableName(text string) (name tableName, err error) {
	if strings.ContainsRune(text, 0) {
		return name, fmt.Errorf("the name %q has a NUL character", text)
	}
	if isPath(text) {
		stem, _, _ := strings.Cut(path.Base(text), ".")
		if stem == "" || strings.ContainsAny(stem, "*?[") {
			stem = path.Base(path.Dir(text))
		}
		return tableName{from: quote.Name(text), spellings: []string{stem, text}}, nil
	}
	var parts, quoted []string
	for rest, more := text, true; more; {
		match := namePart.FindStringSubmatch(rest)
		if match == nil {
			return name, fmt.Errorf(`%q is not a table's name: write table, schema.table or database.schema.table, with "quotes" round a part that has a dot`, text)
		}
		part := strings.ReplaceAll(match[1], `""`, `"`) + match[2]
		parts, quoted = append(parts, part), append(quoted, quote.Name(part))
		rest, more = rest[len(match[0]):], match[3] == "."
	}
	name.from = strings.Join(quoted, ".")
	for i := len(parts) - 1; i >= 0; i-- {
		name.spellings = append(name.spellings, strings.Join(parts[i:], "."))
	}
	return name, nil
}
