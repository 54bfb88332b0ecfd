package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/schema"
)

// exportFlags are those of the formats that describe a schema for another tool, or for a reader.
type exportFlags struct {
	part     discover.ContextOptions
	dbtTests string
}

func (e *exportFlags) addFlags(cmd *cobra.Command) {
	addOptions(cmd, &e.part, "Layers", "Around")
	cmd.Flags().StringVar(&e.dbtTests, "dbt-tests", "", "with the format dbt, write to this `folder` the tests that cannot stand in its YAML")
}

func (e *exportFlags) check(format *report.Format) error {
	// The others can be read back as saved keys, which must be whole.
	canBeCut := format.Rows == nil && !format.RunnersUp
	if len(e.part.Layers)+len(e.part.Around) > 0 && !canBeCut {
		return fmt.Errorf("--layer and --around go with a format that describes a schema, such as markdown or mermaid, and not with %s", format.Name)
	}
	if e.dbtTests != "" && format.Name != "dbt" {
		return errors.New("--dbt-tests goes with --format dbt")
	}
	return nil
}

func (e *exportFlags) write(w io.Writer, found *discover.Schema, out *output, quiet bool) error {
	found, err := found.Cut(e.part.Layers, e.part.Around)
	if err != nil {
		return err
	}
	if out.chosen.Name == "dbt" {
		return writeDbt(w, found, out.path, e.dbtTests, quiet)
	}
	if out.chosen.Name == "tbls" && out.path != "" {
		return addToTbls(w, found, out)
	}
	return out.chosen.WriteSchema(w, found)
}

// addToTbls keeps the rest of the configuration that the output file holds.
func addToTbls(w io.Writer, found *discover.Schema, out *output) error {
	var config []byte
	var relations strings.Builder
	err := out.chosen.WriteSchema(&relations, found)
	if err == nil && isRegular(out.path) {
		config, err = os.ReadFile(out.path)
	}
	if err != nil {
		return err
	}
	merged, err := schema.MergeTbls(string(config), relations.String())
	if err != nil {
		return fmt.Errorf("cannot add to %s: %w", out.path, err)
	}
	_, err = io.WriteString(w, merged)
	return err
}
