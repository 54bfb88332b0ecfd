package iceberg

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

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
	UpdatedAt     int64             `json:"last-updated-ms"`
	// Log names the metadata files before this one, oldest first. Writers keep only the last hundred or so.
	Log []struct {
		File string `json:"metadata-file"`
	} `json:"metadata-log"`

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
