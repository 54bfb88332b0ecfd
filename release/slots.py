"""Checks that a stock DuckDB has each call that gbkmv makes in the slot where gbkmv looks for it.

    PYTHONPATH=build/duckdb-1.5.5 python3 release/slots.py

Before 1.5.6 the order of the slots was not frozen, and a call through a wrong one would crash the host. So this loads
a probe that copies the host's table, and compares its entries with the functions that the host exports by name.
"""

import ctypes
import importlib
import re
import sys
import tempfile
from pathlib import Path

import duckdb
from toolchains import ROOT, run

CAPI = ROOT / "internal/duckdb/capi"

PROBE = """
#include <string.h>
#include "api.h"

void *table[GBKMV_API_SLOTS];

bool probe_init_c_api(void *info, gbkmv_access *access) {
	memcpy(table, access->get_api(info, GBKMV_FIRST_API_VERSION), sizeof(table));
	return true;
}
"""


def build_probe(folder: Path, platform: str) -> Path:
    source = folder / "probe.c"
    source.write_text(PROBE)
    probe = folder / "probe.duckdb_extension"
    run("cc", "-shared", "-fPIC", "-I", CAPI, "-o", probe, source)
    fields = ["", "", "", "C_STRUCT", "", "v1.2.0", platform, "4"]
    with probe.open("ab") as file:
        file.write(b"".join(field.encode().ljust(32, b"\0") for field in fields) + bytes(256))
    return probe


def main() -> None:
    calls = re.findall(r"^CALL\((\d+), [^,]+, (\w+),", (CAPI / "calls.h").read_text(), re.MULTILINE)
    host = ctypes.CDLL(importlib.import_module("_duckdb").__file__)
    con = duckdb.connect(config={"allow_unsigned_extensions": True})
    [(release, platform)] = con.sql("SELECT version(), platform FROM pragma_platform()").fetchall()
    with tempfile.TemporaryDirectory() as scratch:
        probe = build_probe(Path(scratch), platform)
        con.load_extension(str(probe))
        table = (ctypes.c_void_p * (int(calls[-1][0]) + 1)).in_dll(ctypes.CDLL(str(probe)), "table")

    wrong = []
    for slot, name in calls:
        function = getattr(host, f"duckdb_{name}", None)
        if function is None or table[int(slot)] != ctypes.cast(function, ctypes.c_void_p).value:
            wrong.append(name)
    if wrong:
        sys.exit(f"DuckDB {release} lacks {len(wrong)} calls, or has them in other slots: {', '.join(wrong)}")
    print(f"DuckDB {release} has all {len(calls)} calls in their slots")


if __name__ == "__main__":
    main()
