"""Runs discovery in the DuckDB that has the tables, which reads them in place.

Whatever cannot go this way is copied to Parquet for the command, as _source does. The manual lists those cases.
"""

import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import duckdb

from gbkmv._command import EMPTY_INCLUDE
from gbkmv._errors import Error, LoadError
from gbkmv._extension import is_present, load_for_discovery
from gbkmv._parquet import prepare_for_frames, register_frame
from gbkmv._source import Source, own_tables
from gbkmv._sql import identifier, literal

FUNCTIONS = {
    "inds": "gbkmv_inclusions_sql",
    "fks": "gbkmv_foreign_keys_sql",
    "tables": "gbkmv_tables_sql",
    "context": "gbkmv_context_sql",
    "check": "gbkmv_check_sql",
}

# Options that say how to read files, or how to treat a failure, and so change nothing here.
_NOT_NEEDED = {
    *("delimiter", "quote", "header", "skip", "encoding", "row_names", "null", "decimal", "date_order"),
    *("header_rows", "footer", "views", "offline", "strict", "quiet", "state"),
}
_ONLY_FOR_THE_COMMAND = ("init", "catalog")
_LIMITS = ("threads", "memory_limit")

# These say nothing about the tables, and reach the caller as they are.
_NOT_FAILURES = (duckdb.InterruptException, duckdb.ConnectionException)


def run_in_place(verb: str, source: Source, options: Mapping[str, object], result: Path) -> list[str] | None:
    """Writes the rows to a Parquet file and returns the warnings, or returns None if the tables must be copied."""
    if any(options.get(name) for name in _ONLY_FOR_THE_COMMAND):
        return None
    left_out = {*_NOT_NEEDED, *_ONLY_FOR_THE_COMMAND}
    given = {name: value for name, value in options.items() if value is not None and name not in left_out}
    limits = {name: given.pop(name) for name in _LIMITS if name in given}
    try:
        with _tables(source, limits, result.parent) as found:
            if found is None:
                return None
            con, names = found
            statement = _statement(con, FUNCTIONS[verb], names, given)
            try:
                said = _write_rows(con, statement, result)
            except _NOT_FAILURES:
                raise
            except duckdb.Error:
                # One statement reads all tables, so only the command can leave one out and go on with the rest.
                if con is source and _has_unreadable_view(con):
                    return None
                raise
    except _NOT_FAILURES:
        raise
    except duckdb.Error as error:
        raise Error(str(error)) from error
    return [] if options.get("quiet") else said


def _statement(con: duckdb.DuckDBPyConnection, function: str, names: list[str], options: Mapping[str, object]) -> str:
    """Returns the query that does the work. The options go as text, as they do to the command."""
    arguments: dict[str, object] = {"warnings": True}
    for name, value in options.items():
        if name in ("keys", "queries", "manifest"):
            # To SQL, a bare word is a table.
            file = Path(str(value))
            arguments[name] = str(file.absolute() if file.exists() else value)
            continue
        if name not in ("include", "exclude", "layer", "around"):
            arguments[name] = str(value).lower()
            continue
        patterns = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        if patterns:
            arguments[name] = [str(pattern) for pattern in patterns]
        elif name == "include":
            raise ValueError(EMPTY_INCLUDE)
    # An error in the caller's own connection would end their transaction, so a second one checks the options.
    with con.cursor() as other:
        try:
            [(statement,)] = other.execute(f"SELECT {function}(?, ?)", [names, arguments]).fetchall()
        except duckdb.InvalidInputException as error:
            raise ValueError(str(error).split(f"{function}: ", 1)[-1]) from error
    return str(statement)


def _write_rows(con: duckdb.DuckDBPyConnection, statement: str, result: Path) -> list[str]:
    """Runs the statement, writes its rows to the result, and returns its warnings."""
    everything = literal(str(result.with_name("with-warnings")))
    _execute(con, f"COPY ({statement}) TO {everything} (FORMAT parquet)")
    rows = f"read_parquet({everything}, hive_partitioning = false)"
    keep = f"SELECT * EXCLUDE (warning) FROM {rows} WHERE warning IS NULL"
    con.execute(f"COPY ({keep}) TO {literal(str(result))} (FORMAT parquet)")
    said = con.execute(f"SELECT warning FROM {rows} WHERE warning IS NOT NULL").fetchall()
    return [warning for (warning,) in said]


