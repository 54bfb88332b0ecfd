"""The command line's match, as a function."""

import json
from typing import Unpack

import duckdb

from gbkmv import _command
from gbkmv._discovery import _ROWS, _check_names, _hold
from gbkmv._index import _one_table, _scratch, _warn
from gbkmv._options import Options
from gbkmv._source import Location


def match(
    queries: Location | object,
    records: Location | object,
    column: str | None = None,
    *,
    query_column: str | None = None,
    record_column: str | None = None,
    key: str | None = None,
    query_key: str | None = None,
    record_key: str | None = None,
    within: str | None = None,
    top: int = 1,
    threshold: float = 0,
    tokens: str | None = None,
    score: str = "weighted",
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[Options],
) -> duckdb.DuckDBPyRelation:
    """Returns, for each row of queries, the rows of records whose text or list is most like its own.

    Each table is a path, a data frame or a relation. column and key name columns of both, and their variants those of
    one. Without a key, rows are known by their numbers, from 1. With within, only rows that agree on that column match.
    The threshold applies to the score.
    """
    _check_names(options, list(Options.__annotations__))
    with _scratch() as scratch:
        paths = []
        for name, table in {"queries": queries, "records": records}.items():
            (scratch / name).mkdir()
            paths += _one_table(table, scratch / name, options).paths
        result, types = scratch / "result", scratch / "types.json"
        flags: dict[str, object] = {"format": "parquet", "output": result, "types": types, **options}
        flags |= {"column": column, "query-column": query_column, "record-column": record_column}
        flags |= {"key": key, "query-key": query_key, "record-key": record_key, "within": within}
        flags |= {"top": top, "threshold": threshold, "tokens": tokens, "score": score}
        _warn(_command.run("match", paths, flags, scratch))
        casts = [f'"{c["Name"]}"::{c["Type"]} AS "{c["Name"]}"' for c in json.loads(types.read_bytes())]
        return _hold(connection, paths[0], f"SELECT {', '.join(casts)} {_ROWS}", [str(result)])
