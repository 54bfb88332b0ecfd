package measure

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// TPCH returns a folder with TPC-H at the given scale, a Parquet file a table.
func TPCH(scale float64) string { return tpc("tpch", "dbgen", scale) }

// TPCDS does so for TPC-DS, which has wide facts and composite keys.
func TPCDS(scale float64) string { return tpc("tpcds", "dsdgen", scale) }

func tpc(name, generator string, scale float64) string {
	return generated(fmt.Sprint(name, "-", scale), func(db *capi.Database, folder string) {
		for _, table := range Query(db, fmt.Sprintf("CALL %s(sf = %v); SHOW TABLES", generator, scale)) {
			Query(db, fmt.Sprintf("COPY %s TO %s", table[0], quote.String(fmt.Sprint(folder, "/", table[0], ".parquet"))))
		}
	})
}

// UUIDs returns a folder with three Parquet files whose keys are random UUIDs as text, which no bitmap holds. At
// scale 1 they have 1.5 million users, 4 million orders and 8 million items, each with a reference to the table before.
func UUIDs(scale float64) string {
	return generated(fmt.Sprint("uuids-", scale), func(db *capi.Database, folder string) {
		Query(db, "CREATE MACRO id(kind, n) AS md5(kind || n)::UUID::VARCHAR")
		users, orders, items := int(1.5e6*scale), int(4e6*scale), int(8e6*scale)
		for table, query := range map[string]string{
			"users":  fmt.Sprintf("SELECT id('user', n) AS id FROM range(%d) r(n)", users),
			"orders": fmt.Sprintf("SELECT id('order', n) AS id, id('user', hash(n) %% %d) AS user_id FROM range(%d) r(n)", users, orders),
			"items":  fmt.Sprintf("SELECT id('item', n) AS id, id('order', hash(n) %% %d) AS order_id FROM range(%d) r(n)", orders, items),
		} {
			Query(db, fmt.Sprintf("COPY (%s) TO %s", query, quote.String(filepath.Join(folder, table+".parquet"))))
		}
	})
}

// AsCSV returns a folder with the Parquet files of another as CSV files.
func AsCSV(parquet string) string {
	return generated(filepath.Base(parquet)+"-csv", func(db *capi.Database, folder string) {
		for _, file := range Must(filepath.Glob(filepath.Join(parquet, "*.parquet"))) {
			name := filepath.Base(file)
			name = name[:len(name)-len(".parquet")] + ".csv"
			Query(db, fmt.Sprintf("COPY (FROM %s) TO %s", quote.String(file), quote.String(filepath.Join(folder, name))))
		}
	})
}

// generated returns the folder of the given name, which write fills unless an earlier run has.
func generated(name string, write func(db *capi.Database, folder string)) string {
	folder := filepath.Join(Folder(), name)
	if _, err := os.Stat(folder); err == nil {
		return folder
	}
	partial := Must(os.MkdirTemp(Folder(), "partial"))
	db := Must(capi.Open(map[string]string{"temp_directory": filepath.Join(Folder(), "spill")}))
	defer db.Close()
	write(db, partial)
	Check(os.Rename(partial, folder))
	return folder
}