def _has_unreadable_view(con: duckdb.DuckDBPyConnection) -> bool:
    """Reads each view to its end, since the fault may be in its last row."""
    if not _succeeds(con, "SELECT 1"):  # the failure has ended the caller's transaction, so nothing can be copied
        return False
    views = [table.sql for table in own_tables(con).values() if table.is_view]
    return not all(_succeeds(con, f"SELECT max(hash(COLUMNS(*))) FROM {view}") for view in views)


def _succeeds(con: duckdb.DuckDBPyConnection, sql: str) -> bool:
    try:
        _execute(con, sql)
    except _NOT_FAILURES:
        raise
    except duckdb.Error:
        return False
    return True


@contextmanager
def _tables(
    source: Source, limits: Mapping[str, object], scratch: Path
) -> Iterator[tuple[duckdb.DuckDBPyConnection, list[str]] | None]:
    """Gives a connection with the extension, and the names of the tables in it."""
    if isinstance(source, duckdb.DuckDBPyConnection) and not limits:  # its own limits are not ours to change
        tables = own_tables(source).values()
        is_fit = tables and not any(table.may_be_stream for table in tables) and _loads(source)
        yield (source, [table.usual_sql for table in tables]) if is_fit else None
    elif isinstance(source, Mapping) and _are_frames(source):
        with _connect(limits, scratch) as con:
            if not _loads(con):
                yield None
                return
            prepare_for_frames(con)
            for name, frame in source.items():
                register_frame(con, name, name, frame)
            yield con, [identifier(name) for name in source]
    else:
        yield None


def _connect(limits: Mapping[str, object], scratch: Path) -> duckdb.DuckDBPyConnection:
    con = duckdb.connect(config={"allow_unsigned_extensions": "true", "temp_directory": str(scratch / "spill")})
    for name, value in limits.items():
        try:
            con.execute(f"SET {name} = {literal(str(value))}")
        except duckdb.Error as error:
            con.close()
            raise ValueError(f"{name} cannot be {value!r}: {error}") from error
    return con


def _loads(con: duckdb.DuckDBPyConnection) -> bool:
    """A transaction that began before the load does not see the functions, and calling one would end it."""
    try:
        load_for_discovery(con)
    except LoadError:
        return False
    return not _is_in_transaction(con) or is_present(con)


def _is_in_transaction(con: duckdb.DuckDBPyConnection) -> bool:
    """Outside one, each statement has a transaction of its own."""
    first, second = (con.execute("SELECT txid_current()").fetchall() for _ in range(2))
    return first == second


def _are_frames(tables: Mapping[str, object]) -> bool:
    """Only tables that are whole in memory are cheap, and safe, to read several times."""
    kinds = {"pandas": ("DataFrame", "Series"), "polars": ("DataFrame", "Series"), "pyarrow": ("Table", "RecordBatch")}
    classes = tuple(getattr(sys.modules[lib], name) for lib in kinds.keys() & sys.modules.keys() for name in kinds[lib])
    names = {name.lower() for name in tables if isinstance(name, str) and name and "\0" not in name}
    return 0 < len(names) == len(tables) and all(isinstance(table, classes) for table in tables.values())


def _execute(con: duckdb.DuckDBPyConnection, sql: str) -> None:
    """Runs a statement on another thread. Python cannot notice Ctrl-C in a thread that is inside a recursive query."""
    errors: list[Exception] = []
    finished = threading.Event()

    def work() -> None:
        try:
            con.execute(sql)
        except Exception as error:
            errors.append(error)
        finally:
            finished.set()

    threading.Thread(target=work).start()
    try:
        while not finished.wait(0.1):
            pass
    finally:
        while not finished.is_set():  # DuckDB forgets an interrupt that comes before the statement starts
            con.interrupt()
            finished.wait(0.05)
    if errors:
        raise errors[0]
