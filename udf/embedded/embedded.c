#include "../../internal/duckdb/capi/api.h"

#define CALL(slot, result, name, parameters, arguments) extern result duckdb_##name parameters;
#include "../../internal/duckdb/capi/calls.h"
#undef CALL

// Layout 1 of DuckDB's description of a statically linked extension.
typedef struct {
	uint32_t layout;
	void *set_error, *internal;
	const char *name, *version, *api_version;
	void *entry_cpp, *entry_capi_v1, *entry_capi_v2;
} descriptor;

extern int32_t duckdb_register_static_extension(int32_t (*describe)(descriptor *));

static const char *version;

static int32_t describe(descriptor *d) {
	d->layout = 1;
	d->name = "gbkmv";
	d->version = version;
	d->api_version = GBKMV_API_VERSION;
	d->entry_capi_v1 = gbkmv_enter;
	return 0;
}

// DuckDB hands a linked extension no table of calls, so it is filled here.
int gbkmv_embed(const char *extension_version) {
#define CALL(slot, result, name, parameters, arguments) gbkmv_api[slot] = duckdb_##name;
#include "../../internal/duckdb/capi/calls.h"
	version = extension_version;
	return duckdb_register_static_extension(describe);
}
