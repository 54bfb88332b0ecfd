package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/source"
)

// outputsOf lists the existing files that a command is about to replace.
func outputsOf(cmd *cobra.Command) (outputs []source.Output) {
	for _, flag := range []string{"output", "summary"} {
		path := valueOf(cmd, flag)
		if isRegular(path) {
			outputs = append(outputs, source.Output{Path: path, IsResult: holdsResult(path)})
		}
	}
	return outputs
}

// valueOf returns the text of a flag, or "" if the command has no such flag.
func valueOf(cmd *cobra.Command, name string) string {
	flag := cmd.Flag(name)
	if flag == nil {
		return ""
	}
	if option, ok := flag.Value.(optionFlag); ok {
		return option.Value.String() // the flag's own String is its default
	}
	return flag.Value.String()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// refuseOverwriting guards the inputs that package source does not find itself: an index, a script, a file that a
// script names, and standard input.
func refuseOverwriting(cmd *cobra.Command, args []string) error {
	files := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return !isRegular(arg) })
	script := valueOf(cmd, "init")
	for _, output := range outputsOf(cmd) {
		isOutput := func(path string) bool { return isSameFile(path, output.Path) }
		// A shell's wildcard names an earlier result together with the tables beside it.
		isNamed := slices.ContainsFunc(files, isOutput) && (!output.IsResult || len(args) == 1)
		isPiped := (slices.Contains(args, "-") || cmd.Name() == "sql") && isOutput("/dev/stdin")
		// Only fks writes the saved keys that it reads.
		isEvidence := isOutput(valueOf(cmd, "queries")) || isOutput(valueOf(cmd, "manifest")) || cmd.Name() == "tables" && isOutput(valueOf(cmd, "keys"))
		if isNamed || isPiped || isEvidence || isOutput(script) || !output.IsResult && isMatchedBy(stringsIn(readIfRegular(script)), output.Path) {
			return wouldReplace(output)
		}
	}
	return nil
}

func wouldReplace(output source.Output) error {
	return fmt.Errorf("the output %s would replace one of the inputs; write it to another file", output.Path)
}

// readIfRegular returns "" for a pipe, which can be read only once.
func readIfRegular(path string) string {
	if !isRegular(path) {
		return ""
	}
	text, _ := os.ReadFile(path) // running it will report the error
	return string(text)
}

// resultNames has, for each kind of result, some names that it has had in every release and has in every format.
var resultNames = []string{
	"table_name column_name column_type row_count null_count distinct_count",
	"from_table from_columns to_table to_columns containment",
	"version tables row_count primary_key unique_keys",
	"sql tables keys multiplies_rows",
	"key containment lower upper is_exact",
	"query_key key score containment",
	"records elements precision recall f1",
}

var nameLike = regexp.MustCompile(`[a-z][a-z0-9_]*`)

// holdsResult reports whether a file is empty, or has the names of one of gbkmv's own results.
func holdsResult(path string) bool {
	const enough = 16 << 10
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, enough))
	switch {
	case err != nil:
		return false
	case len(bytes.Trim(text, "[] \r\n")) == 0:
		return len(text) < enough
	case bytes.HasPrefix(text, []byte("PAR1")):
		// Parquet has its names at the end.
		if _, err := file.Seek(-enough, io.SeekEnd); err == nil {
			text, _ = io.ReadAll(file) // what cannot be read has no names
		}
	case bytes.Contains(text, []byte("\x00")), text[0] == '[', text[0] == '{', bytes.HasPrefix(text, []byte("name ")):
		// Arrow, JSON and a table on its side have their names on no one line.
	default:
		text, _, _ = bytes.Cut(text, []byte("\n"))
	}
	found := nameLike.FindAllString(string(text), -1)
	return slices.ContainsFunc(resultNames, func(names string) bool {
		return !slices.ContainsFunc(strings.Fields(names), func(name string) bool { return !slices.Contains(found, name) })
	})
}
