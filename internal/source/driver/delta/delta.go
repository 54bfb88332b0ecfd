// Package delta reads the current version of a Delta Lake table, by replaying its log as the Delta protocol says.
package delta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(delta{}) }

type delta struct{}

const logFolder = "_delta_log"

func (delta) Format() driver.Format {
	return driver.Format{
		Name: "Delta", Single: true,
		Folder: func(has func(string) bool) bool { return has(logFolder) },
	}
}

func (delta) Read(ctx context.Context, in *driver.Input) error {
	store := lakehouse.NewStore(in, in.Location)
	table, err := replay(ctx, store)
	if err != nil {
		return err
	}
	snapshot, err := table.snapshot(ctx)
	if err != nil {
		return err
	}
	return store.Add(ctx, snapshot)
}

const newestReaderVersion = 3

// readerFeatures are those that this package honours. The variant features only allow a type, and a column that has
// that type is refused by its name.
var readerFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "v2Checkpoint", "vacuumProtocolCheck",
	"typeWidening", "typeWidening-preview",
	"variantType", "variantType-preview", "variantShredding", "variantShredding-preview",
}

func (p *protocol) check() error {
	if p.MinReaderVersion > newestReaderVersion {
		return lakehouse.Unsupported(fmt.Sprintf("is a Delta table of reader version %d", p.MinReaderVersion))
	}
	for _, feature := range p.ReaderFeatures {
		if !slices.Contains(readerFeatures, feature) {
			return lakehouse.Unsupported(fmt.Sprintf("is a Delta table with the reader feature %q", feature))
		}
	}
	return nil
}

// mapsColumns reports whether the table's column mapping mode counts. Otherwise it is a property like any other.
func (p *protocol) mapsColumns() bool {
	return p.MinReaderVersion == 2 || slices.Contains(p.ReaderFeatures, "columnMapping")
}

func (t *state) snapshot(ctx context.Context) (*lakehouse.Snapshot, error) {
	if t.protocol == nil || t.metadata == nil {
		return nil, errors.New("is a Delta table whose log lacks its protocol or its schema")
	}
	if err := t.protocol.check(); err != nil {
		return nil, err
	}
	if provider := t.metadata.Format.Provider; provider != "" && provider != "parquet" {
		return nil, lakehouse.Unsupported(fmt.Sprintf("is a Delta table of %q files", provider))
	}
	snapshot := &lakehouse.Snapshot{NativeScan: "delta_scan(" + quote.String(t.store.Root) + ")"}
	partitions, err := t.metadata.describe(snapshot, t.protocol.mapsColumns())
	if err != nil {
		return nil, err
	}
	// Files that share a file of deletion vectors come together, so that it is read once.
	ids := slices.SortedFunc(maps.Keys(t.files), func(a, b fileID) int {
		return cmp.Or(cmp.Compare(a.vector, b.vector), cmp.Compare(a.location, b.location))
	})
	vectors := lakehouse.VectorReader{Store: t.store}
	for _, id := range ids {
		added := t.files[id]
		file := &lakehouse.File{Location: id.location, Size: added.Size, Constants: map[int]lakehouse.Value{}}
		for _, column := range partitions {
			file.Constants[column.ID], err = partitionValue(column, added.PartitionValues)
			if err != nil {
				return nil, err
			}
		}
		if added.DeletionVector != nil {
			file.Deleted, err = added.DeletionVector.read(ctx, &vectors)
			if err != nil {
				return nil, err
			}
		}
		snapshot.Files = append(snapshot.Files, file)
	}
	return snapshot, nil
}
