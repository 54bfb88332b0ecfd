// Package udf holds gbkmv's SQL functions, written once for the loadable and the
// embedded form. It does not link DuckDB, and exports nothing: Go programs
// import [github.com/gbkmv/gbkmv/udf/embedded].
package udf

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
)

// A function is one declaration, which DuckDB, gbkmv_help() and the SQL
// reference all read.
type function struct {
	capi.Function
	usage       string
	description string
	example     string // a statement that runs as it stands
}

// functions lists them in the order of the reference.
func functions() []function {
	return slices.Concat(
		aggregateFunctions,
		scalarFunctions,
		discoveryFunctions,
		callerFunctions,
		checkFunctions,
		tablesFunctions,
		contextFunctions,
		snapshotFunctions,
		[]function{warningsFunction, pathFunction},
		tokenFunctions,
		matchFunctions,
		indexBuildFunctions,
		indexReadFunctions,
		[]function{helpFunction()},
	)
}

func init() {
	var all []capi.Function
	for _, f := range functions() {
		all = append(all, f.Function)
	}
	capi.Provide(all)
}

func field(name string, t *capi.Type) capi.Field { return capi.Field{Name: name, Type: t} }

// optional returns the overloads for the required parameters, alone and followed
// by each of the alternatives.
func optional(required []*capi.Type, alternatives ...*capi.Type) [][]*capi.Type {
	overloads := [][]*capi.Type{required}
	for _, t := range alternatives {
		overloads = append(overloads, append(slices.Clip(required), t))
	}
	return overloads
}

func helpFunction() function {
	columns := []capi.Field{
		field("name", capi.Varchar), field("kind", capi.Varchar), field("usage", capi.Varchar),
		field("description", capi.Varchar), field("example", capi.Varchar),
	}
	run := func(_ context.Context, emit func(...any) error) error {
		for _, f := range functions() {
			name, kind := f.Describe()
			if err := emit(name, kind, f.usage, f.description, f.example); err != nil {
				return err
			}
		}
		return nil
	}
	return function{
		Function: &capi.Table{Name: "gbkmv_help", Bind: func(*capi.Call) (*capi.Rows, error) {
			return &capi.Rows{Columns: columns, Run: run}, nil
		}},
		usage:       "gbkmv_help()",
		description: "Lists these functions: name, kind, usage, description and example.",
		example:     "SELECT usage FROM gbkmv_help() WHERE kind = 'aggregate'",
	}
}
