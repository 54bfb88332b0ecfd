package locate

import (
	"cmp"
	"context"
	"fmt"
	"path"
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
		hint := cmp.Or(message.Hint(scheme, []string{"postgres", "postgresql", "https", "s3", "gs", "az", "hf"}), wayRoundFor(scheme))
		return fmt.Errorf("%s: %s:// is not supported%s", shown, scheme, hint)
	}
	if extension != "" {
		if _, err := f.DB.Query(ctx, "LOAD "+extension); err != nil {
			return f.fail(shown, err)
		}
	}
	_, _, format := SplitExtension(shown)
	canList := !strings.HasPrefix(scheme, "http")
	claimant := func(folder string) *Format { return f.remoteClaimant(ctx, folder) }
	// fixed is the name as far as the folder in which its first wildcard stands.
	fixed, wildcard := strings.TrimSuffix(name, "/"), strings.IndexAny(name, "*?[")
	if wildcard >= 0 {
		fixed = name[:strings.LastIndexByte(name[:wildcard], '/')+1]
	}
	isVersion := FormatWhere(func(f *Format) bool { return f.File != nil && f.File(path.Base(shown)) }) != nil
	if canList && !isVersion {
		if folder, table := remoteTableAbove(fixed, 0, claimant); table != nil {
			f.warnInside(shown, WithoutSecrets(folder), table)
		}
	}
	if !canList || format != nil && !strings.ContainsAny(shown, "*[") {
		f.add(&File{Path: shown, Location: name, Named: true})
		return nil
	}
	pattern := name
	if wildcard < 0 {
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
	// The listing of a whole folder shows its tables' logs. One of *.parquet does not, so then each folder is asked.
	if wildcard < 0 {
		claims := claimRemote(locations)
		claimant = func(folder string) *Format { return claims[folder] }
	}
	for _, location := range locations {
		if folder, format := remoteTableAbove(location, len(fixed), claimant); format != nil {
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
