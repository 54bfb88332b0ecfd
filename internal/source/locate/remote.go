package locate

import (
	"cmp"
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

func wayRoundFor(scheme string) string {
	if scheme == "sqlite" || scheme == "duckdb" {
		return "; name the file itself"
	}
	return "; if DuckDB can attach it, do that with the command's --init, and name it with --catalog"
}

func (f *finder) expandURL(ctx context.Context, name string) error {
	scheme, _, _ := strings.Cut(strings.ToLower(name), "://")
	scheme, _, _ = strings.Cut(scheme, "+") // SQLAlchemy names its own driver there
	shown := WithoutSecrets(name)
	extension, known := extensionFor[scheme]
	server := FormatWhere(func(f *Format) bool { return slices.Contains(f.Schemes, scheme) })
	switch {
	case !f.URLs:
		return fmt.Errorf("%s: only the command line reads URLs; in SQL, make a view of it and profile that", shown)
	case server != nil:
		f.add(&File{Path: shown, Location: scheme + name[strings.Index(name, "://"):], Named: true, Claimed: true, Format: server})
		return nil
	case !known:
		hint := cmp.Or(message.Hint(scheme, []string{"postgres", "postgresql", "mysql", "mariadb", "https", "s3", "gs", "az", "hf"}), wayRoundFor(scheme))
		return fmt.Errorf("%s: %s:// is not supported%s", shown, scheme, hint)
	}
	if extension != "" {
		if _, err := f.DB.Query(ctx, "LOAD "+extension); err != nil {
			return f.fail(shown, err)
		}
	}
	_, _, format := SplitExtension(shown)
	if strings.HasPrefix(scheme, "http") { // which has no folders to list
		f.add(&File{Path: shown, Location: name, Named: true})
		return nil
	}
	f.warnIfInsideRemoteTable(ctx, name)
	if format != nil && !strings.ContainsAny(shown, "*[") {
		f.add(&File{Path: shown, Location: name, Named: true})
		return nil
	}
	before := f.matches
	err := f.globRemote(ctx, name)
	if err != nil {
		return f.fail(shown, RedactError(Brief(err), name))
	}
	if f.matches == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow or xlsx file", shown)
	}
	return nil
}

// beforeWildcard returns a pattern as far as the folder in which its first wildcard stands, with the slash after that.
// For a name without one, it returns the name without a slash at its end.
func beforeWildcard(name string) string {
	wildcard := strings.IndexAny(name, "*?[")
	if wildcard < 0 {
		return strings.TrimSuffix(name, "/")
	}
	return name[:strings.LastIndexByte(name[:wildcard], '/')+1]
}

// globRemote adds the data files and the tables under a folder, or among the matches of a pattern.
func (f *finder) globRemote(ctx context.Context, name string) error {
	fixed, pattern := beforeWildcard(name), name
	if !strings.HasSuffix(fixed, "/") {
		pattern = fixed + "/**"
	}
	locations, err := f.listRemote(ctx, pattern)
	if err != nil {
		return err
	}
	// The matches of */*.parquet do not include the logs that show which folders are tables.
	everything, whole := locations, beforeWildcard(pattern)+"**"
	if pattern != whole && strings.Contains(pattern[len(fixed):], "/") {
		everything, err = f.listRemote(ctx, whole)
		if err != nil {
			return err
		}
	}
	claims := claimRemote(everything)
	for _, location := range locations {
		folder, format := remoteTableAbove(location, len(fixed), func(folder string) *Format { return claims[folder] })
		below := strings.SplitN(location, "/", strings.Count(whole, "/")+1)
		if format != nil {
			f.add(&File{Path: WithoutSecrets(folder), Location: folder, Format: format, IsFolder: true, Claimed: true})
		} else if isData(WithoutSecrets(location)) && !isPassedOverIn(below[len(below)-1], "") {
			f.add(&File{Path: WithoutSecrets(location), Location: location})
		}
	}
	return nil
}

func (f *finder) listRemote(ctx context.Context, pattern string) (locations []string, err error) {
	rows, err := f.DB.Query(ctx, "SELECT file FROM glob("+quote.String(pattern)+") ORDER BY 1")
	for _, row := range rows {
		location := fmt.Sprint(row[0])
		if !IsURL(location) {
			location = "file://" + location
		}
		locations = append(locations, location)
	}
	return locations, err
}
