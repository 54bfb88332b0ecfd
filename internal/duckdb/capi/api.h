// DuckDB's C API as ddb_* functions that call through one table of pointers. A
// host fills the table for the loadable extension, and the linker for the
// embedded one, so nothing here links DuckDB.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GBKMV_API_VERSION "v1.5.6"
#define GBKMV_API_SLOTS 546
// The version in the extension's footer: the first, which every host has. gbkmv_enter decides which hosts will do.
#define GBKMV_FIRST_API_VERSION "v1.2.0"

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

// These are for Go, and for C that Go calls. If DuckDB throws, they panic; see exceptions.cpp.
#define CALL(slot, result, name, parameters, arguments) result ddb_##name parameters;
#include "calls.h"
#undef CALL

// The entry point of both forms. It registers the functions with the database.
bool gbkmv_enter(void *info, gbkmv_access *access);

// The most hashes of a group that fit in its state. DuckDB counts, and spills,
// this much for every group, so a larger number slows groups of one or two.
#define GBKMV_SMALL_HASHES 5

// Marks a state from when it is made until it is destroyed.
#define GBKMV_STATE_MARK 0x9B4B6D76u

// An aggregate's state, in DuckDB's memory, which DuckDB may move or write to
// disk. It is empty, or holds a handle, or holds a few hashes; see small.go.
typedef struct {
	uint32_t mark;
	uint16_t sizing; // the number of the hashes' Sizing, or 0
	uint8_t count;   // of the hashes
	bool has_handle;
	// The handle of a Go state, or the hashes. An aggregate that has no small
	// form is given room for the handle alone.
	uint64_t words[];
} gbkmv_state;

// DuckDB keeps Go handles as pointers.
static inline void *gbkmv_pointer(uintptr_t handle) {
	return (void *)handle;
}
void gbkmv_release(void *handle);

void gbkmv_set_scalar_callbacks(void *function);
void gbkmv_set_aggregate_callbacks(void *function, bool has_small_form);
void gbkmv_set_table_callbacks(void *function);
void gbkmv_set_copy_callbacks(void *function);
void gbkmv_set_session_callbacks(void *function);

// Describes a flat vector in one crossing from Go.
typedef struct {
	void *data, *validity;
} gbkmv_buffers;

static inline gbkmv_buffers gbkmv_vector_buffers(void *vector) {
	gbkmv_buffers buffers = {ddb_vector_get_data(vector), ddb_vector_get_validity(vector)};
	return buffers;
}

#ifdef __cplusplus
}
#endif
