package discover

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
)

func init() { frontend.Discover = entries{} }

// entries are this package's functions as the front ends call them, through internal/frontend/configured.
type entries struct{}

func (entries) Open(ctx context.Context, sources []string, opts Options, config engine.Config) (*Catalog, error) {
	return open(ctx, sources, opts, config)
}

func (entries) Validate(sources []string, opts Options, config engine.Config) error {
	return opts.validate(sources, config)
}

func (entries) SavedPath(ctx context.Context, file string, tables []string, opts PathOptions, spell message.Spelling) (*Path, error) {
	path, err := savedPath(ctx, file, tables, opts, spell)
	return path, typed(err)
}

func (entries) Engine(c *Catalog) *engine.Engine { return c.engine }
