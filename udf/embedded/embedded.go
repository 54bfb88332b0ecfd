// Package embedded adds gbkmv's SQL functions to every DuckDB database that the
// program opens. Import it for that effect, beside duckdb-go:
//
//	import (
//		_ "github.com/duckdb/duckdb-go/v2"
//		_ "github.com/gbkmv/gbkmv/udf/embedded"
//	)
//
// A Go program must use this in place of LOAD, since a process can hold only one
// Go runtime.
package embedded

// int gbkmv_embed(const char *version);
import "C"

import (
	_ "github.com/duckdb/duckdb-go-bindings" // links DuckDB

	"github.com/gbkmv/gbkmv/internal/version"
	_ "github.com/gbkmv/gbkmv/udf" // provides the functions
)

func init() {
	// If DuckDB refuses, it gives the reason when a database is opened.
	C.gbkmv_embed(C.CString(version.String))
}
