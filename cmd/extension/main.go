// Command extension is the loadable form of gbkmv, built with
// -buildmode=c-shared. `make extension` builds it and adds DuckDB's footer.
package main

/*
#include "../../internal/duckdb/capi/api.h"

#ifdef _WIN32
__declspec(dllexport)
#endif
bool gbkmv_init_c_api(void *info, gbkmv_access *access) {
	return gbkmv_enter(info, access);
}
*/
import "C"

import (
	"github.com/gbkmv/gbkmv/internal/threads"
	_ "github.com/gbkmv/gbkmv/udf" // provides the functions
)

func init() { threads.Spare() }

func main() {}
