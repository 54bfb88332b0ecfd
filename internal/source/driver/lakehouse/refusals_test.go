package lakehouse_test

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

// A tree is a table's folder, for a test to change.
type tree struct {
	*testing.T
	folder string
}

// last returns the last of the files that match a pattern.
func (t tree) last(pattern string) string {
	t.Helper()
	matches, _ := fs.Glob(os.DirFS(t.folder), pattern)
	if len(matches) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return filepath.Join(t.folder, matches[len(matches)-1])
}

func (t tree) read(pattern string) string {
	content, err := os.ReadFile(t.last(pattern))
	check(t.T, err)
	return string(content)
}

func (t tree) write(name, content string) {
	path := filepath.Join(t.folder, name)
	check(t.T, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t.T, os.WriteFile(path, []byte(content), 0o644))
}

func (t tree) edit(pattern string, change func(string) string) {
	t.Helper()
	content := t.read(pattern)
	if change(content) == content {
		t.Fatalf("%s did not change", pattern)
	}
	check(t.T, os.WriteFile(t.last(pattern), []byte(change(content)), 0o644))
}

func replacing(pattern, old, replacement string) func(tree) {
	return func(t tree) {
		t.edit(pattern, func(content string) string { return regexp.MustCompile(old).ReplaceAllString(content, replacement) })
	}
}

func removing(pattern string) func(tree) {
	return func(t tree) { check(t.T, os.Remove(t.last(pattern))) }
}

func halving(pattern string) func(tree) {
	return func(t tree) { t.edit(pattern, func(content string) string { return content[:len(content)/2] }) }
}

// committing adds a version to the table delta_replaced.
func committing(action string) func(tree) {
	return func(t tree) { t.write("_delta_log/00000000000000000002.json", action) }
}

func TestWhatCannotBeReadRightlyIsRefusedByName(t *testing.T) {
	const log, metadata, uuid = "_delta_log/*.json", "metadata/*.metadata.json", "-00000000-0000-0000-0000-000000000000"
	stored := unpack(t, "testdata/tables.zip", "testdata/spark_tables.zip")
	for _, c := range []struct {
		table  string
		change func(tree)
		want   string
	}{
		{"delta_replaced", committing(`{"protocol":{"minReaderVersion":3,"readerFeatures":["catalogManaged"]}}`), `reader feature "catalogManaged"`},
		{"delta_replaced", committing(`{"protocol":{"minReaderVersion":4}}`), "reader version 4"},
		{"delta_replaced", committing(`{"add":{"path":"s3://bucket/a.parquet"}}`), "another kind of store"},
		{"delta_replaced", committing(`{"add":{"path":"gone.parquet"}}`), "gone.parquet, which is missing"},
		{"delta_replaced", committing(`{"add":{"path":`), "00000000000000000002.json is damaged"},
		{"delta_replaced", committing(``), "it is empty"},
		{"delta_replaced", replacing(log, `\\"string\\"`, `\"variant\"`), `column "id": holds the Delta type "variant"`},
		{"delta_history", removing("_delta_log/*02.json"), "lacks version 2 of 4"},
		{"delta_checkpoint", removing("_delta_log/*.parquet"), "lacks version 0"},
		{"delta_checkpoint", halving("_delta_log/*.parquet"), "checkpoint.parquet is damaged"},
		{"delta_many_deleted", halving("*.bin"), "cut short"},
		{"delta_many_deleted", func(t tree) {
			t.edit("*.bin", func(content string) string { return content[:50] + "damage" + content[56:] })
		}, "checksum"},
		{"delta_many_deleted", replacing(log, `"cardinality":\d+`, `"cardinality":7`), "the log says 7"},
		{"iceberg_rolled_back", replacing(metadata, `"format-version":2`, `"format-version":4`), "format version 4"},
		{"iceberg_rolled_back", replacing(metadata, `"type":"string"`, `"type":"geometry"`), `column "name": holds the Iceberg type "geometry"`},
		{"iceberg_rolled_back", replacing(metadata, `"manifest-list"`, `"key-id":"k","manifest-list"`), "encrypted"},
		{"iceberg_rolled_back", replacing(metadata, `"total-data-files":"1"`, `"total-data-files":"2"`), "1 of its 2 data files"},
		{"iceberg_rolled_back", halving(metadata), "metadata.json is damaged"},
		{"iceberg_uuid", halving("metadata/*-m0.avro"), "-m0.avro is damaged"},
		{"iceberg_uuid", removing("data/*.parquet"), "which is missing"},
		{"iceberg_uuid", func(t tree) { t.write("metadata/00001"+uuid+".metadata.json", t.read(metadata)) }, "two latest metadata files"},
		{"iceberg_uuid", func(t tree) { t.write("metadata/00000"+uuid+".metadata.json", `{"table-uuid":"another"}`) }, "of 2 Iceberg tables"},
		{"iceberg_uuid", func(t tree) { t.write("metadata/version-hint.text", "00009"+uuid) }, "copied only in part"},
		{"iceberg_nested", func(t tree) { t.write("metadata/version-hint.text", "5") }, `names "5", which is missing`},
		{"iceberg_uuid", func(t tree) { check(t.T, os.RemoveAll(t.last("metadata"))) }, "but not the metadata"},
		{"iceberg_added_files", replacing(metadata, `schema.name-mapping.default`, "other"), "old.parquet has no field ids"},
		{"", func(t tree) { t.write(".hoodie/hoodie.properties", "") }, "is a Hudi table"},
		{"", func(t tree) { t.write("schema/schema-0", ""); t.write("snapshot/snapshot-1", "") }, "is a Paimon table"},
		{"", func(t tree) { t.write("main/t/ducklake"+uuid+".parquet", "") }, "is a DuckLake table"},
	} {
		t.Run(c.want, func(t *testing.T) {
			changed := tree{t, t.TempDir()}
			if c.table != "" {
				check(t, os.CopyFS(changed.folder, os.DirFS(filepath.Join(stored, c.table))))
			}
			c.change(changed)
			if _, err := open(t, changed.folder); err == nil || !strings.Contains(strings.TrimPrefix(err.Error(), changed.folder), c.want) {
				t.Errorf("got the error %v", err)
			}
		})
	}
}

