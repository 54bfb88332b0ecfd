package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/cluster"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/source"
)

// An input is the flags that say how to read a command's sources.
type input struct {
	limits
	quiet   bool
	origins []string
	// onCluster takes the tables from a cluster that is at the other end of standard input and output.
	onCluster bool
	memos     []string // see source.Options
	cmd       *cobra.Command
}

func (in *input) addFlags(cmd *cobra.Command) {
	in.cmd = cmd
	addOptions(cmd, &in.options)
	for _, o := range frontend.Options(&in.options) {
		name, _ := o.Name(frontend.Command)
		if name != "threads" && name != "memory-limit" && name != "no-values" {
			_ = cmd.Flags().SetAnnotation(name, readingFlag, []string{"true"})
		}
	}
	cmd.Flags().BoolVar(&in.quiet, "quiet", false, "show no progress bar, and no warnings about how files were read")
	// Python hands over copies of its tables, and the SQL in a result must name the tables themselves.
	cmd.Flags().StringArrayVar(&in.origins, "origin", nil, "the SQL that reads each source's table")
	_ = cmd.Flags().MarkHidden("origin")
	cmd.Flags().BoolVar(&in.onCluster, "cluster", false, "be the driver of gbkmv.spark")
	_ = cmd.Flags().MarkHidden("cluster")
}

// needSources asks for a source among the arguments, unless the tables may come from the user's own statements.
func (in *input) needSources(cmd *cobra.Command, names []string) error {
	if cmd.Flags().Changed("catalog") || cmd.Flags().Changed("init") {
		return nil
	}
	return cobra.MinimumNArgs(1)(cmd, names)
}

// withCatalog opens the named sources for the length of use. It returns errPartial if use succeeds but some files
// could not be read.
func (in *input) withCatalog(ctx context.Context, names []string, use func(*discover.Catalog) error) error {
	if err := in.start(); err != nil {
		return err
	}
	config := engine.Config{
		Stdin:    os.Stdin,
		Origins:  in.origins,
		Memos:    in.memos,
		Outputs:  outputsOf(in.cmd),
		Spelling: spelling(new(discover.KeyOptions), new(discover.InclusionOptions), new(discover.PathOptions)),
	}
	opts := in.options
	if err := configured.Validate(names, opts, config); err != nil {
		return usageError{err}
	}
	if in.onCluster {
		driver, err := cluster.NewDriver(os.Stdin, os.Stdout)
		if err != nil {
			return err
		}
		driver.Configure(&config)
	}
	warnings := warningLog{quiet: in.quiet}
	opts.OnWarning = warnings.add
	if !in.quiet {
		opts.OnProgress = status.follow
		status.showUnlessTyping("reading", names)
		defer status.step("working", 0, 0)
	}
	catalog, err := configured.Open(ctx, names, opts, config)
	warnings.end()
	if err != nil {
		return err
	}
	defer catalog.Close()
	err = use(catalog)
	warnings.end()
	unread := catalog.Unread()
	fatal, _ := errors.AsType[*discover.ReadError](err)
	for _, failure := range unread {
		if fatal == nil || fatal.Error() != failure.Error() { // which the error is about to say
			tell(levelUnread, discover.Warning{Path: failure.Path, Message: failure.Err.Error()})
		}
	}
	// What a closed pipe's reader did take was incomplete all the same.
	if len(unread) > 0 && (err == nil || isClosedPipe(err)) {
		return errPartial
	}
	return err
}

// withTables is withCatalog for work on the tables themselves.
func (in *input) withTables(ctx context.Context, names []string, use func(*source.Set) error) error {
	return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
		set, err := configured.Engine(catalog).Tables(ctx)
		if err != nil {
			return err
		}
		return use(set)
	})
}
