// Package iceberg reads the current snapshot of an Apache Iceberg table from its folder, without a catalog.
//
// A metadata file, in JSON, has the schema and names the snapshot's manifest list. That names the manifests, and they
// name the data files and the delete files. The list and the manifests are Avro.
package iceberg

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(iceberg{}) }

type iceberg struct{}

func (iceberg) Format() driver.Format {
	return driver.Format{
		Name: "Iceberg",
		Folder: func(has func(string) bool) bool {
			// A Delta table may keep Iceberg metadata for other readers, which lags behind its own log.
			return !has("_delta_log") && (has("metadata/v[0-9]*.metadata.json*") || has("metadata/[0-9]*-*-*-*-*-*.metadata.json*"))
		},
		File: metadataName.MatchString,
	}
}

// A table is an Iceberg table as one metadata file describes it.
type table struct {
	store *lakehouse.Store
	*metadata
}

func (iceberg) Read(ctx context.Context, in *driver.Input) (err error) {
	store, name := lakehouse.NewStore(in, in.Location), ""
	location := store.Root
	if in.IsFolder {
		name, err = currentMetadata(ctx, store)
		if err != nil {
			return err
		}
		location += "/metadata/" + name
	} else {
		// The user chose the version. The table is still named for its folder.
		name = path.Base(location)
		folder := strings.TrimSuffix(strings.TrimSuffix(location, "/"+name), "/metadata")
		store, in.Location, in.IsFolder = lakehouse.NewStore(in, folder), folder, true
		if !strings.Contains(folder, "://") {
			in.Location = filepath.FromSlash(folder)
		}
	}
	t := &table{store: store}
	t.metadata, err = readMetadata(ctx, store, location)
	if err != nil {
		return err
	}
	snapshot, err := t.snapshot(ctx)
	if err != nil {
		return err
	}
	snapshot.NativeScan = fmt.Sprintf("iceberg_scan(%s, version = %s, allow_moved_paths = true)",
		quote.String(store.Root), quote.String(metadataSuffix.ReplaceAllString(name, "")))
	return store.Add(ctx, snapshot)
}

func (t *table) snapshot(ctx context.Context) (*lakehouse.Snapshot, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	snapshot := &lakehouse.Snapshot{}
	columns, err := t.describe(snapshot)
	if err != nil {
		return nil, err
	}
	entries, err := t.liveEntries(ctx)
	if err != nil {
		return nil, err
	}
	files := &fileSet{table: t, columns: columns, snapshot: snapshot}
	return snapshot, files.fill(ctx, entries)
}

// locate finds a file that the metadata names. Paths there are absolute, so those under the folder where the table was
// written are taken to be under the folder where it is now.
func (t *table) locate(written string) string {
	written = lakehouse.Plain(written)
	if below, ok := strings.CutPrefix(written, strings.TrimRight(lakehouse.Plain(t.Location), "/")+"/"); ok {
		return t.store.Root + "/" + strings.TrimLeft(below, "/")
	}
	return written
}
