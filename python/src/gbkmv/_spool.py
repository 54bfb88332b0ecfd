"""Writes tables that live in this process to Parquet, where the extension can read them."""

import os
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from gbkmv._sql import identifier

if TYPE_CHECKING:  # an old DuckDB lacks this module, and must get as far as load's advice
    from duckdb.sqltypes import DuckDBPyType


def own_tables(con: duckdb.DuckDBPyConnection) -> dict[str, duckdb.DuckDBPyRelation]:
    """Returns the tables and views of the current database and the temporary ones, registered frames included.

    A name has as much of its schema and catalog as makes it unique.
    """
    paths = con.execute(
        """SELECT table_catalog, table_schema, table_name FROM information_schema.tables
           WHERE table_catalog IN (current_database(), 'temp') ORDER BY table_name, table_schema, table_catalog"""
    ).fetchall()
    spellings = [[".".join(path[start:]) for start in (2, 1, 0)] for path in paths]
    uses = Counter(name.lower() for names in spellings for name in names)
    tables = {}
    for path, names in zip(paths, spellings, strict=True):
        quoted = ".".join(map(identifier, path))
        tables[next((name for name in names if uses[name.lower()] == 1), quoted)] = con.sql(f"FROM {quoted}")
    return tables


def spool(con: duckdb.DuckDBPyConnection, tables: Mapping[str, object], folder: Path) -> dict[str, str]:
    """Returns a path for each table. A table that is given as a path stays where it is."""
    paths = {}
    for number, (name, table) in enumerate(tables.items()):
        if not isinstance(name, str):
            raise TypeError(f"a table's name must be a str, not {name!r}")
        if isinstance(table, str | os.PathLike):
            paths[name] = os.fspath(table)
            continue
        paths[name] = str(folder / f"{number}.parquet")
        try:
            _write(_as_relation(con, name, table), paths[name])
        except duckdb.Error as error:
            raise type(error)(f"table {name!r}: {error}") from error
    return paths


def _as_relation(con: duckdb.DuckDBPyConnection, name: str, table: object) -> duckdb.DuckDBPyRelation:
    if isinstance(table, duckdb.DuckDBPyRelation):
        return table
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(table, pandas.DataFrame):
        # DuckDB does not see an index, and a named index is usually the very key that is sought.
        levels = [level for level in table.index.names if level is not None and level not in table.columns]
        table = table.reset_index(level=levels) if levels else table
    try:
        con.register("frame", table)
    except duckdb.InvalidInputException as error:
        raise TypeError(
            f"table {name!r} is a {type(table).__name__} that DuckDB cannot read: "
            "give a pandas, Polars or Arrow table with at least one column, a DuckDB relation, or a path"
        ) from error
    return con.sql("FROM frame")


def _write(relation: duckdb.DuckDBPyRelation, path: str) -> None:
    """DuckDB rounds 128-bit integers to DOUBLE in Parquet, so they go as text, which gbkmv equates with them."""
    casts = []
    for position, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1):
        lossless = _without_wide_integers(kind)
        value = f"#{position}" if lossless is None else f"CAST(#{position} AS {lossless})"
        casts.append(f"{value} AS {identifier(name or f'column{position}')}")
    relation.select(", ".join(casts)).write_parquet(path)


def _without_wide_integers(kind: "DuckDBPyType") -> str | None:
    """Returns the type with VARCHAR for each HUGEINT in it, or None if it has none."""
    if kind.id in ("hugeint", "uhugeint", "union"):
        return "VARCHAR"
    if kind.id not in ("list", "array", "map", "struct"):
        return None
    children: list[Any] = [child for child in kind.children if not isinstance(child[1], int)]
    changed = [_without_wide_integers(child) for _, child in children]
    if not any(changed):
        return None
    types = [new or str(child) for new, (_, child) in zip(changed, children, strict=True)]
    if kind.id == "struct":
        fields = (f"{identifier(name)} {new}" for (name, _), new in zip(children, types, strict=True))
        return f"STRUCT({', '.join(fields)})"
    return f"MAP({', '.join(types)})" if kind.id == "map" else f"{types[0]}[]"
