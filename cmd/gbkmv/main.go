// Command gbkmv profiles tables and finds which columns contain which.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/version"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

// The exit statuses.
const (
	exitDone = iota
	exitFailed
	exitUsage
	exitPartial
)

// A usageError is a mistake in the command line.
type usageError struct{ error }

// errPartial ends a run that gave its result but could not read some files.
var errPartial = errors.New("some files could not be read, and are missing from the result")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx)
	stop()
	os.Exit(status)
}

func run(ctx context.Context) int {
	started := false
	root := &cobra.Command{
		Use:           "gbkmv",
		Short:         "Find which columns, or sets, contain which",
		Version:       version.String,
		SilenceUsage:  true,
		SilenceErrors: true,
		// Whatever fails before this is cobra's complaint about the arguments.
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			started = err == nil
			return err
		},
	}
	root.AddCommand(
		profileCommand(),
		indsCommand(),
		sqlCommand(),
		demoCommand(),
	)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	fmt.Fprintln(os.Stderr, "gbkmv:", err)
	switch {
	case !started || errors.As(err, new(usageError)):
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	case errors.Is(err, errPartial):
		return exitPartial
	}
	return exitFailed
}
