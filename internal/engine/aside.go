package engine

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

// AsideReader returns the reader of saved keys and queries.
func (c Config) AsideReader() aside.Reader {
	r := c.Aside
	if r.Open == nil {
		r.Open = func(ctx context.Context, names []string, opts source.Options) (*source.Set, func() error, error) {
			opts.Standalone = true
			opts.Offline = true // nobody would hear of a download
			opts.Spelling = c.Spelling
			return openPrivately(ctx, names, opts, 0)
		}
	}
	return r
}

// Names finds the tables that have not turned out to be unreadable, by any of their names. It reads nothing.
func (e *Engine) Names() *tablename.Index { return tablename.Of(e.set.Tables) }

// Views lists the views of the sources' databases, or of the caller's.
func (e *Engine) Views() []source.View { return append(e.set.Views(), e.config.Views...) }
