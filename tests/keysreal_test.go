package tests

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/source"
)

// spellPairs spells a key so that the order of its pairs of columns does not matter.
func spellPairs(from, to string, fromColumns, toColumns []string) string {
	pairs := make([]string, len(fromColumns))
	for i := range pairs {
		pairs[i] = fromColumns[i] + "=" + toColumns[i]
	}
	return fmt.Sprint(from, " ", to, " ", slices.Sorted(slices.Values(pairs)))
}

func readRecords(t *testing.T, path string, comma rune) [][]string {
	file, err := os.Open(path)
	fatalIf(t, err)
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = comma
	records, err := reader.ReadAll()
	fatalIf(t, err)
	return records[1:]
}

// realKeys returns the candidates of a folder of tables, and the keys that are chosen.
func realKeys(t *testing.T, folder string) (candidates, chosen map[string]bool) {
	db, err := capi.Open(nil)
	fatalIf(t, err)
	defer db.Close()
	set, err := source.Open(t.Context(), db, []string{folder}, source.Options{Strict: true})
	fatalIf(t, err)
	defer set.Close()
	scanned, err := engine.Scan(t.Context(), set.Tables, engine.ForKeys, count.Limits{}, true)
	fatalIf(t, err)
	found, err := scanned.FindKeys(t.Context(), survey.Options{Threshold: 0.5}, keys.Evidence{})
	fatalIf(t, err)
	spell := func(c *features.Candidate) string {
		from, to := scanned.Tables.All[c.From], scanned.Tables.All[c.To]
		return spellPairs(from.Name, to.Name, from.Names(c.FromColumns), to.Names(c.ToColumns))
	}
	candidates, chosen = map[string]bool{}, map[string]bool{}
	for _, v := range model.Judge(found.Ranker) {
		candidates[spell(&v.Candidate)] = true
	}
	for _, r := range keys.Judge(found.Counted, false) {
		chosen[spell(&r.Candidate)] = true
	}
	return candidates, chosen
}

// With -v this lists the declared keys that are no candidates. Those that the data does not bear out count neither way.
func TestForeignKeysOfRealDatabases(t *testing.T) {
	t.Parallel()
	root := sharedData(t, "schemas")
	var declared, offered [2]float64 // single and composite
	var sum, complete float64
	for _, database := range readRecords(t, root+".tsv", '\t') {
		name, isComplete := database[0], database[5] == "yes"
		candidates, chosen := realKeys(t, filepath.Join(root, name, "tables"))
		truth, hits := 0, 0
		for _, row := range readRecords(t, filepath.Join(root, name, "foreign_keys.csv"), ',') {
			key, kind := spellPairs(row[0], row[2], strings.Split(row[1], "+"), strings.Split(row[3], "+")), min(1, strings.Count(row[1], "+"))
			if containment, _ := strconv.ParseFloat(row[4], 64); containment < 0.9 {
				delete(chosen, key)
				continue
			}
			truth++
			declared[kind]++
			if chosen[key] {
				hits++
			}
			if candidates[key] {
				offered[kind]++
			} else {
				t.Log(name, "has no candidate for", key)
			}
		}
		if f1 := 2 * float64(hits) / float64(truth+len(chosen)); isComplete {
			t.Logf("%s: F1 %.3f among %d candidates", name, f1, len(candidates))
			sum, complete = sum+f1, complete+1
		}
	}
	figures := fmt.Sprintf("mean F1 %.3f; candidates for %v of %v single keys, and %v of %v composite ones", sum/complete, offered[0], declared[0], offered[1], declared[1])
	t.Log(figures)
	if sum/complete < 0.92 || offered[0] < 0.99*declared[0] || offered[1] < 0.9*declared[1] {
		t.Error("too few keys are found:", figures)
	}
}
