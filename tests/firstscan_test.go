package tests

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
)

// Bitmaps and kept hashes take over part of the hashing, and may give up halfway.
func TestKeepingValuesLeavesSketchesAsTheyAre(t *testing.T) {
	t.Parallel()
	queries := map[string]string{"t.parquet": `SELECT i AS rising, -i AS falling, i % 7 AS few, nullif(i % 5000, 3)::DECIMAL(9) AS with_nulls,
		if(i < 40000, i, i * 1000000007) AS sparse_late, if(i < 100, i * 1000000007, i) AS sparse_early, if(i < 50, i * 1000000, i) AS wide,
		[i, i + 1] AS listed, md5(i::VARCHAR) AS code, if(i < 30000, 'one', 'text ' || i) AS varied_late FROM range(60000) r(i)`}
	want := profileFiles(t, scanOptions{SketchesOnly: true}, queries).Tables.All[0].Columns
	for _, memory := range []int64{0, 20_000, 800_000} {
		for i, got := range profileFiles(t, scanOptions{Limits: count.Limits{Memory: memory}}, queries).Tables.All[0].Columns {
			if !bytes.Equal(got.Sketch.Bytes(), want[i].Sketch.Bytes()) {
				t.Errorf("with %d bytes, the sketch of %s differs", memory, got.Name)
			}
		}
	}
}

func TestOneScanSettlesKeysAndProse(t *testing.T) {
	t.Parallel()
	var steps []string
	opts := scanOptions{K: 64, Examples: true, Limits: count.Limits{Progress: func(step string, _, _ int) { steps = append(steps, step) }}}
	scanned := profileFiles(t, opts, map[string]string{
		"users.parquet": "SELECT md5(i::VARCHAR)::UUID::VARCHAR AS id, 'a remark on ' || i AS remark, i + 1000.5 AS balance FROM range(50000) r(i)",
		"orders.parquet": `SELECT md5((i % 30000)::VARCHAR)::UUID::VARCHAR AS user_id, i % 25 AS nation,
			['air', 'by rail', 'by road or by sea'][1 + i % 3] AS mode FROM range(70000) r(i)`,
	})
	var found []string
	err := scanned.Inclusions(t.Context(), inclusion.Search{Threshold: 0.9}, func(in inclusion.Inclusion) error {
		found = append(found, fmt.Sprint(in.From.Name, " ", in.From.Distinct, " in ", in.To.Name, " ", in.To.Distinct))
		return nil
	})
	if err != nil || strings.Join(found, ", ") != "user_id 30000 in id 50000" || len(slices.Compact(steps)) != 1 {
		t.Errorf("found %v in the steps %v: %v", found, steps, err)
	}
}

// Each small column has one value in ten that lies outside the large one's extent, which is just allowed.
func TestValuesOutsideAnExtentAreCountedRightly(t *testing.T) {
	t.Parallel()
	scanned := profileFiles(t, scanOptions{K: 16, Examples: true}, map[string]string{
		"large.parquet": "SELECT (i + 100)::VARCHAR AS digits, i + 100 + i % 2 / 2 AS number, 'code ' || i AS code FROM range(50000) r(i)",
		"small.parquet": `SELECT if(i = 0, 0.5, 100 + 2 * i) AS number, if(i = 0, 'none', (100 + 2 * i)::VARCHAR) AS digits,
			if(i = 0, '', 'code ' || i) AS code FROM range(10) r(i)`,
	})
	for threshold, want := range map[float64]string{0.9: "number/digits number/number digits/digits digits/number code/code ", 0.91: ""} {
		var found string
		err := scanned.Inclusions(t.Context(), inclusion.Search{Threshold: threshold}, func(in inclusion.Inclusion) error {
			if in.From.Table != in.To.Table {
				found += in.From.Name + "/" + in.To.Name + " "
			}
			return nil
		})
		if err != nil || found != want {
			t.Errorf("at %v: found %q, want %q: %v", threshold, found, want, err)
		}
	}
}

// Empty cells among integers are no reason to read a large file's fractions and dates again, as they are written.
func TestEmptyCellsCostNoScan(t *testing.T) {
	t.Parallel()
	respellings := 0
	scanned := profileFiles(t, scanOptions{Limits: count.Limits{Progress: func(step string, _, _ int) { respellings += strings.Count(step, "Respelling") }}},
		map[string]string{"large.csv": "SELECT nullif(i % 90, 7) AS n, NULL AS nothing, i + 0.25 AS price, DATE '2000-01-01' + (i % 99)::INT AS day FROM range(220000) r(i)"})
	err := scanned.Inclusions(t.Context(), inclusion.Search{Threshold: 1}, func(in inclusion.Inclusion) error {
		return fmt.Errorf("%s is not in %s", in.From.Name, in.To.Name)
	})
	if err != nil || respellings != 1 {
		t.Errorf("%d readings as written, want one of the first rows: %v", respellings, err)
	}
}
