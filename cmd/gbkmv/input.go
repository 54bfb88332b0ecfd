package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
)

// An input is the flags that say how to read a command's sources.
type input struct {
	engine
	options source.Options
	quiet   bool
}

func (in *input) addFlags(cmd *cobra.Command) {
	in.engine.addFlags(cmd)
	flags, o := cmd.Flags(), &in.options
	flags.StringArrayVar(&o.Names, "name", nil, "the `name` of each source's table, in order (repeatable; default: the file's name)")
	flags.StringArrayVar(&o.Include, "include", nil, "read only the tables or columns that match this `pattern`: TABLE or TABLE.COLUMN, with * and ? (repeatable)")
	flags.StringArrayVar(&o.Exclude, "exclude", nil, "leave out the tables or columns that match this `pattern` (repeatable)")
	flags.StringVar(&o.Delimiter, "delimiter", "", "the `character` between fields, or tab (default: detect)")
	flags.StringVar(&o.Quote, "quote", "", "the `character` around fields, or none (default: detect)")
	flags.StringVar(&o.Header, "header", "", "whether the first row names the columns: `yes|no` (default: detect)")
	flags.Func("skip", "the number of `lines` above the table (default: detect)", func(value string) error {
		lines, err := strconv.Atoi(value)
		if o.Skip = &lines; err != nil {
			return errors.New("it must be a whole number")
		}
		return nil
	})
	flags.StringVar(&o.Encoding, "encoding", "", "the `name` of the text's encoding, such as windows-1251 (default: detect)")
	flags.StringArrayVar(&o.Nulls, "null", nil, "a `word` that means NULL, in place of NA, NULL, \\N and the like (repeatable)")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `mark`, a point or a comma (default: detect)")
	flags.StringVar(&o.DateOrder, "date-order", "", "how to read 01/02/2024: `dmy|mdy` (default: detect)")
	flags.BoolVar(&o.Strict, "strict", false, "stop at the first unreadable file")
	flags.BoolVar(&in.quiet, "quiet", false, "show no progress bar, and no warnings about how files were read")
}

// sourceFlag spells an option of package source as its flag.
func sourceFlag(option string, values ...any) string {
	flag := "--" + strings.NewReplacer("nulls", "null", "names", "name", "dateorder", "date-order").Replace(strings.ToLower(option))
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = cmp.Or(map[any]string{true: "yes", false: "no", "": "''"}[value], fmt.Sprint(value))
	}
	return strings.TrimSpace(flag + " " + strings.Join(words, " or "))
}

// withTables opens the named sources for the length of use. It returns
// errPartial if use succeeds but the set's Failed is not empty.
func (in *input) withTables(ctx context.Context, names []string, use func(*capi.Database, *source.Set) error) error {
	opts := in.options
	opts.Standalone, opts.Threads, opts.Spelling = true, in.threads, sourceFlag
	opts.Stdin = os.Stdin
	if err := opts.Check(names); err != nil {
		return usageError{err}
	}
	var warnings warningLog
	if !in.quiet {
		opts.Warn = func(path, _, message string) { warnings.add(path, message) }
		opts.Progress, opts.Scanned = func(done, total int) { status.step("reading", done, total) }, status.addRows
		status.showUnlessTyping("reading", names)
		defer status.step("working", 0, 0)
	}
	db, err := in.open()
	if err != nil {
		return err
	}
	defer db.Close()
	set, err := source.Open(ctx, db, names, opts)
	if warnings.end(); err != nil {
		return err
	}
	defer set.Close()
	if err = use(db, set); isClosedPipe(err) && len(set.Failed) > 0 {
		err = nil // what the reader did take was incomplete all the same
	}
	for _, failure := range set.Failed {
		warn(failure.Error())
	}
	if err == nil && len(set.Failed) > 0 {
		return errPartial
	}
	return err
}

// withCatalog is withTables with every table profiled.
func (in *input) withCatalog(ctx context.Context, names []string, opts discover.Options, use func(*discover.Catalog) error) error {
	return in.withTables(ctx, names, func(_ *capi.Database, set *source.Set) error {
		opts.Threads, opts.Memory, opts.Strict = in.threads, in.memory, in.options.Strict
		opts.Progress = status.step
		catalog, err := discover.Profile(ctx, set.Tables, opts)
		if err != nil {
			return err
		}
		set.Failed = append(set.Failed, catalog.Failed...)
		if len(catalog.Tables) == 0 {
			return fmt.Errorf("none of the %d tables could be read", len(set.Tables))
		}
		return use(catalog)
	})
}
