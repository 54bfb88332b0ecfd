package iceberg

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"
)

// A manifest is a row of a manifest list.
type manifest struct {
	Path     string `avro:"manifest_path"`
	SpecID   int    `avro:"partition_spec_id"`
	Sequence int64  `avro:"sequence_number"`
	Key      []byte `avro:"key_metadata"`
}

// An entry is a row of a manifest: one data file or delete file.
type entry struct {
	Status int `avro:"status"`
	// Sequence orders commits. It is absent in the commit that adds the file, and is then the manifest's.
	Sequence *int64 `avro:"sequence_number"`
	File     struct {
		Content     int            `avro:"content"`
		Path        string         `avro:"file_path"`
		Format      string         `avro:"file_format"`
		Partition   map[string]any `avro:"partition"`
		Rows        int64          `avro:"record_count"`
		Size        int64          `avro:"file_size_in_bytes"`
		Key         []byte         `avro:"key_metadata"`
		EqualityIDs []int          `avro:"equality_ids"`
		// A deletion vector is at an offset in its file, and names the one data file that it is for.
		DataFile string `avro:"referenced_data_file"`
		Offset   int64  `avro:"content_offset"`
	} `avro:"data_file"`

	spec      *spec
	partition []any // in the order of the spec's fields
}

const statusDeleted = 2

// What a file holds.
const (
	contentData = iota
	contentPositionDeletes
	contentEqualityDeletes
)

// liveEntries returns the files of the current snapshot.
func (t *table) liveEntries(ctx context.Context) ([]*entry, error) {
	current, err := t.current()
	if current == nil {
		return nil, err
	}
	var manifests []*manifest
	if current.ManifestList != "" {
		manifests, _, err = readAvro[manifest](ctx, t, current.ManifestList)
		if err != nil {
			return nil, err
		}
	}
	for _, path := range current.Manifests {
		manifests = append(manifests, &manifest{Path: path, SpecID: -1})
	}
	var live []*entry
	dataFiles := 0
	for _, m := range manifests {
		entries, err := t.readManifest(ctx, m)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if e.File.Content == contentData {
				dataFiles++
			}
		}
		live = append(live, entries...)
	}
	// Avro has no mark at the end of a file, so one that is cut between two blocks reads without an error.
	if want, err := strconv.Atoi(current.Summary.DataFiles); err == nil && dataFiles < want {
		return nil, fmt.Errorf("is an Iceberg table whose manifests list %d of its %d data files; one may be cut short", dataFiles, want)
	}
	return live, nil
}

func (t *table) readManifest(ctx context.Context, m *manifest) ([]*entry, error) {
	if len(m.Key) > 0 {
		return nil, errEncrypted
	}
	entries, header, err := readAvro[entry](ctx, t, m.Path)
	if err != nil {
		return nil, err
	}
	if m.SpecID < 0 {
		m.SpecID, _ = strconv.Atoi(string(header["partition-spec-id"])) // absent means 0
	}
	names := partitionNames(header["avro.schema"])
	at := slices.IndexFunc(t.Specs, func(s spec) bool { return s.ID == m.SpecID })
	if at < 0 || len(t.Specs[at].Fields) != len(names) {
		return nil, t.store.Damaged(t.locate(m.Path), errors.New("its partitions are not those of the table"))
	}
	entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.Status == statusDeleted })
	for _, e := range entries {
		if len(e.File.Key) > 0 {
			return nil, errEncrypted
		}
		if e.Sequence == nil {
			e.Sequence = &m.Sequence
		}
		e.spec = &t.Specs[at]
		for _, name := range names {
			e.partition = append(e.partition, e.File.Partition[name])
		}
	}
	return entries, nil
}

// partitionNames returns the names that a manifest's schema gives the partition's fields. They are not the spec's
// own, since Avro allows few characters in a name.
func partitionNames(schema []byte) (names []string) {
	type field struct {
		Name string
		Type json.RawMessage
	}
	fieldsOf := func(record []byte) []field {
		var parsed struct{ Fields []field }
		_ = json.Unmarshal(record, &parsed) // what is no record has no fields
		return parsed.Fields
	}
	for _, step := range []string{"data_file", "partition"} {
		fields := fieldsOf(schema)
		at := slices.IndexFunc(fields, func(f field) bool { return f.Name == step })
		if at < 0 {
			return nil
		}
		schema = fields[at].Type
	}
	for _, f := range fieldsOf(schema) {
		names = append(names, f.Name)
	}
	return names
}

// readAvro returns the rows and the header of a file that the metadata names.
func readAvro[Row any](ctx context.Context, t *table, written string) (rows []*Row, header map[string][]byte, err error) {
	location := t.locate(written)
	content, err := t.store.Read(ctx, location)
	if err != nil {
		return nil, nil, err
	}
	anyName := avro.WithLaxNames(func(string) error { return nil })
	reader, err := ocf.NewReader(bytes.NewReader(content), ocf.WithSchemaOpts(anyName), ocf.WithDecodeOpts(avro.SkipUnknown()))
	if err != nil {
		return nil, nil, t.store.Damaged(location, err)
	}
	defer reader.Close()
	for {
		row := new(Row)
		err := reader.Decode(row)
		if errors.Is(err, io.EOF) {
			return rows, reader.Metadata(), nil
		}
		if err != nil {
			return nil, nil, t.store.Damaged(location, err)
		}
		rows = append(rows, row)
	}
}
