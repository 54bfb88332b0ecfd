"""The command line's profile, inds and fks, as functions."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import duckdb

from gbkmv._extension import connect
from gbkmv._spool import own_tables, spool
from gbkmv._sql import identifier

Source: TypeAlias = (
    str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | duckdb.DuckDBPyConnection | Mapping[str, object]
)


def profile(source: Source, *, config: Mapping[str, Any] | None = None, **options: object) -> duckdb.DuckDBPyRelation:
    """Returns a row for each column of each table: its type, counts, least and greatest value.

    The source is a file, folder or glob, or a list of them; a DuckDB connection, for its own tables; or a dict from
    names to pandas, Polars or Arrow tables, DuckDB relations or paths. The options are the named parameters of the
    SQL function. The config holds DuckDB settings for the run, such as threads and memory_limit.
    """
    return _run("gbkmv_profile", source, config, options)


def inclusions(
    source: Source, threshold: float = 1.0, *, config: Mapping[str, Any] | None = None, **options: object
) -> duckdb.DuckDBPyRelation:
    """Returns each pair of columns in which the second has at least this share of the first one's values.

    The other arguments are those of profile.
    """
    return _run("gbkmv_inclusions", source, config, {"threshold": threshold, **options})


def foreign_keys(
    source: Source, *, config: Mapping[str, Any] | None = None, **options: object
) -> duckdb.DuckDBPyRelation:
    """Returns the likely foreign keys, each with a score and a reason.

    The arguments are those of profile.
    """
    return _run("gbkmv_foreign_keys", source, config, options)


def _run(
    function: str, source: Source, config: Mapping[str, Any] | None, options: Mapping[str, object]
) -> duckdb.DuckDBPyRelation:
    """Stores the result in a database of its own, which lives as long as the relation does.

    A lazy relation would repeat the whole search each time it was read, after the spooled files had gone.
    """
    con = connect(config={**_limits(source), **(config or {})})
    try:
        with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
            argument, values = _source_argument(con, source, Path(folder))
            named = "".join(f", {identifier(name)} := ?" for name in options)
            con.execute(f"CREATE TABLE result AS FROM {function}({argument}{named})", [*values, *options.values()])
        con.unregister("frame")
        return con.table("result")
    except BaseException:
        con.close()
        raise


def _limits(source: Source) -> dict[str, Any]:
    if not isinstance(source, duckdb.DuckDBPyConnection):
        return {}
    return dict(
        source.execute("SELECT name, value FROM duckdb_settings() WHERE name IN ('threads', 'memory_limit')").fetchall()
    )


def _source_argument(con: duckdb.DuckDBPyConnection, source: Source, folder: Path) -> tuple[str, list[object]]:
    if isinstance(source, duckdb.DuckDBPyConnection):
        source = own_tables(source)
        if not source:
            raise ValueError("the connection's current database has no tables or views")
    if isinstance(source, str | os.PathLike):
        return "?", [os.fspath(source)]
    if isinstance(source, Mapping | Sequence) and not source:
        raise ValueError("the source has no tables")
    if isinstance(source, Mapping):
        paths = spool(con, source, folder)
        return "MAP(?, ?)", [list(paths), list(paths.values())]
    if isinstance(source, Sequence) and all(isinstance(path, str | os.PathLike) for path in source):
        return "?", [[os.fspath(path) for path in source]]
    raise TypeError(
        f"the source must be a path, a list of paths, a DuckDB connection or a dict, not {type(source).__name__}: "
        "data frames need names, as in {'orders': frame}"
    )
