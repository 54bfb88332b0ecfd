"""The command line's fks --check, as a function."""

import os
import tempfile
from pathlib import Path
from typing import Unpack

import duckdb

from gbkmv._discovery import _ROWS, _hold, _run
from gbkmv._options import CheckOptions
from gbkmv._source import Source


def check(
    source: Source,
    keys: str | os.PathLike[str] | duckdb.DuckDBPyRelation,
    *,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[CheckOptions],
) -> duckdb.DuckDBPyRelation:
    """Counts saved keys again, and returns a row for each with the columns holds and problem.

    keys is a result of foreign_keys: the relation itself, or a file of its rows. A key that broke, or whose table was
    badly loaded, raises nothing, so look at holds. The other arguments are those of profile.
    """
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        file = save_keys(keys, folder) if isinstance(keys, duckdb.DuckDBPyRelation) else Path(keys).expanduser()
        with _run("check", source, options, CheckOptions, keys=file) as result:
            return _hold(connection, source, _ROWS, [str(result)])


def save_keys(keys: duckdb.DuckDBPyRelation, folder: str) -> Path:
    """Writes a result of foreign_keys where the command can read it."""
    if not {"from_table", "from_columns", "to_table", "to_columns"} <= set(keys.columns):
        raise TypeError("a relation must be a result of foreign_keys: tables need names, as in {'orders': relation}")
    file = Path(folder, "keys.parquet")
    keys.write_parquet(str(file))
    return file
