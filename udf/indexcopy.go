package udf

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
)

func bindCopy(types []*column.Type, options map[string]column.Vector) (capi.StartCopy, error) {
	var c buildCall
	var err error
	c.options.KeyType, err = keyedrows.KeyType(types[0])
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if err := c.set(name, new(options[name])); err != nil {
			return nil, err
		}
	}
	if c.options.Grouped && len(types) != 3 {
		return nil, fmt.Errorf("with WITHIN an index is built from 3 columns, the key, its elements and its group, not from %d", len(types))
	} else if !c.options.Grouped && len(types) != 2 {
		return nil, fmt.Errorf("an index is built from 2 columns, the key and its elements, not from %d; with WITHIN, a third is the group", len(types))
	}
	return func(host *capi.Host, path string) (capi.Sink, error) {
		space, err := readWorkspace(host)
		if err != nil {
			return nil, err
		}
		call, files := c, newIndexFiles(host)
		path = withExtension(path)
		release := space.claim(&call.options)
		b, err := call.start(files, path)
		if err != nil {
			files.close()
			release()
			return nil, err
		}
		return &indexSink{builder: b, files: files, path: path, release: sync.OnceFunc(release)}, nil
	}, nil
}

type indexSink struct {
	builder   *indexing.Build
	files     *indexFiles
	path      string
	release   func()
	hasLooked atomic.Bool // at a batch, for lists that are written as text
}

func (s *indexSink) Write(b *capi.Batch, columns []column.Vector) error {
	if !s.hasLooked.Swap(true) && s.builder.Tokens() == "" && keyedrows.LooksLikeLists(&columns[1]) {
		warnOfCopy("each cell such as [a, b] is taken for one element, since its column is text; cast it to VARCHAR[]")
	}
	err := keyedrows.Add(s.builder.Builder, &b.Hasher, &columns[0], &columns[1])
	if err != nil || len(columns) == 2 {
		return err
	}
	return keyedrows.SetGroups(s.builder.Builder, &b.Hasher, &columns[0], &columns[2])
}

func (s *indexSink) Finish() error {
	defer s.Close() // before DuckDB replaces a file that was merged
	info, err := s.files.write(context.Background(), s.builder.Finish(), s.path)
	if info.Warning != "" {
		warnOfCopy(info.Warning)
	}
	return err
}

func (s *indexSink) Close() {
	s.builder.Close()
	s.files.close()
	s.release()
}

// warnOfCopy writes to standard error, since COPY returns only a count, and the C API has no way to raise a warning.
func warnOfCopy(text string) { fmt.Fprintln(os.Stderr, "gbkmv: warning:", text) }
