package udf

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// This file brings saved keys, queries and views to package discover: from files where the host may read them, and from
// the caller's own connection.

// hostRules say which files a private database may read, and with what threads and memory.
type hostRules struct {
	access     *access
	searchPath searchPath
	settings   map[string]string
}

func readRules(host *capi.Host, settings map[string]string) (hostRules, error) {
	access, err := readAccess(host)
	return hostRules{access, readSearchPath(host), settings}, err
}

func (r hostRules) asideReader(snapshots map[string][]byte) aside.Reader {
	locate := func(name string) (string, error) {
		path := r.searchPath.findSources([]string{name}, r.access)[0]
		if err := r.access.check(path); err != nil {
			return "", fmt.Errorf("%s %w", name, err)
		}
		return path, source.RefuseGuarded(path)
	}
	return aside.Reader{Locate: locate, Open: r.open, Snapshots: snapshots}
}

var fileExtension = regexp.MustCompile(`(?i)\.(csv|tsv|txt|json|jsonl|ndjson|parquet|arrows?|feather|xlsx|html?|sql|gz|zst)$`)

// isFile tells the name of a file or a folder from that of a table. A URL counts as a table, since only the caller's
// connection can read it.
func isFile(name string) bool {
	return !strings.Contains(name, "://") && (isPath(name) || fileExtension.MatchString(name))
}

// asideOptions lists those of a job's options that name saved keys, queries or a manifest, and are given.
func asideOptions(options any) []frontend.Option {
	return slices.DeleteFunc(frontend.Options(options), func(o frontend.Option) bool {
		return o.Field != "Keys" && o.Field != "Queries" && o.Field != "Manifest" || o.Value.IsZero()
	})
}

// rowsArgument names the argument that carries the rows of an option's table.
func rowsArgument(o frontend.Option) string { return "rows of " + strings.ToLower(o.Field) }

const viewsArgument = `'views': (SELECT list([database_name, schema_name, view_name, sql] ORDER BY database_name, schema_name, view_name) ` +
	`FROM duckdb_views() WHERE NOT internal AND sql IS NOT NULL)`

// handOver returns the arguments by which a job's statement hands over the tables that its options name, and the views
// of the caller's databases.
func handOver(options any) (arguments []string, err error) {
	for _, o := range asideOptions(options) {
		if isFile(o.Value.String()) {
			continue
		}
		table, err := parseTableName(o.Value.String())
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, fmt.Sprintf("'%s': (SELECT gbkmv_snapshot(struct_pack(*COLUMNS(*))) FROM %s)", rowsArgument(o), table.from))
	}
	if slices.ContainsFunc(frontend.Options(options), func(o frontend.Option) bool { return o.Field == "IgnoreDeclared" && !o.Value.Bool() }) {
		arguments = append(arguments, viewsArgument)
	}
	return arguments, nil
}

// readHanded returns the reader of the files and tables that a job's options name.
func readHanded(host *capi.Host, named map[string]column.Vector, options any) (aside.Reader, error) {
	given := asideOptions(options)
	if len(given) == 0 { // so a host that may read no file can still run the job
		return aside.Reader{}, nil
	}
	snapshots := map[string][]byte{}
	for _, o := range given {
		name := o.Value.String()
		if rows, ok := named[rowsArgument(o)]; ok && rows.Type.Kind == column.Blob {
			snapshots[name] = append([]byte{}, rows.Raw(0)...)
		} else if !isFile(name) {
			return aside.Reader{}, fmt.Errorf("the table of %s has no rows", strings.ToLower(o.Field))
		}
	}
	threads, threadsErr := hostThreads(host)
	rules, err := readRules(host, map[string]string{"threads": fmt.Sprint(threads)})
	return rules.asideReader(snapshots), errors.Join(threadsErr, err)
}

func readViews(named map[string]column.Vector) (views []source.View) {
	list, ok := named["views"]
	if !ok {
		return nil
	}
	rows, _ := list.Value(0).([]any)
	for _, row := range rows {
		if cells, _ := row.([]any); len(cells) == 4 {
			within := []string{aside.Text(cells[0]), aside.Text(cells[1])}
			views = append(views, source.View{Within: within, Name: aside.Text(cells[2]), SQL: aside.Text(cells[3])})
		}
	}
	return views
}
