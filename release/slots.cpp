// Compiles only if a release's header has each call that gbkmv makes in its slot, and with its parameters:
//
//     c++ -std=c++17 -fsyntax-only -I build/s3/headers release/slots.cpp
//
// slots.py checks the table of a running host, which cannot show the parameters.

#include <cstddef>
#include <type_traits>

#define DUCKDB_EXTENSION_API_VERSION_UNSTABLE // the whole table
#include "duckdb_extension.h"

#include "../internal/duckdb/capi/api.h"

// The header's macros spell each call as a member of a table of this name.
struct Host {
	duckdb_ext_api_v1 duckdb_ext_api;
};

// Passed is a type as calls.h spells it: handles and callbacks are void pointers, and enums are ints.
template <class T>
using Passed = std::conditional_t<
    std::is_pointer_v<T>, void *,
    std::conditional_t<std::is_enum_v<T>, int, std::conditional_t<std::is_same_v<T, duckdb_result>, gbkmv_result, T>>>;

template <class Result, class... Parameters>
auto passed(Result (*)(Parameters...)) -> Passed<Result> (*)(Passed<Parameters>...);

static_assert(sizeof(gbkmv_result) == sizeof(duckdb_result));
static_assert(sizeof(gbkmv_access) == sizeof(duckdb_extension_access));
static_assert(GBKMV_API_SLOTS * sizeof(void *) == sizeof(duckdb_ext_api_v1));

#define CALL(slot, result, name, parameters, arguments)                                                 \
	static_assert(offsetof(Host, duckdb_##name) == slot * sizeof(void *), #name " has another slot");   \
	static_assert(std::is_same_v<decltype(passed(ddb_##name)), decltype(passed(Host().duckdb_##name))>, \
	              #name " has other parameters");
#include "../internal/duckdb/capi/calls.h"
