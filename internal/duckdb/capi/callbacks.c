// The functions that DuckDB calls. Each passes on to Go, except after a fork.

#include <stdio.h>
#include <string.h>
#include <unwind.h>
#ifndef _WIN32
#include <pthread.h>
#endif

#include "_cgo_export.h"
#include "api.h"

void *gbkmv_api[GBKMV_API_SLOTS];

// No Go frame lies between these callbacks and DuckDB, so their calls may throw.
#define CALL(slot, result, name, parameters, arguments)                                                                \
	static inline result direct_##name parameters {                                                                    \
		return ((result(*) parameters)gbkmv_api[slot])arguments;                                                       \
	}
#include "calls.h"
#undef CALL

static const char *const fork_message =
    "gbkmv cannot run in a process that was forked after it was loaded, because the Go runtime does not survive "
    "fork; start the process with spawn or exec instead";

// The Go runtime's threads do not exist in the child of a fork.
static bool forked;

#ifndef _WIN32
static void note_fork(void) {
	forked = true;
}

__attribute__((constructor)) static void watch_forks(void) {
	pthread_atfork(NULL, NULL, note_fork);
}
#endif

// Whether the host may pass an aggregate one state for many rows; see live.go.
static bool may_pass_one_state;

enum { open_slot = 0, version_slot = 7 };

static const char *release_of(void *const *table) {
	return ((char *(*)(void))table[version_slot])();
}

// These releases came before GBKMV_API_VERSION was frozen, but have the same table, and give all of it to whoever asks
// for the first version. release/slots.py checks that. 1.5.0 and 1.5.1 have another order, and 1.4 lacks calls.
static const char *const early_releases[] = {"v1.5.2", "v1.5.3", "v1.5.4", "v1.5.5"};

// Returns the host's table of calls, or reports an error and returns NULL.
static void *const *find_table(void *info, gbkmv_access *access) {
	void *const *table = access->get_api(info, GBKMV_FIRST_API_VERSION);
	if (!table) {
		return NULL; // the host has said why
	}
	const char *release = release_of(table);
	for (size_t i = 0; i < sizeof(early_releases) / sizeof(*early_releases); i++) {
		if (strcmp(release, early_releases[i]) == 0) {
			return table;
		}
	}
	table = access->get_api(info, GBKMV_API_VERSION);
	if (!table) {
		char message[160];
		snprintf(message, sizeof(message), "gbkmv needs DuckDB %s or later, but this is %s", early_releases[0], release);
		access->set_error(info, message);
	}
	return table;
}

// There is one table of calls, so the extension can serve only one copy of DuckDB's library.
static bool is_same_library(void *const *table, void *info, gbkmv_access *access) {
	if (!gbkmv_api[open_slot] || gbkmv_api[open_slot] == table[open_slot]) {
		return true;
	}
	char message[320];
	snprintf(message, sizeof(message),
	         "gbkmv is already loaded into another copy of DuckDB in this process (%s), and cannot serve this one (%s) "
	         "too; use a process for each",
	         direct_library_version(), release_of(table));
	access->set_error(info, message);
	return false;
}

bool gbkmv_enter(void *info, gbkmv_access *access) {
	if (forked) {
		access->set_error(info, fork_message);
		return false;
	}
	if (access->get_api) {
		void *const *table = find_table(info, access);
		if (!table || !is_same_library(table, info, access)) {
			return false;
		}
		// Slot 0 is filled last, so that a second database finds a whole table.
		for (int slot = GBKMV_API_SLOTS - 1; slot >= 0 && !gbkmv_api[0]; slot--) {
			gbkmv_api[slot] = table[slot];
		}
	}
	may_pass_one_state = strncmp(direct_library_version(), "v1.", 3) == 0;
	char *error = gbkmvRegister(*access->get_database(info), may_pass_one_state);
	if (!error) {
		return true;
	}
	access->set_error(info, error);
	free(error);
	return false;
}

void gbkmv_release(void *handle) {
	if (!forked) {
		gbkmvRelease((uintptr_t)handle);
	}
}

// A Go callback returns NULL, or an error message that the caller frees.
#define FORWARD(set_error, call)                                                                                       \
	do {                                                                                                               \
		char *error = forked ? strdup(fork_message) : call;                                                      \
		if (error) {                                                                                                   \
			set_error(info, error);                                                                                    \
			free(error);                                                                                               \
		}                                                                                                              \
	} while (0)

static void scalar(void *info, void *input, void *output) {
	FORWARD(direct_scalar_function_set_error,
	        gbkmvScalar((uintptr_t)direct_scalar_function_get_extra_info(info), input, output));
}

void gbkmv_set_scalar_callbacks(void *function) {
	ddb_scalar_function_set_function(function, scalar);
}

static uint64_t state_size(void *info) {
	return sizeof(gbkmv_state) + sizeof(uint64_t);
}

static uint64_t small_state_size(void *info) {
	return sizeof(gbkmv_state) + GBKMV_SMALL_HASHES * sizeof(uint64_t);
}

