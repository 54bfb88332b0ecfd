// Package configured is package discover for front ends: the same entry points, with an engine.Config or a spelling of
// options. They are here because the public package cannot take arguments of private types.
package configured

import (
	"context"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
)

// Package discover is initialised before this one. If the two disagree, every program that imports this fails as it starts.
var entries = frontend.Discover.(interface {
	Open(context.Context, []string, discover.Options, engine.Config) (*discover.Catalog, error)
	Validate([]string, discover.Options, engine.Config) error
	SavedPath(context.Context, string, []string, discover.PathOptions, message.Spelling) (*discover.Path, error)
	Engine(*discover.Catalog) *engine.Engine
})

// Open is discover.Open.
func Open(ctx context.Context, sources []string, opts discover.Options, config engine.Config) (*discover.Catalog, error) {
	return entries.Open(ctx, sources, opts, config)
}

// Validate is discover.Options.Validate.
func Validate(sources []string, opts discover.Options, config engine.Config) error {
	return entries.Validate(sources, opts, config)
}

// SavedPath is discover.SavedPath.
func SavedPath(ctx context.Context, file string, tables []string, opts discover.PathOptions, spell message.Spelling) (*discover.Path, error) {
	return entries.SavedPath(ctx, file, tables, opts, spell)
}

// Engine returns the engine of a catalog, which closes it.
func Engine(catalog *discover.Catalog) *engine.Engine { return entries.Engine(catalog) }