func TestAnIncompleteCheckpointIsPassedOver(t *testing.T) {
	table := tree{t, copyOf(t, "delta_checkpoint_parts")}
	removing("_delta_log/*.checkpoint.*.parquet")(table)
	wantRows(t, table.folder, table.folder+".rows.parquet")
}

func TestAMetadataFileNamesOneVersion(t *testing.T) {
	table := tree{t, copyOf(t, "iceberg_rolled_back")}
	got := onlyTable(t, table.last("metadata/00002-*.json"))
	rows := sortedRows(t, func(s newSink) error { return got.Scan(t.Context(), nil, s) })
	if got.Name != "iceberg_rolled_back" || len(rows) != 20 {
		t.Errorf("%s has %d rows, want the 20 from before the rollback", got.Name, len(rows))
	}
}

// Spark writes no vector into the log itself, so this moves one there from its file.
func TestAVectorInTheLog(t *testing.T) {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	table := tree{t, copyOf(t, "delta_many_deleted")}
	file := []byte(table.read("*.bin"))
	vector := append(file[5:len(file)-4], 0, 0, 0) // without the version, the length and the checksum
	var z85 []byte
	for ; len(vector) >= 4; vector = vector[4:] {
		for power := uint32(85 * 85 * 85 * 85); power > 0; power /= 85 {
			z85 = append(z85, digits[binary.BigEndian.Uint32(vector)/power%85])
		}
	}
	removing("*.bin")(table)
	table.edit("_delta_log/*.json", func(content string) string {
		inline := fmt.Sprintf(`"storageType":"i","pathOrInlineDv":"%s"`, z85)
		return regexp.MustCompile(`"storageType":"u","pathOrInlineDv":"[^"]*"`).ReplaceAllLiteralString(content, inline)
	})
	wantRows(t, table.folder, table.folder+".rows.parquet")
}

func TestAColumnOfAnUnknownTypeCanBeLeftOut(t *testing.T) {
	for table, change := range map[string]func(tree){
		"delta_vectors":      replacing("_delta_log/*00.json", `(name\\",\\"type\\":\\")string`, "${1}variant"),
		"iceberg_deletes_v3": replacing("metadata/v4.metadata.json", `("name":"name","required":false,"type":")string`, "${1}geometry"),
	} {
		changed := tree{t, copyOf(t, table)}
		change(changed)
		var rows [2][]string
		for i, name := range []string{changed.folder, changed.folder + ".rows.parquet"} {
			set, err := source.Open(t.Context(), db, []string{name}, source.Options{Strict: true, Exclude: []string{"name"}})
			check(t, err)
			rows[i] = sortedRows(t, func(s newSink) error { return set.Tables[0].Scan(t.Context(), nil, s) })
			check(t, set.Close())
		}
		if !slices.Equal(rows[0], rows[1]) {
			t.Errorf("%s has the rows %q, want %q", table, rows[0], rows[1])
		}
	}
}
