package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]+://`)

func isURL(name string) bool { return urlScheme.MatchString(name) }

// extensionFor names the DuckDB extension that reads each scheme.
var extensionFor = map[string]string{
	"http": "httpfs", "https": "httpfs", "s3": "httpfs", "s3a": "httpfs", "s3n": "httpfs", "gs": "httpfs", "gcs": "httpfs",
	"r2": "httpfs", "hf": "httpfs", "az": "azure", "azure": "azure", "abfss": "azure", "file": "",
}

func (f *finder) expandURL(ctx context.Context, name string) error {
	scheme, _, _ := strings.Cut(strings.ToLower(name), "://")
	shown := withoutSecrets(name)
	extension, known := extensionFor[scheme]
	switch {
	case !f.opts.Standalone:
		return fmt.Errorf("%s: only the command line reads URLs; in SQL, make a view of it and profile that", shown)
	case scheme == "postgres" || scheme == "postgresql":
		f.add(&file{path: shown, location: name, named: true, format: postgresFormat})
		return nil
	case !known:
		return fmt.Errorf("%s: %s:// is not supported%s", shown, scheme, message.Hint(scheme, []string{"postgres", "postgresql", "https", "s3", "gs", "az", "hf"}))
	}
	if err := f.loadExtension(ctx, extension); err != nil {
		return f.fail(shown, err)
	}
	_, _, format := splitExtension(shown)
	if extension == "httpfs" && strings.HasPrefix(scheme, "http") || format != unknownFormat && !strings.ContainsAny(shown, "*[") {
		f.add(&file{path: shown, location: name, named: true})
		return nil
	}
	pattern := name
	if !strings.ContainsAny(name, "*?[") {
		pattern = strings.TrimSuffix(name, "/") + "/**"
	}
	rows, err := f.db.Query(ctx, "SELECT file FROM glob("+QuoteString(pattern)+") ORDER BY 1")
	if err != nil {
		return f.fail(shown, redactError(briefError{err}, name))
	}
	before, steps := f.matches, strings.Count(pattern[:strings.IndexAny(pattern, "*?[")], "/")
	for _, row := range rows {
		location := fmt.Sprint(row[0])
		if !isURL(location) {
			location = "file://" + location
		}
		below := strings.SplitN(location, "/", steps+1)
		_, _, format := splitExtension(withoutSecrets(location))
		if (format != unknownFormat || isBarePart(path.Base(location))) && !isPassedOverIn(below[len(below)-1], "") {
			f.add(&file{path: withoutSecrets(location), location: location})
		}
	}
	if f.matches == before {
		return fmt.Errorf("%s: matches no Parquet, CSV, TSV, JSON, Arrow or xlsx file", shown)
	}
	return nil
}

func (s *Set) loadExtension(ctx context.Context, name string) error {
	if name == "" {
		return nil
	}
	if _, err := s.db.Query(ctx, "LOAD "+name); err == nil {
		return nil
	}
	for _, statement := range []string{"INSTALL ", "LOAD "} {
		if _, err := s.db.Query(ctx, statement+name); err != nil {
			cause, _, _ := strings.Cut(err.Error(), "\n")
			return fmt.Errorf("needs DuckDB's %s extension, which cannot be installed (%s); install it where DuckDB keeps its extensions, or download the files", name, cause)
		}
	}
	return nil
}

// download copies a remote file through DuckDB, which holds it in memory meanwhile.
func (s *Set) download(ctx context.Context, f *file) error {
	found := false
	err := s.db.Scan(ctx, "SELECT content FROM read_blob("+quotePaths(f.location)+")", func() sink {
		return func(columns []column.Vector) error {
			found = true
			return s.keepCopy(f, bytes.NewReader(columns[0].Raw(0)))
		}
	})
	if err != nil {
		return briefError{err}
	}
	if !found {
		return errors.New("no such file")
	}
	return nil
}
