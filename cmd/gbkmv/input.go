package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/capi"
	"github.com/gbkmv/gbkmv/internal/discovery"
	"github.com/gbkmv/gbkmv/internal/source"
)

// An input is the flags that say how to read a command's sources.
type input struct {
	engine
	options source.Options
}

func (in *input) addFlags(cmd *cobra.Command) {
	in.engine.addFlags(cmd)
	cmd.Flags().BoolVar(&in.options.Strict, "strict", false, "stop at the first unreadable file")
}

func warn(message string) { fmt.Fprintln(os.Stderr, "gbkmv:", message) }

// withTables opens the named sources for the length of use. It returns
// errPartial if use succeeds but the set's Failed is not empty.
func (in *input) withTables(ctx context.Context, names []string, use func(*capi.Database, *source.Set) error) error {
	opts := in.options
	opts.Standalone, opts.Stdin, opts.Threads, opts.Warn = true, os.Stdin, in.threads, warn
	if err := opts.Check(); err != nil {
		return usageError{err}
	}
	db, err := in.open()
	if err != nil {
		return err
	}
	defer db.Close()
	set, err := source.Open(ctx, db, names, opts)
	if err != nil {
		return err
	}
	defer set.Close()
	err = use(db, set)
	for _, failure := range set.Failed {
		warn(failure.Error())
	}
	if err == nil && len(set.Failed) > 0 {
		return errPartial
	}
	return err
}

// withCatalog is withTables with every table profiled.
func (in *input) withCatalog(ctx context.Context, names []string, opts discovery.Options, use func(*discovery.Catalog) error) error {
	return in.withTables(ctx, names, func(_ *capi.Database, set *source.Set) error {
		opts.Threads, opts.Memory, opts.Strict = in.threads, in.memory, in.options.Strict
		catalog, err := discovery.Profile(ctx, set.Tables, opts)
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
