package sets

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
)

// generated returns a file of records, made once. Record i has the element for
// each j below its size. unit(a, b) is uniform in [0, 1).
func generated(name string, records int, size, element string) string {
	path := filepath.Join(measure.Folder(), name+".parquet")
	if _, err := os.Stat(path); err != nil {
		db := measure.Must(capi.Open(nil))
		defer db.Close()
		measure.Query(db, fmt.Sprintf(`CREATE MACRO unit(a, b) AS hash(hash(a) // 2 + b) / 18446744073709551616.0::DOUBLE;
			COPY (SELECT i::INTEGER AS id, [floor(%s)::INTEGER FOR j IN range((%s)::INTEGER)] AS elements FROM range(%d) t(i)) TO %s (FORMAT parquet)`,
			element, size, records, source.QuoteString(path+".part")))
		measure.Check(os.Rename(path+".part", path))
	}
	return path
}

// Synthetic returns a file of records with 10 to 50 elements, drawn from a
// million with a frequency in inverse proportion to their rank. Each five in a
// row share three quarters of their draws, so that searches have matches.
func Synthetic(records int) string {
	return generated(fmt.Sprint("zipf-", records), records, "10 + hash(i) % 42", "20 * exp(unit(if(j % 4 = 0, i, -1 - i // 5), j) * 10.82)")
}

// Shapes returns collections unlike the real ones. In the last two, each ten
// records in a row share from 30% to all of the shorter one's draws.
func Shapes() []string {
	const related = "if(unit(i, j + 1000000) < 0.3 + 0.7 * unit(i, 999998), -1 - i // 10, i)"
	return []string{
		generated("skewed", 10_000, "least(10 / unit(i, 999999), 5000)", "pow(100000, unit(i, j))"),
		generated("uniform", 1500, "10 + 2000 * unit(i, 999999)", "2800 * unit(i, j)"),
		generated("near-copies", 10_000, "20 + 100 * unit(i, 999999)", "1e7 * unit("+related+", j)"),
		generated("long", 100, "2000 * pow(30, unit(i, 999999))", "1e8 * unit("+related+", j)"),
	}
}

// Tags returns collections of short records. Each has a topic, whose own tags make up a part of it.
func Tags() (files []string) {
	zipf := func(unit string, low, high int) string {
		return fmt.Sprintf("floor(%d * pow(%d, %s))::INTEGER", low, high/low, unit)
	}
	for i, t := range []struct {
		records               int
		size                  string
		tags, topics, ofTopic int
		topical               float64
	}{
		{20_000, "3 + pow(30, unit(i, 999999))", 40_000, 2000, 50, 0.6},
		{12_000, "least(5 / unit(i, 999999), 500)", 100_000, 5000, 40, 0.5},
		{25_000, "4 + 18 * unit(i, 999999)", 8000, 500, 100, 0.5},
		{10_000, "5 + 45 * unit(i, 999999)", 20_000, 1500, 30, 0.7},
		{15_000, "5 + pow(40, unit(i, 999999))", 15_000, 1000, 150, 0.8},
	} {
		own := "unit(-1 - " + zipf("unit(i, 999998)", 3, t.topics) + ", " + zipf("unit(i, j)", 1, t.ofTopic) + ")"
		element := zipf(fmt.Sprintf("if(unit(i, j + 1000) < %v, %s, unit(i, j))", t.topical, own), 4, t.tags)
		files = append(files, generated(fmt.Sprint("tags-", i+1), t.records, t.size, element))
	}
	return files
}