static void state_init(void *info, gbkmv_state *state) {
	*state = (gbkmv_state) {.mark = GBKMV_STATE_MARK};
}

static void state_destroy(gbkmv_state **states, uint64_t count) {
	if (!forked) {
		gbkmvDestroy(states, count);
	}
}

#define AGGREGATE (uintptr_t) direct_aggregate_function_get_extra_info(info), (uintptr_t)info

typedef struct {
	uintptr_t return_address; // into DuckDB's adapter for C aggregates
	bool passed;
	uintptr_t caller; // the start of the function that called the adapter
} caller_search;

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *frame, void *argument) {
	caller_search *search = argument;
	if (search->passed) {
		search->caller = _Unwind_GetRegionStart(frame);
		return _URC_END_OF_STACK;
	}
	search->passed = _Unwind_GetIP(frame) == search->return_address;
	return _URC_NO_REASON;
}

static void update(void *info, void *input, gbkmv_state **states) {
	caller_search search = {.return_address = (uintptr_t)__builtin_return_address(0)};
	if (may_pass_one_state && !forked) {
		_Unwind_Backtrace(visit_frame, &search);
	}
	FORWARD(direct_aggregate_function_set_error, gbkmvUpdate(AGGREGATE, input, states, may_pass_one_state, search.caller));
}

static void combine(void *info, gbkmv_state **sources, gbkmv_state **targets, uint64_t count) {
	FORWARD(direct_aggregate_function_set_error, gbkmvCombine(AGGREGATE, sources, targets, count));
}

static void finalize(void *info, gbkmv_state **states, void *result, uint64_t count, uint64_t offset) {
	FORWARD(direct_aggregate_function_set_error, gbkmvFinalize(AGGREGATE, states, result, count, offset));
}

void gbkmv_set_aggregate_callbacks(void *function, bool has_small_form) {
	ddb_aggregate_function_set_functions(function, has_small_form ? small_state_size : state_size, state_init, update,
	                                     combine, finalize);
	ddb_aggregate_function_set_destructor(function, state_destroy);
}

static void table_bind(void *info) {
	FORWARD(direct_bind_set_error, gbkmvBind((uintptr_t)direct_bind_get_extra_info(info), info));
}

static void table_init(void *info) {
	FORWARD(direct_init_set_error, gbkmvStart((uintptr_t)direct_init_get_bind_data(info), info));
}

static void table_next(void *info, void *output) {
	FORWARD(direct_function_set_error, gbkmvNext((uintptr_t)direct_function_get_init_data(info), output));
}

void gbkmv_set_table_callbacks(void *function) {
	ddb_table_function_set_bind(function, table_bind);
	ddb_table_function_set_init(function, table_init);
	ddb_table_function_set_function(function, table_next);
}

static void copy_bind(void *info) {
	FORWARD(direct_copy_function_bind_set_error, gbkmvCopyBind((uintptr_t)direct_copy_function_bind_get_extra_info(info), info));
}

static void copy_init(void *info) {
	FORWARD(direct_copy_function_global_init_set_error,
	        gbkmvCopyStart((uintptr_t)direct_copy_function_global_init_get_bind_data(info), info));
}

static void copy_sink(void *info, void *input) {
	FORWARD(direct_copy_function_sink_set_error,
	        gbkmvCopyWrite((uintptr_t)direct_copy_function_sink_get_global_state(info), input));
}

static void copy_finalize(void *info) {
	FORWARD(direct_copy_function_finalize_set_error,
	        gbkmvCopyFinish((uintptr_t)direct_copy_function_finalize_get_global_state(info)));
}

void gbkmv_set_copy_callbacks(void *function) {
	ddb_copy_function_set_bind(function, copy_bind);
	ddb_copy_function_set_global_init(function, copy_init);
	ddb_copy_function_set_sink(function, copy_sink);
	ddb_copy_function_set_finalize(function, copy_finalize);
}

static void *session_copy(void *site) {
	return forked ? site : (void *)gbkmvSessionCopy((uintptr_t)site);
}

static void session_bind(void *info) {
	FORWARD(direct_scalar_function_bind_set_error,
	        gbkmvSessionBind((uintptr_t)direct_scalar_function_bind_get_extra_info(info), info));
	direct_scalar_function_set_bind_data_copy(info, session_copy);
}

static void session_init(void *info) {
	FORWARD(direct_scalar_function_init_set_error,
	        gbkmvSessionJoin((uintptr_t)direct_scalar_function_init_get_bind_data(info), info));
}

static void session_chunk(void *info, void *input, void *output) {
	FORWARD(direct_scalar_function_set_error,
	        gbkmvSessionChunk((uintptr_t)direct_scalar_function_get_state(info), input, output));
}

void gbkmv_set_session_callbacks(void *function) {
	ddb_scalar_function_set_bind(function, session_bind);
	ddb_scalar_function_set_init(function, session_init);
	ddb_scalar_function_set_function(function, session_chunk);
}
