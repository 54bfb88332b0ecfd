package iceberg

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
)

const (
	newestFormatVersion = 3
	// maxMetadataBytes bounds what a compressed metadata file may unpack to.
	maxMetadataBytes = 1 << 30
)

type metadata struct {
	FormatVersion int               `json:"format-version"`
	TableUUID     string            `json:"table-uuid"`
	ViewUUID      string            `json:"view-uuid"`
	Location      string            `json:"location"`
	Properties    map[string]string `json:"properties"`

	Schemas         []nestedType `json:"schemas"`
	CurrentSchemaID int          `json:"current-schema-id"`
	Specs           []spec       `json:"partition-specs"`
	// Version 1 may have only these two in place of the three above.
	OnlySchema *nestedType      `json:"schema"`
	OnlySpec   []partitionField `json:"partition-spec"`

	CurrentSnapshotID *int64     `json:"current-snapshot-id"`
	Snapshots         []snapshot `json:"snapshots"`
}

type snapshot struct {
	ID           int64    `json:"snapshot-id"`
	ManifestList string   `json:"manifest-list"`
	Manifests    []string `json:"manifests"` // version 1 may have these in place of a list
	KeyID        string   `json:"key-id"`
	Summary      struct {
		DataFiles string `json:"total-data-files"`
	} `json:"summary"`
}

type spec struct {
	ID     int              `json:"spec-id"`
	Fields []partitionField `json:"fields"`
}

type partitionField struct {
	SourceID  int    `json:"source-id"`
	Transform string `json:"transform"`
}

var (
	metadataSuffix = regexp.MustCompile(`(\.gz)?\.metadata\.json(\.gz)?$`)
	// A metadata file is v3.metadata.json where the folder is the catalog, and otherwise 00003-UUID.metadata.json.
	metadataName = regexp.MustCompile(`^(?:v(\d+)|(\d+)-[0-9a-fA-F-]{36})` + metadataSuffix.String())
)

// currentMetadata names the metadata file with the highest version. Only a catalog knows for certain which is current,
// so a folder that leaves any doubt is refused.
func currentMetadata(ctx context.Context, store *lakehouse.Store) (string, error) {
	const wayRound = "name the current one as the source, as its catalog gives it"
	names, err := store.List(ctx, "metadata")
	if err != nil {
		return "", err
	}
	slices.Sort(names)
	byVersion, latest := map[int64][]string{}, int64(-1)
	for _, name := range names {
		if match := metadataName.FindStringSubmatch(name); match != nil {
			version, _ := strconv.ParseInt(match[1]+match[2], 10, 64)
			byVersion[version], latest = append(byVersion[version], name), max(latest, version)
		}
	}
	switch rivals := byVersion[latest]; {
	case len(rivals) == 0:
		return "", errors.New("is an Iceberg table with no metadata file that has a version in its name")
	case len(rivals) > 1:
		return "", fmt.Errorf("is an Iceberg table with two latest metadata files, %s and %s; %s", rivals[0], rivals[1], wayRound)
	}
	// A version comes twice where a commit failed, which is harmless, and where a table was dropped and made again in
	// the same folder, when the highest version may be the dropped table's.
	tables := map[string]bool{}
	for _, rivals := range byVersion {
		for i := 0; len(rivals) > 1 && i < len(rivals); i++ {
			if m, err := readMetadata(ctx, store, store.Root+"/metadata/"+rivals[i]); err == nil {
				tables[m.TableUUID] = true
			}
		}
	}
	if len(tables) > 1 {
		return "", fmt.Errorf("has the metadata files of %d Iceberg tables; %s", len(tables), wayRound)
	}
	return byVersion[latest][0], nil
}

func readMetadata(ctx context.Context, store *lakehouse.Store, location string) (*metadata, error) {
	content, err := store.Read(ctx, location)
	if err != nil {
		return nil, err
	}
	var text io.Reader = bytes.NewReader(content)
	if unpacked, err := gzip.NewReader(bytes.NewReader(content)); err == nil {
		text = io.LimitReader(unpacked, maxMetadataBytes)
	}
	m := &metadata{}
	if err := json.NewDecoder(text).Decode(m); err != nil {
		return nil, store.Damaged(location, err)
	}
	if len(m.Schemas) == 0 && m.OnlySchema != nil {
		m.Schemas, m.CurrentSchemaID = []nestedType{*m.OnlySchema}, m.OnlySchema.SchemaID
	}
	if len(m.Specs) == 0 {
		m.Specs = []spec{{Fields: m.OnlySpec}}
	}
	return m, nil
}

func (m *metadata) check() error {
	switch {
	case m.ViewUUID != "":
		return lakehouse.Unsupported("is an Iceberg view")
	case m.FormatVersion < 1 || m.FormatVersion > newestFormatVersion:
		return lakehouse.Unsupported(fmt.Sprintf("is an Iceberg table of format version %d", m.FormatVersion))
	}
	return nil
}

// current returns nil for a table that has never had a row.
func (m *metadata) current() (*snapshot, error) {
	if m.CurrentSnapshotID == nil || *m.CurrentSnapshotID == -1 {
		return nil, nil
	}
	at := slices.IndexFunc(m.Snapshots, func(s snapshot) bool { return s.ID == *m.CurrentSnapshotID })
	if at < 0 {
		return nil, fmt.Errorf("is an Iceberg table whose metadata lacks its current snapshot, %d", *m.CurrentSnapshotID)
	}
	if m.Snapshots[at].KeyID != "" {
		return nil, errEncrypted
	}
	return &m.Snapshots[at], nil
}

var errEncrypted = lakehouse.Unsupported("is an encrypted Iceberg table")
