// Package iceberg reads the current snapshot of an Apache Iceberg table from its folder, without a catalog.
//
// A metadata file, in JSON, has the schema and names the snapshot's manifest list. That names the manifests, and they
// name the data files and the delete files. The list and the manifests are Avro.
package iceberg

import (
	"context"
	"fmt"
	"path"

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
			return !has("_delta_log") && (holdsMetadata(has, "metadata/") || holdsMetadata(has, ""))
		},
		File: metadataName.MatchString,
	}
}

// A table is an Iceberg table as one metadata file describes it.
type table struct {
	store *lakehouse.Store
	*metadata
	// metadataFolder is where that file is. writtenMetadata is where it was written, if the table says so.
	metadataFolder, writtenMetadata string
}

func (iceberg) Read(ctx context.Context, in *driver.Input) error {
	store := lakehouse.NewStore(in, in.Location)
	if path.Base(store.Root) == "metadata" {
		in.Owns = folderOf(store.Root) // even if it turns out to be unreadable
	}
	current, err := openVersion(ctx, store)
	if err != nil {
		return err
	}
	t := &table{metadata: current.metadata}
	t.settle(in, current.location)
	snapshot, err := t.snapshot(ctx)
	if err != nil {
		return err
	}
	snapshot.NativeScan = fmt.Sprintf("iceberg_scan(%s)", quote.String(current.location))
	if t.metadataFolder == t.store.Root+"/metadata" {
		snapshot.NativeScan = fmt.Sprintf("iceberg_scan(%s, version = %s, allow_moved_paths = true)", quote.String(t.store.Root), quote.String(current.name))
	}
	return t.store.Add(ctx, snapshot)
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
