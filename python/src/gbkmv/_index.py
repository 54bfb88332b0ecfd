"""The command line's index, search and joins, as functions."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Unpack

import duckdb

from gbkmv import _command
from gbkmv._discovery import _ROWS, _check_names, _hold
from gbkmv._errors import Error, SourceWarning
from gbkmv._extension import refuse_fork
from gbkmv._options import JoinOptions, Options
from gbkmv._source import Files, Location, Source, as_files


def build_index(
    source: Source | object,
    path: Location,
    *,
    key: str | None = None,
    elements: str | None = None,
    budget: float | str | None = None,
    target_f1: float | None = None,
    refresh: bool = False,
    merge: Location | Sequence[Location] = (),
    remove: Iterable[int | str] = (),
    missing_ok: bool = False,
    tokens: str | None = None,
    within: str | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Writes an index, and returns what "gbkmv info" says of it.

    Each column of the source is a record, under the key TABLE.COLUMN. The source is any that profile takes. If key or
    elements names a column, the source is one table (a path or a data frame) and its rows are the records: a key with a
    list of elements, or with one element to a row. With tokens, such as "mixed" or "words", the elements are text to
    split. within names the column of the groups that a search may keep to.

    The budget is a fraction of the data, a size such as "64MB", or "exact". With refresh, only the files that are new
    or changed since the index was built are read.

    With merge, the index starts from those segments, less the keys in remove; missing_ok passes over any that is not
    there. Without merge, the index is a segment that hides those keys in earlier ones. The source may then be [].
    """
    _check_names(options, list(Options.__annotations__))
    flags: dict[str, object] = {"output": os.path.expanduser(path), "format": "json", **options}  # noqa: PTH111
    flags |= {"budget": budget, "target-f1": target_f1, "refresh": refresh or None}
    removed = [remove] if isinstance(remove, str) else list(remove)
    flags |= {"merge": _paths(merge), "remove": removed, "missing-ok": missing_ok or None}
    with _scratch() as scratch:
        if isinstance(source, list) and not source and (flags["merge"] or removed):
            files = Files()
            arguments = []
        elif (key, elements, tokens, within) == (None, None, None, None):
            files = as_files(source, scratch, options)  # type: ignore[arg-type]  # it refuses a bare frame by name
            flags |= {"name": files.names, "origin": files.origins}
            arguments = files.paths
        else:
            files = _one_table(source, scratch, options)
            flags |= {"sets": files.paths[0], "key": key, "elements": elements, "tokens": tokens, "within": within}
            arguments = []
        flags["summary"] = scratch / "info.json"
        _warn(files.failures + _command.run("index", arguments, flags, scratch))
        return json.loads((scratch / "info.json").read_text(encoding="utf-8"))[0]  # type: ignore[no-any-return]


def search(
    index: Location | Sequence[Location],
    query: Iterable[object] | Location | object,
    threshold: float = 0.5,
    *,
    column: str | None = None,
    top: int | None = None,
    high_recall: bool = False,
    score: str | None = None,
    within: object = None,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[Options],
) -> duckdb.DuckDBPyRelation:
    """Returns the records of an index that have at least this share of the query's distinct values, best first.

    The query is some values (a list, a set, a pandas or Polars series, an Arrow array) or, with column, that column of
    a file or a data frame. A list or a glob of indexes is searched as one, in which the later record of a key wins.

    An index that was built with tokens takes a str. With score="weighted", rare elements count more, and the threshold
    applies to that score. within keeps to the records of one group.
    """
    _check_names(options, list(Options.__annotations__))
    with _scratch() as scratch, duckdb.connect() as con:
        flags = {"threshold": threshold, "top": top, "high-recall": high_recall, "score": score, **options}
        flags["within"] = within
        if column is None and isinstance(query, str):
            try:
                return _rows("search", index, [], {**flags, "text": query}, scratch, connection)
            except Error as error:
                if str(error) != "the index is not built from text":
                    raise
        if column is None:
            query, column = _as_column(con, query), "value"
        files = _one_table(query, scratch, options)
        return _rows("search", index, [], {**flags, "column": f"{files.paths[0]}:{column}"}, scratch, connection)


def joins(
    index: Location | Sequence[Location],
    source: Source | object,
    column: str | None = None,
    *,
    connection: duckdb.DuckDBPyConnection | None = None,
    **options: Unpack[JoinOptions],
) -> duckdb.DuckDBPyRelation:
    """Returns the columns of an index that a table, or one column of it, can be joined to, likeliest first.

    The table is a path or a data frame. Give a frame as {"orders": frame}, since its name is evidence too.
    """
    _check_names(options, list(JoinOptions.__annotations__))
    with _scratch() as scratch:
        files = _one_table(source, scratch, options)
        flags = {"column": column, "name": files.names, "origin": files.origins, **options}
        return _rows("joins", index, [files.paths[0]], flags, scratch, connection)


@contextmanager
def _scratch() -> Iterator[Path]:
    refuse_fork()
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        yield Path(folder).resolve()


def _one_table(table: object, scratch: Path, options: Options) -> Files:
    is_named = isinstance(table, str | os.PathLike | Mapping)
    files = as_files(table if is_named else {"frame": table}, scratch, options)  # type: ignore[arg-type]
    if len(files.paths) != 1:
        raise ValueError(f"one table is needed, not {len(files.paths)}")
    return files


def _as_column(con: duckdb.DuckDBPyConnection, values: object) -> object:
    """Returns a table whose one column is called value."""
    if hasattr(values, "to_frame"):  # a series of pandas or Polars
        return values.to_frame("value")
    if hasattr(values, "to_pylist") and not hasattr(values, "columns"):
        values = values.to_pylist()
    if isinstance(values, str | bytes | os.PathLike) or hasattr(values, "columns") or not isinstance(values, Iterable):
        raise TypeError("the query must be some values, such as a list; with a file or a data frame, name its column")
    listed = [value.item() if hasattr(value, "item") else value for value in values]  # NumPy's scalars
    return con.sql("SELECT unnest($1) AS value", params=[listed]) if listed else con.sql("SELECT '' AS value LIMIT 0")


def _rows(
    verb: str,
    index: Location | Sequence[Location],
    arguments: Sequence[Location],
    flags: Mapping[str, object],
    scratch: Path,
    connection: duckdb.DuckDBPyConnection | None,
) -> duckdb.DuckDBPyRelation:
    result = scratch / "result"
    segments = _paths(index)
    if not segments:
        raise ValueError("the list of indexes is empty")
    flags = {**flags, "segment": segments[1:], "format": "parquet", "output": result}
    _warn(_command.run(verb, [segments[0], *_paths(arguments)], flags, scratch), stacklevel=4)
    return _hold(connection, segments[0], _ROWS, [str(result)])


def _paths(given: Location | Sequence[Location]) -> list[str]:
    locations = [given] if isinstance(given, str | os.PathLike) else given
    return [os.path.expanduser(location) for location in locations]  # noqa: PTH111 (a Path would spoil a URL)


def _warn(messages: list[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(message, SourceWarning, stacklevel=stacklevel)
