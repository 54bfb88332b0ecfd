package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addCommands adds each command under the heading that the help lists it by.
func addCommands(root *cobra.Command) {
	cobra.EnableCommandSorting = false
	add := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
		}
		root.AddCommand(commands...)
	}
	add("Keys", fksCommand(), tablesCommand(), pathCommand(), indsCommand(), profileCommand())
	add("Search", matchCommand(), indexCommand(), searchCommand(), joinsCommand(), joinCommand(), infoCommand())
	const rest = "Other commands"
	add(rest, demoCommand(), sqlCommand())
	root.SetHelpCommandGroupID(rest)
	root.SetCompletionCommandGroupID(rest)
	root.SetUsageFunc(writeUsage)
}

// readingFlag is the annotation of the flags that say what to read and how. Every command with sources has the same ones.
const readingFlag = "reading"

// writeUsage is cobra's usage, with the flags for reading apart from a command's own.
func writeUsage(cmd *cobra.Command) error {
	var text strings.Builder
	section := func(title, body string) {
		if body != "" {
			fmt.Fprintf(&text, "\n%s:\n%s\n", title, strings.TrimRight(body, "\n"))
		}
	}
	usage := cmd.UseLine()
	if cmd.HasAvailableSubCommands() {
		usage = cmd.CommandPath() + " COMMAND"
	}
	fmt.Fprintf(&text, "Usage:\n  %s\n", usage)
	section("Examples", cmd.Example)

	listed := map[string]string{}
	for _, sub := range cmd.Commands() {
		if !sub.Hidden {
			listed[sub.GroupID] += fmt.Sprintf("  %-*s %s\n", sub.NamePadding(), sub.Name(), sub.Short)
		}
	}
	for _, group := range cmd.Groups() {
		section(group.Title, listed[group.ID])
	}
	section("Commands", listed[""])

	var own, reading pflag.FlagSet
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[readingFlag] == nil {
			own.AddFlag(flag)
		} else {
			reading.AddFlag(flag)
		}
	})
	section("Flags", own.FlagUsages())
	section("Flags for reading sources", reading.FlagUsages())
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&text, "\nFor a command's flags and examples, see '%s COMMAND --help'.\n", cmd.CommandPath())
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), text.String())
	return err
}
