package lakehouse_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

const someUUID = "aaaaaaaa-0000-0000-0000-000000000000"

func (t tree) rename(pattern, name string) {
	path := filepath.Join(t.folder, name)
	check(t.T, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t.T, os.Rename(t.last(pattern), path))
}

// location is where the table says that it was written.
func (t tree) location(pattern string) string {
	return regexp.MustCompile(`"location":"([^"]*)"`).FindStringSubmatch(t.read(pattern))[1]
}

// The table has four versions, of which only the last has the right rows.
func TestTheCurrentIcebergVersionIsFound(t *testing.T) {
	const last = "metadata/v4.metadata.json"
	stored := copyOf(t, "iceberg_deletes_v3")
	failedCommit := func(t tree, from, name string) {
		t.write("metadata/"+name+".metadata.json", strings.Replace(t.read(from), `"last-updated-ms":`, `"last-updated-ms":1`, 1))
		replacing("metadata/"+name+"*", `"current-snapshot-id":\d+`, `"current-snapshot-id":-1`)(t)
	}
	for name, change := range map[string]func(tree){
		"a stale hint": func(t tree) { t.write("metadata/version-hint.text", "2\n") },
		"taken over by a catalog": func(t tree) {
			t.rename(last, "metadata/00000-"+someUUID+".metadata.json")
			t.write("metadata/version-hint.text", "3")
		},
		"no numbers": func(t tree) {
			removing("metadata/version-hint.text")(t)
			for i := range 4 {
				t.rename(fmt.Sprintf("metadata/v%d.*", i+1), fmt.Sprint("metadata/", 9-i, someUUID[1:], ".metadata.json"))
			}
		},
		"a hint that is a name": func(t tree) {
			failedCommit(t, last, "00005-"+someUUID)
			t.rename(last, "metadata/any.metadata.json")
			t.write("metadata/version-hint.text", "any")
		},
		"a commit that failed late": func(t tree) {
			removing("metadata/version-hint.text")(t)
			failedCommit(t, "metadata/v3.*", "00009-"+someUUID)
		},
		"a location with a dot": func(t tree) {
			replacing(last, `"location":"[^"]*"`, `"location":"`+t.location(last)+`/./"`)(t)
		},
	} {
		t.Run(name, func(t *testing.T) {
			table := tree{t, t.TempDir()}
			check(t, os.CopyFS(table.folder, os.DirFS(stored)))
			change(table)
			wantRows(t, table.folder, stored+".rows.parquet")
		})
	}
}

func TestIcebergMetadataKeptElsewhere(t *testing.T) {
	const last = "t/metadata/v4.metadata.json"
	stored := copyOf(t, "iceberg_deletes_v3")
	for _, place := range []string{"t/log", "meta/t"} {
		above := tree{t, t.TempDir()}
		check(t, os.CopyFS(filepath.Join(above.folder, "t"), os.DirFS(stored)))
		written := above.location(last)
		elsewhere := written + "/log"
		if place == "meta/t" {
			elsewhere = written[:strings.LastIndexByte(written, '/')] + "/meta/t"
			above.rename("t", "iceberg_deletes_v3")
		}
		own := filepath.Base(above.last("[it]*"))
		replacing(own+last[1:], `"properties":\{`, `"properties":{"write.metadata.path":"`+elsewhere+`",`)(above)
		// The manifests stay, since the files that name them are Avro.
		above.rename(own+last[1:], place+"/v4.metadata.json")
		above.rename(own+"/metadata/version-hint.text", place+"/version-hint.text")
		if place == "meta/t" {
			_, err := open(t, above.folder)
			if err == nil || !strings.Contains(err.Error(), "metadata in two folders") {
				t.Errorf("with old metadata in the table's folder: got the error %v", err)
			}
			wantRows(t, filepath.Join(above.folder, place), stored+".rows.parquet")
		} else {
			wantRows(t, above.folder, stored+".rows.parquet")
		}
		for range 3 {
			removing(own + "/metadata/v*.json")(above)
		}
		// Nothing now marks the table's own folder, in which the manifests would count as files that cannot be read.
		set, err := source.Open(t.Context(), db, []string{above.folder}, source.Options{Exclude: []string{"*.avro"}, Strict: true})
		check(t, err)
		if len(set.Tables) != 1 || set.Tables[0].Name != own {
			t.Errorf("%s: got %d tables, the first %s", place, len(set.Tables), set.Tables[0].Name)
		}
		check(t, set.Close())
	}
}

func TestDeltaColumnMappingNeedsItsFeature(t *testing.T) {
	table := tree{t, copyOf(t, "delta_replaced")}
	replacing("_delta_log/*.json", `"configuration":\{`, `"configuration":{"delta.columnMapping.mode":"name"`)(table)
	wantRows(t, table.folder, table.folder+".rows.parquet")
}

func TestACheckpointPartWithNoColumnOfUse(t *testing.T) {
	table := tree{t, copyOf(t, "delta_checkpoint")}
	whole := filepath.Base(table.last("_delta_log/*.checkpoint.parquet"))
	part := "_delta_log/" + strings.TrimSuffix(whole, "parquet") + "%010d.0000000002.parquet"
	table.rename("_delta_log/"+whole, fmt.Sprintf(part, 1))
	_, err := db.Query(t.Context(), "COPY (SELECT {appId: 'a', version: 1} AS txn) TO "+source.QuoteString(filepath.Join(table.folder, fmt.Sprintf(part, 2))))
	check(t, err)
	wantRows(t, table.folder, table.folder+".rows.parquet")
}
