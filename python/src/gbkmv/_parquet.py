"""Writes tables that live in this process to Parquet, without changing which values are equal."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from gbkmv._frames import readable
from gbkmv._sql import identifier

if TYPE_CHECKING:  # an old DuckDB lacks this module, and must get as far as load's advice
    from duckdb.sqltypes import DuckDBPyType

# In Parquet, DuckDB rounds wide integers to DOUBLE and intervals to milliseconds, and drops a time's offset. Such
# values go as text. gbkmv takes an integer's text for the integer.
AS_TEXT = {"hugeint", "uhugeint", "bignum", "interval", "time with time zone", "union"}


def write_frame(name: str, frame: object, path: Path) -> None:
    with duckdb.connect(config={"temp_directory": str(path.with_suffix(".spill"))}) as con:
        prepare_for_frames(con)
        register_frame(con, "frame", name, frame)
        write_relation(con.sql("FROM frame"), path)


def prepare_for_frames(con: duckdb.DuckDBPyConnection) -> None:
    # DuckDB would guess the type of a column of Python objects from a sample, and round 1.5 among integers.
    con.execute(f"SET pandas_analyze_sample = {2**62}; SET enable_progress_bar = false")


def register_frame(con: duckdb.DuckDBPyConnection, view: str, name: str, frame: object) -> None:
    try:
        con.register(view, readable(name, frame))
    except (duckdb.InvalidInputException, TypeError) as error:
        cause = f" ({error})" if hasattr(frame, "columns") else ""
        raise TypeError(
            f"table {name!r} is a {type(frame).__name__} that DuckDB cannot read: "
            f"give a pandas, Polars or Arrow table, a DuckDB relation, or a path{cause}"
        ) from error


def write_relation(relation: duckdb.DuckDBPyRelation, path: Path) -> None:
    casts = []
    for position, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1):
        lossless = _lossless(kind)
        value = f"#{position}" if lossless is None else f"CAST(#{position} AS {lossless})"
        casts.append(f"{value} AS {identifier(name or f'column{position}')}")
    relation.select(", ".join(casts)).write_parquet(str(path))


def _lossless(kind: "DuckDBPyType") -> str | None:
    """Returns the type with VARCHAR for each part that must go as text, or None if it has none."""
    if kind.id in AS_TEXT:
        return "VARCHAR"
    if kind.id not in ("list", "array", "map", "struct"):
        return None
    children: list[Any] = [child for child in kind.children if not isinstance(child[1], int)]
    changed = [_lossless(child) for _, child in children]
    if not any(changed):
        return None
    types = [new or str(child) for new, (_, child) in zip(changed, children, strict=True)]
    if kind.id == "struct":
        fields = (f"{identifier(name)} {new}" for (name, _), new in zip(children, types, strict=True))
        return f"STRUCT({', '.join(fields)})"
    return f"MAP({', '.join(types)})" if kind.id == "map" else f"{types[0]}[]"
