package source

// Each kind of source registers itself when it is imported. Those that would weigh on the loadable extension, such as
// SQLite and PostgreSQL, are imported by package udf/embedded.
import (
	_ "github.com/gbkmv/gbkmv/internal/source/driver/arrow"   // Arrow IPC and Feather
	_ "github.com/gbkmv/gbkmv/internal/source/driver/csv"     // delimited text
	_ "github.com/gbkmv/gbkmv/internal/source/driver/delta"   // Delta Lake tables
	_ "github.com/gbkmv/gbkmv/internal/source/driver/duckdb"  // DuckDB files
	_ "github.com/gbkmv/gbkmv/internal/source/driver/iceberg" // Iceberg tables
	_ "github.com/gbkmv/gbkmv/internal/source/driver/json"    // JSON and JSON Lines
	_ "github.com/gbkmv/gbkmv/internal/source/driver/parquet" // Parquet
	_ "github.com/gbkmv/gbkmv/internal/source/driver/unread"  // Hudi, Paimon and DuckLake folders, to refuse them
	_ "github.com/gbkmv/gbkmv/internal/source/driver/xlsx"    // Excel workbooks
	_ "github.com/gbkmv/gbkmv/internal/source/driver/zip"     // archives of any of these
)
