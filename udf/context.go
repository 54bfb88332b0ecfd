package udf

import (
	"context"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report/markdown"
)

var contextFunctions = []function{
	writingContext.tableFunction("gbkmv_context",
		"One page of Markdown for whoever writes SQL against some files' tables: grains, columns, joins and their traps.",
		"FROM gbkmv_context('exports/', around := 'orders')"),
	callersContext.function("FROM query(gbkmv_context_sql(['orders', 'customers']))"),
}

var callersContext = newCallerJob("context", writingContext, "ignore_declared")

type contextPage struct {
	Markdown string `column:"markdown"`
}

var writingContext = job[discover.ContextOptions, contextPage]{
	inCaller: "gbkmv_context_sql",
	result:   func(discover.ContextOptions) *frontend.Result[contextPage] { return frontend.NewResult[contextPage]() },
	run: func(ctx context.Context, catalog *discover.Catalog, opts discover.ContextOptions, result *frontend.Result[contextPage], write rowWriter) error {
		schema, err := catalog.ForeignKeys(ctx, opts.KeyOptions())
		if err != nil {
			return err
		}
		schema, err = schema.Cut(opts.Layers, opts.Around)
		if err != nil {
			return err
		}
		return result.Each([]contextPage{{markdown.Page(schema)}}, write)
	},
}
