package locate

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

var urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]+://`)

// IsURL reports whether a name begins with a scheme.
func IsURL(name string) bool { return urlScheme.MatchString(name) }

// extensionFor names the DuckDB extension that reads each scheme.
var extensionFor = map[string]string{
	"http": "httpfs", "https": "httpfs", "s3": "httpfs", "s3a": "httpfs", "s3n": "httpfs", "gs": "httpfs", "gcs": "httpfs",
	"r2": "httpfs", "hf": "httpfs", "az": "azure", "azure": "azure", "abfss": "azure", "file": "",
}

func (f *finder) expandURL(ctx context.Context, name string) error {
	scheme, _, _ := strings.Cut(strings.ToLower(name), "://")
	shown := WithoutSecrets(name)
	extension, known := extensionFor[scheme]
	server := FormatWhere(func(f *Format) bool { return slices.Contains(f.Schemes, scheme) })
	switch {
	case !f.URLs:
		return fmt.Errorf("%s: only the command line reads URLs; in SQL, make a view of it and profile that", shown)
	case server != nil:
		f.add(&File{Path: shown, Location: name, Named: true, Claimed: true, Format: server})
		return nil
	case !known:
		return fmt.Errorf("%s: %s:// is not supported%s", shown, scheme, message.Hint(scheme, []string{"postgres", "postgresql", "https", "s3", "gs", "az", "hf"}))
	}
	if extension != "" {
		if _, err := f.DB.Query(ctx, "LOAD "+extension); err != nil {
			return f.fail(shown, err)
		}
	}
	_, _, format := SplitExtension(shown)
	if extension == "httpfs" && strings.HasPrefix(scheme, "http") || format != nil && !strings.ContainsAny(shown, "*[") {
		f.add(&File{Path: shown, Location: name, Named: true})
		return nil
	}
	pattern := name
	if !strings.ContainsAny(name, "*?[") {
		pattern = strings.TrimSuffix(name, "/") + "/**"
	}
	rows, err := f.DB.Query(ctx, "SELECT file FROM glob("+quote.String(pattern)+") ORDER BY 1")
	if err != nil {
		return f.fail(shown, RedactError(Brief(err), name))
	}
	before, steps := f.matches, strings.Count(pattern[:strings.IndexAny(pattern, "*?[")], "/")
	locations := make([]string, len(rows))
	for i, row := range rows {
		locations[i] = fmt.Sprint(row[0])
		if !IsURL(locations[i]) {
			locations[i] = "file://" + locations[i]
		}
	}
	claims := claimRemote(locations)
	for _, location := range locations {
		if folder, format := remoteTableAbove(location, claims); format != nil {
			f.add(&File{Path: WithoutSecrets(folder), Location: folder, Format: format, IsFolder: true, Claimed: true})
			continue
		}
		below := strings.SplitN(location, "/", steps+1)
		if isData(WithoutSecrets(location)) && !isPassedOverIn(below[len(below)-1], "") {
			f.add(&File{Path: WithoutSecrets(location), Location: location})
		}
	}
	if f.matches == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow or xlsx file", shown)
	}
	return nil
}
