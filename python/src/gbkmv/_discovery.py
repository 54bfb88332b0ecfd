"""The command line's profile, inds and fks, as functions.

They run the command itself. The SQL functions would do for files, but cannot open a database or pass on a warning.
Tables that are already in this process are read in place where they can be; see _caller.
"""

import difflib
import os
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Unpack

import duckdb

from gbkmv import _caller, _command
from gbkmv._errors import SourceWarning
from gbkmv._extension import refuse_fork_if_asked_for
from gbkmv._options import INCLUSION_THRESHOLD, KEY_THRESHOLD, InclusionOptions, KeyOptions, Options, ProfileOptions
from gbkmv._page import Page
from gbkmv._source import Source, as_files

_IMPORTING_PROCESS = os.getpid()

_ROWS = "FROM read_parquet($1, hive_partitioning = false)"


def profile(
    source: Source, *, connection: duckdb.DuckDBPyConnection | None = None, **options: Unpack[ProfileOptions]
) -> duckdb.DuckDBPyRelation:
    """Returns a row for each column of each table: its type, counts, least and greatest value, and sketch.

    The source is anything that the command line reads (a file, folder, glob, database or URL) or a list of them; a
    DuckDB connection, for its own tables; or a dict from names to pandas, Polars or Arrow tables, relations or paths.
    The options are the command line's flags, such as exclude, delimiter and threads.

    The relation holds its rows. It belongs to the given connection, else to the source if that is one, else to
    DuckDB's default connection.
    """
    with _run("profile", source, options, ProfileOptions) as result:
        return _hold(connection, source, _ROWS, [str(result)])


def inclusions(
    source: Source,
    threshold: float = INCLUSION_THRESHOLD,
    *,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[InclusionOptions],
) -> duckdb.DuckDBPyRelation:
    """Returns each pair of columns in which the second has at least this share of the first one's distinct values.

    Columns with fewer than min_distinct values are not sought in others. With estimate the data is read only once, and
    the rows end with 95% bounds. The other arguments are those of profile.
    """
    with _run("inds", source, options, InclusionOptions, threshold=threshold) as rows:
        return _hold(connection, source, _ROWS, [str(rows)])


def foreign_keys(
    source: Source,
    threshold: float = KEY_THRESHOLD,
    *,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[KeyOptions],
) -> duckdb.DuckDBPyRelation:
    """Returns the likely foreign keys, each with a score and a reason.

    A parent must have at least the threshold of its child's distinct values. With runners_up the candidates that lost
    are listed too, with is_chosen false. keys is a file of saved keys, whose column decision accepts and rejects them.
    queries is SQL whose joins count as evidence. The other arguments are those of profile.
    """
    with _run("fks", source, options, KeyOptions, threshold=threshold) as result:
        return _hold(connection, source, _ROWS, [str(result)])


def report(
    source: Source,
    path: str | os.PathLike[str] | None = None,
    threshold: float = KEY_THRESHOLD,
    *,
    values: bool = False,
    **options: Unpack[KeyOptions],
) -> Page | None:
    """Writes the foreign keys as one HTML page, with a diagram. Without a path it returns the page for a notebook.

    The page holds no cell values unless values is true. The other arguments are those of foreign_keys.
    """
    target = None if path is None else Path(path).expanduser()
    if target and target.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"the report is HTML, so its name must end in .html, which {target} does not")
    if target and not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {target}: there is no folder {target.parent}")
    with _run("fks", source, options, KeyOptions, threshold=threshold, format="html", values=values or None) as result:
        if target is None:
            return Page(result.read_bytes().decode())
        target.write_bytes(result.read_bytes())
    return None


@contextmanager
def _run(verb: str, source: Source, options: Options, declared: type, **flags: object) -> Iterator[Path]:
    """Gives the file of the command's result. declared is the class that lists the options which the verb takes."""
    refuse_fork_if_asked_for()
    _check_names(options, list(declared.__annotations__))
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        scratch = Path(folder).resolve()
        result, messages = scratch / "result", None
        if verb in _caller.FUNCTIONS and "format" not in flags:
            messages = _caller.run_in_place(verb, source, {**options, **flags}, result)
        if messages is None:
            files = as_files(source, scratch, options)
            tables = {"name": files.names, "origin": files.origins}
            flags = {"format": "parquet", "output": result, **tables, **options, **flags}
            if verb == "check":  # which to the command is a flag
                verb = "fks"
                flags["check"] = flags.pop("keys")
            elif verb == "context":  # which to the command is a format
                verb = "fks"
                flags["format"] = "markdown"
            messages = files.failures + _command.run(verb, files.paths, flags, scratch)
        for message in messages:
            warnings.warn(message, SourceWarning, stacklevel=4)
        yield result


def _check_names(options: Mapping[str, object], known: list[str]) -> None:
    for name in options.keys() - known:
        near = difflib.get_close_matches(name, [*known, "threshold", "connection"], 1)
        advice = f"did you mean {near[0]!r}?" if near and near != [name] else f"the options are {', '.join(known)}"
        raise TypeError(f"unexpected keyword argument {name!r}: {advice}")


def _hold(
    con: duckdb.DuckDBPyConnection | None, source: Source, sql: str, parameters: list[object]
) -> duckdb.DuckDBPyRelation:
    """Runs a query and keeps its rows in memory, which leaves nothing in the connection's catalog."""
    if con is None and isinstance(source, duckdb.DuckDBPyConnection):
        con = source
    elif con is None:
        # Threads may not share the default connection, and a forked process has lost that database's workers.
        is_first = threading.current_thread() is threading.main_thread() and os.getpid() == _IMPORTING_PROCESS
        con = duckdb.default_connection() if is_first else duckdb.connect()
    relation = con.sql(sql, params=parameters)
    # Before 2.0, a query with parameters is run at once.
    return relation.materialize() if hasattr(type(relation), "materialize") else relation
