// Many calls of DuckDB's C API let C++ exceptions out: writing a string or growing
// a list at the memory limit, for one. An exception cannot unwind through Go, and
// would end the host's process. Which calls may throw differs between releases, so
// every call is wrapped, and an exception becomes a Go panic; see exceptions.go.

#include <cstring>
#include <exception>

#include "api.h"

extern "C" void gbkmvThrown(char *what);

namespace {

// Returns a copy that Go frees, or NULL if there is no memory for one.
char *describe_current_exception() {
	try {
		throw;
	} catch (const std::exception &exception) {
		return strdup(exception.what());
	} catch (...) {
		return strdup("an exception of an unknown kind");
	}
}

} // namespace

// gbkmvThrown does not return. It is called after the handler has ended, because
// a panic abandons this frame without running anything in it.
#define CALL(slot, result, name, parameters, arguments)                                                                \
	result ddb_##name parameters {                                                                                     \
		char *what;                                                                                                    \
		try {                                                                                                          \
			return ((result(*) parameters)gbkmv_api[slot])arguments;                                                   \
		} catch (...) {                                                                                                \
			what = describe_current_exception();                                                                       \
		}                                                                                                              \
		gbkmvThrown(what);                                                                                             \
		abort();                                                                                                       \
	}
#include "calls.h"
