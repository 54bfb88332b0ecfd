package main

import (
	"bufio"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/cluster"
)

// executorCommand is what gbkmv.spark runs in each task.
func executorCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "executor work|reduce",
		Hidden:    true,
		ValidArgs: []string{"work", "reduce"},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			stage := cluster.Work
			if args[0] == "reduce" {
				stage = cluster.Reduce
			}
			out := bufio.NewWriter(os.Stdout)
			err := stage(cmd.Context(), os.Stdin, out)
			return errors.Join(err, out.Flush())
		},
	}
}
