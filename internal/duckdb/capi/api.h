// DuckDB's C API as ddb_* functions that call through one table of pointers. A
// host fills the table for the loadable extension, and the linker for the
// embedded one, so nothing here links DuckDB.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define GBKMV_API_VERSION "v1.5.6"
#define GBKMV_API_SLOTS 546

// Opaque to us, but allocated by the caller.
typedef struct {
	uint64_t counts[3];
	void *pointers[3];
} gbkmv_result;

// What DuckDB hands to an extension's entry point.
typedef struct {
	void (*set_error)(void *info, const char *message);
	void **(*get_database)(void *info);
	void *const *(*get_api)(void *info, const char *version);
} gbkmv_access;

extern void *gbkmv_api[GBKMV_API_SLOTS];

#define CALL(slot, result, name, parameters, arguments)                                                                \
	static inline result ddb_##name parameters {                                                                       \
		return ((result(*) parameters)gbkmv_api[slot])arguments;                                                       \
	}
#include "calls.h"
#undef CALL

// The entry point of both forms. It registers the functions with the database.
bool gbkmv_enter(void *info, gbkmv_access *access);

// Every callback into Go must first ask this, and report gbkmv_fork_message if
// so: the Go runtime's threads do not exist in the child of a fork.
bool gbkmv_forked(void);
extern const char *const gbkmv_fork_message;

// An aggregate's state, in DuckDB's memory, which DuckDB may move.
typedef struct {
	uint64_t handle;  // of the Go state; 0 until the first row
	uintptr_t origin; // where it was made, if the host needs that tracked
} gbkmv_state;

// DuckDB keeps Go handles as pointers.
static inline void *gbkmv_pointer(uintptr_t handle) {
	return (void *)handle;
}
void gbkmv_release(void *handle);

void gbkmv_set_scalar_callbacks(void *function);
void gbkmv_set_aggregate_callbacks(void *function);
void gbkmv_set_table_callbacks(void *function);
void gbkmv_set_copy_callbacks(void *function);
void gbkmv_set_session_callbacks(void *function);

// Describes a flat vector in one crossing from Go.
typedef struct {
	void *data, *validity;
} gbkmv_buffers;

static inline gbkmv_buffers gbkmv_vector_buffers(void *vector) {
	return (gbkmv_buffers) {ddb_vector_get_data(vector), ddb_vector_get_validity(vector)};
}
