"""The command line's tables, as a function."""

from typing import Unpack

import duckdb

from gbkmv._discovery import _ROWS, _hold, _run
from gbkmv._options import TABLE_THRESHOLD, TableOptions
from gbkmv._source import Source


def tables(
    source: Source,
    threshold: float = TABLE_THRESHOLD,
    *,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[TableOptions],
) -> duckdb.DuckDBPyRelation:
    """Returns a row for each table: the columns that identify a row, its kind, its layer and what it was made from.

    The arguments are those of foreign_keys.
    """
    with _run("tables", source, options, TableOptions, threshold=threshold) as result:
        return _hold(connection, source, _ROWS, [str(result)])
