// Command gbkmv finds foreign keys and inclusions among tables, and searches and matches records.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source"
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

func main() { os.Exit(supervise(run)) }

func run(ctx context.Context) int {
	started := false
	root := &cobra.Command{
		Use:           "gbkmv",
		Short:         "Find foreign keys and inclusions among tables, and search and match records by containment",
		Version:       version.String,
		SilenceUsage:  true,
		SilenceErrors: true,
		// Whatever fails before this is cobra's complaint about the arguments.
		PersistentPreRunE: func(cmd *cobra.Command, args []string) error {
			err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups(), refuseOverwriting(cmd, args))
			// These two can work for long without reading a source.
			if quiet, _ := cmd.Flags().GetBool("quiet"); !quiet && (cmd.Name() == "index" || cmd.Name() == "join") {
				status.showUnlessTyping("working", os.Args)
			}
			started = err == nil
			return err
		},
	}
	addCommands(root)
	root.AddCommand(executorCommand())
	root.SetFlagErrorFunc(suggestFlag)
	cmd, err := root.ExecuteContextC(ctx)
	status.end()
	switch {
	case err == nil, isClosedPipe(err):
		return exitDone
	case ctx.Err() != nil:
		return exitFailed // supervise knows the signal, and nothing needs saying
	}
	if missing, ok := errors.AsType[*fs.PathError](err); ok && missing.Error() == err.Error() && missing.Op == "open" && errors.Is(err, fs.ErrNotExist) {
		err = source.NoSuchFile(missing.Path)
	}
	tell(levelError, discover.Warning{Message: err.Error()})
	switch {
	case !started || errors.As(err, new(usageError)) || errors.As(err, new(*message.OptionError)):
		if caller == frontend.Command {
			fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		}
		return exitUsage
	case errors.Is(err, errPartial):
		return exitPartial
	}
	return exitFailed
}

// suggestFlag adds the nearest of the command's flags to the complaint about an unknown one.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	// A long flag with one dash comes as a run of short ones.
	typed, _, _ := strings.Cut(cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName()), "=")
	if name, ok := message.Nearest(typed, names); ok {
		return fmt.Errorf("%w; did you mean --%s?", err, name)
	}
	return err
}
