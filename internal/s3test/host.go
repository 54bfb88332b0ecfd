package s3test

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

//go:embed host.py
var hostScript string

// A Host is a stock DuckDB with httpfs, in another process. It is a source.Database, so the command's own code can read
// through it. Each statement runs there as it stands, and its rows come back in a Parquet file.
type Host struct {
	store  *Store
	home   string
	python *exec.Cmd
	local  *capi.Database // reads the rows

	mu       sync.Mutex // one statement runs at a time
	input    io.WriteCloser
	replies  *json.Decoder
	numbered int
}

// NewHost starts a DuckDB that knows the store's address, but not its keys. It installs and loads no extension by
// itself, and inherits no credentials. Whatever it might send elsewhere goes to the store, as its proxy, and ends there.
func (s *Store) NewHost() (_ *Host, err error) {
	h := &Host{store: s}
	h.home, err = os.MkdirTemp("", "gbkmv-s3")
	if err != nil {
		return nil, err
	}
	h.local, err = capi.Open(map[string]string{"autoinstall_known_extensions": "false"})
	if err != nil {
		return nil, err
	}
	h.python = exec.Command("python3", "-c", hostScript, filepath.Join(s.tools, "duckdb"), s.front.Listener.Addr().String())
	h.python.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + h.home, "PYTHONPATH=" + filepath.Join(s.tools, "duckdb"), "AWS_EC2_METADATA_DISABLED=true",
		"http_proxy=" + s.front.URL, "https_proxy=" + s.front.URL, "no_proxy=127.0.0.1",
	}
	h.python.Stderr = os.Stderr
	h.input, err = h.python.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := h.python.StdoutPipe()
	if err != nil {
		return nil, err
	}
	h.replies = json.NewDecoder(output)
	return h, h.python.Start()
}

// Close ends the process. It may be called twice.
func (h *Host) Close() {
	if h.input.Close() == nil {
		_ = h.python.Wait() // a crash has failed the statement that caused it
		h.local.Close()
		os.RemoveAll(h.home)
	}
}

// run executes a script. If its last statement is a query, run calls read with a query for the same rows.
func (h *Host) run(sql string, read func(rows string) error) error {
	var reply struct {
		Error   string
		HasRows bool
	}
	h.mu.Lock()
	h.numbered++
	path := filepath.Join(h.home, fmt.Sprint(h.numbered, ".parquet"))
	err := errors.Join(json.NewEncoder(h.input).Encode([]string{sql, path}), h.replies.Decode(&reply))
	h.mu.Unlock()
	defer os.Remove(path)
	switch {
	case err != nil:
		return fmt.Errorf("the host died: %w", err)
	case reply.Error != "":
		return errors.New(reply.Error)
	case !reply.HasRows:
		return nil
	}
	return read("FROM " + quote.String(path))
}

// Query implements source.Database.
func (h *Host) Query(ctx context.Context, sql string) (rows [][]any, err error) {
	err = h.run(sql, func(query string) error {
		rows, err = h.local.Query(ctx, query)
		return err
	})
	return rows, err
}

// Scan implements source.Database.
func (h *Host) Scan(ctx context.Context, sql string, newSink func() func([]column.Vector) error) error {
	return h.run(sql, func(query string) error { return h.local.Scan(ctx, query, newSink) })
}

// Open is discover.Open as the command calls it, but in this host, which the catalog closes. The store's keys come from
// a script for --init.
func (h *Host) Open(ctx context.Context, sources []string, opts discover.Options) (*discover.Catalog, error) {
	opts.Init = filepath.Join(h.home, "init.sql")
	opts.Offline = true
	err := os.WriteFile(opts.Init, []byte(h.store.SecretSQL()), 0o600)
	if err != nil {
		return nil, err
	}
	return configured.Open(ctx, sources, opts, engine.Config{
		Open: func(ctx context.Context, names []string, opts source.Options) (*source.Set, func() error, error) {
			return engine.OpenIn(ctx, h, names, opts)
		},
	})
}
