package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/source"
)

const prose = `'we said that ' || translate(md5(i::VARCHAR), '0123456789', ' g h i j k') || ' and so on and on'`

// In sales a shop has more rows than a sample keeps of one value. Only an amount tells apart the rows of readings.
var largeTables = map[string]string{
	"shops.parquet": `SELECT i + 1 AS id, 'shop ' || i AS label FROM range(4400) r(i)`,
	"deals.parquet": `SELECT 700000 + 11 * i AS id FROM range(500) r(i)`,
	"sales.parquet": `SELECT i % 4400 + 1 AS shop_id, i AS id, (i % 9000) / 8 AS amount, (i % 7)::DECIMAL(9, 2) AS boxes, ` + prose + ` AS story,
		'we have paid for all of the order ' || 700000 + 11 * (i % 500) || ' and so on' AS memo FROM range(150000) r(i)`,
	"visits.parquet":   `SELECT i AS id, ` + prose + ` AS report FROM range(140000) r(i)`,
	"readings.parquet": `SELECT i // 2 AS meter, i / 16 AS level FROM range(135000) r(i)`,
}

// A table's idle columns are not read if it has many bytes, and are otherwise forgotten. The search must not notice which.
func TestIdleColumnsAreSpared(t *testing.T) {
	t.Parallel()
	folder := writeTables(t, largeTables)
	db, err := capi.Open(nil)
	fatalIf(t, err)
	defer db.Close()
	var samples [2]string
	for i, bytes := range []int64{1, 1 << 30} {
		set, err := source.Open(t.Context(), db, []string{folder}, source.Options{})
		fatalIf(t, err)
		defer set.Close()
		for _, table := range set.Tables {
			table.Bytes = bytes
		}
		scanned, err := engine.Scan(t.Context(), set.Tables, engine.ForKeys, count.Limits{}, true)
		fatalIf(t, err)
		var idle []string
		for _, table := range scanned.Tables.All {
			for _, c := range table.Columns {
				samples[i] += fmt.Sprintln(c, c.Distinct, c.Sample.Rows)
				if c.IsIdle {
					idle = append(idle, c.String())
				} else if c.Sampled() < min(int(table.Rows), catalog.MostSampled/8) {
					t.Errorf("%s has a sample of %d", c, c.Sampled())
				}
			}
		}
		if want := []string{"sales.amount", "sales.story", "visits.report"}; !slices.Equal(idle, want) {
			t.Errorf("with %d bytes, %q are idle", bytes, idle)
		}
	}
	if samples[0] != samples[1] {
		t.Error("the samples depend on whether the idle columns were read")
	}
}

func TestIdleColumnsAreCountedWhereTheyAreShown(t *testing.T) {
	t.Parallel()
	folder := writeTables(t, largeTables)
	embeddedHost(t).must(t, fmt.Sprintf("COPY (%s) TO '%s' (COMPRESSION uncompressed)", largeTables["sales.parquet"], filepath.Join(folder, "sales.parquet")))
	var rows string
	for _, state := range []string{"", t.TempDir()} {
		c, err := discover.Open(t.Context(), []string{folder}, discover.Options{State: state})
		fatalIf(t, err)
		defer c.Close()
		schema, err := c.ForeignKeys(t.Context(), discover.KeyOptions{})
		fatalIf(t, err)
		sales := schema.Tables[slices.IndexFunc(schema.Tables, func(table discover.SchemaTable) bool { return table.Name == "sales" })]
		if amount := sales.Columns[2]; amount.Max != "1124.875" || amount.Distinct < 8500 || amount.Distinct > 9500 || sales.Columns[4].Distinct < 140000 {
			t.Errorf("the columns are %v", sales.Columns)
		}
		rows = command(t, folder, "", "fks", ".", "--format", "csv").stdout
		for _, key := range schema.ForeignKeys {
			if !strings.Contains(rows, fmt.Sprint(",", key.Score, `,"`, strings.ReplaceAll(key.Reason, `"`, `""`))) && !strings.Contains(rows, fmt.Sprint(",", key.Score, ",", key.Reason)) {
				t.Errorf("%s, with %v for %s, is not in\n%s", &key, key.Score, key.Reason, rows)
			}
		}
	}
	if !strings.Contains(rows, "sales,memo,deals,id") || !strings.Contains(rows, "sales,shop_id,shops,id") {
		t.Errorf("the keys are\n%s", rows)
	}
}

func TestProseThatMayBeAKeyIsRead(t *testing.T) {
	t.Parallel()
	sentence := strings.ReplaceAll(prose, "i::", "(i % 900)::")
	folder := writeTables(t, map[string]string{
		"questions.parquet": `SELECT i AS id, ` + sentence + ` AS wording FROM range(900) r(i)`,
		"accounts.parquet":  `SELECT 'AC-' || 7 * i AS account FROM range(40000) r(i)`,
	})
	late := `CASE WHEN i < 8192 THEN ` + strings.ReplaceAll(prose, "i::", "(i % 300)::") + ` ELSE 'AC-' || 7 * (i % 40000) END`
	embeddedHost(t).must(t, fmt.Sprintf(`COPY (SELECT i AS id, %s AS question, %s AS billed_account, %s AS story FROM range(150000) r(i))
		TO '%s' (COMPRESSION uncompressed, ROW_GROUP_SIZE 8192)`, sentence, late, prose, filepath.Join(folder, "answers.parquet")))
	expectKeys := func(form string) {
		rows := command(t, folder, "", "fks", ".", "--format", "csv").stdout
		if !strings.Contains(rows, "answers,question,questions,wording") || !strings.Contains(rows, "answers,billed_account,accounts,account") {
			t.Errorf("%s, the keys are\n%s", form, rows)
		}
	}
	expectKeys("in one file")
	fatalIf(t, os.Mkdir(filepath.Join(folder, "answers"), 0o755))
	fatalIf(t, os.Rename(filepath.Join(folder, "answers.parquet"), filepath.Join(folder, "answers", "part-0.parquet")))
	expectKeys("as a part")
}
