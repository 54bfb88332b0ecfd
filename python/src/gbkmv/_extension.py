"""Loads the bundled extension into DuckDB."""

import mmap
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import duckdb

from gbkmv._errors import LoadError
from gbkmv._sql import literal

OLDEST_DUCKDB = (1, 5, 2)
GO_ADDRESS_SPACE = 1536 << 20

_loaded = False
_asked_for = False  # by the caller, and not only by discovery, which can do without it
_forked = False


def _note_fork() -> None:
    global _forked
    _forked = _loaded


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def extension_path() -> Path:
    """Returns the extension's file, which any DuckDB client on this platform can LOAD."""
    return Path(__file__).resolve().with_name("gbkmv.duckdb_extension")


def connect(
    database: str | os.PathLike[str] = ":memory:",
    read_only: bool = False,
    config: Mapping[str, Any] | None = None,
) -> duckdb.DuckDBPyConnection:
    """Opens a database as duckdb.connect does, with unsigned extensions allowed and gbkmv loaded."""
    refuse_fork()
    try:
        con = duckdb.connect(os.fspath(database), read_only, {"allow_unsigned_extensions": True, **(config or {})})
    except duckdb.ConnectionException as error:
        if "different configuration" not in str(error):
            raise
        raise LoadError(
            f"{database} is already open in this process with other settings: close that connection, or open it with "
            "gbkmv.connect too"
        ) from error
    try:
        return load(con)
    except BaseException:
        con.close()  # or it would keep the file locked
        raise


def load(con: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    """Adds gbkmv's functions to the connection's database, and returns the connection.

    Loading twice is harmless. Raises LoadError if DuckDB is too old or refuses the extension.
    """
    global _asked_for
    was_asked_for, _asked_for = _asked_for, True
    try:
        return load_for_discovery(con)
    except LoadError:
        _asked_for = was_asked_for
        raise


def load_for_discovery(con: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    global _loaded
    refuse_fork()
    [(release,)] = con.execute("SELECT library_version FROM pragma_version()").fetchall()
    if tuple(int(part) for part in re.findall(r"\d+", release)[:3]) < OLDEST_DUCKDB:
        oldest = ".".join(map(str, OLDEST_DUCKDB))
        raise LoadError(f"gbkmv needs DuckDB {oldest} or later, but this is {release}: run pip install -U duckdb")

    # Asking first keeps a failed LOAD from aborting the caller's transaction.
    [(unsigned, external)] = con.execute(
        "SELECT current_setting('allow_unsigned_extensions'), current_setting('enable_external_access')"
    ).fetchall()
    if not (unsigned and external) and is_present(con):
        return con
    if not unsigned:
        raise LoadError(
            "this database refuses unsigned extensions, and that cannot change while it is open: open it with "
            "gbkmv.connect(...) or duckdb.connect(..., config={'allow_unsigned_extensions': True})"
        )
    if not external:
        raise LoadError("this database has enable_external_access off: load gbkmv first, then SET that to false")
    if not extension_path().is_file():
        raise LoadError(f"{extension_path()} is missing: install the package with pip, which builds it")

    if not _loaded:
        _check_address_space()
    _loaded = True
    try:
        con.execute(f"LOAD {literal(str(extension_path()))}")
    except duckdb.Error as error:
        raise LoadError(f"DuckDB {release} could not load gbkmv: {error}") from error
    return con


def is_present(con: duckdb.DuckDBPyConnection) -> bool:
    return bool(con.execute("FROM duckdb_functions() WHERE function_name = 'gbkmv_help'").fetchall())


def _check_address_space() -> None:
    """The Go runtime ends the whole process if it cannot reserve its address space, so this tries first."""
    if sys.platform == "linux":
        try:
            mmap.mmap(-1, GO_ADDRESS_SPACE, flags=mmap.MAP_PRIVATE, prot=0).close()
        except OSError as error:
            raise LoadError(
                "the Go runtime reserves 1.5 GiB of address space, though not of memory, and this process may not: "
                "raise ulimit -v or spark.executor.pyspark.memory"
            ) from error


def refuse_fork() -> None:
    """The extension refuses too. Stopping here also keeps a forked process away from DuckDB's own threads."""
    if _forked:
        raise LoadError(
            "gbkmv cannot run in a process that was forked after it was loaded, because the Go runtime does not "
            "survive fork: start workers with multiprocessing.get_context('spawn'), or first use gbkmv after the fork"
        )


def refuse_fork_if_asked_for() -> None:
    """A process that has only run discovery may fork, and its children then use the command."""
    if _asked_for:
        refuse_fork()
