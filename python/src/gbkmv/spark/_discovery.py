"""The command line's fks, tables and inds, on DataFrames."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from pyspark.sql import DataFrame, SparkSession

from gbkmv._options import KEY_THRESHOLD, TABLE_THRESHOLD
from gbkmv.spark._profile import DEFAULT_K
from gbkmv.spark._rounds import search

Tables: TypeAlias = Mapping[str, DataFrame] | str
Patterns: TypeAlias = str | Sequence[str] | None
File: TypeAlias = str | os.PathLike[str] | None


def foreign_keys(
    tables: Tables,
    threshold: float = KEY_THRESHOLD,
    *,
    runners_up: bool = False,
    keys: File = None,
    queries: File = None,
    include: Patterns = None,
    exclude: Patterns = None,
    no_values: bool = False,
) -> DataFrame:
    """Returns the rows of gbkmv.foreign_keys, whose arguments these are.

    The tables are a dict of DataFrames, or the name of a schema in the active session. keys and queries are files on
    the driver.
    """
    options = {"threshold": threshold, "runners_up": runners_up, "keys": keys, "queries": queries}
    return search("fks", _frames(tables), {**options, "include": include, "exclude": exclude, "no_values": no_values})


def tables(
    tables: Tables,
    threshold: float = TABLE_THRESHOLD,
    *,
    keys: File = None,
    queries: File = None,
    include: Patterns = None,
    exclude: Patterns = None,
) -> DataFrame:
    """Returns the rows of gbkmv.tables. The arguments are those of foreign_keys."""
    options = {"threshold": threshold, "keys": keys, "queries": queries, "include": include, "exclude": exclude}
    return search("tables", _frames(tables), options)


def inclusions(
    tables: Tables,
    threshold: float = 1.0,
    *,
    min_distinct: int = 1,
    estimate: bool = False,
    k: int = DEFAULT_K,
    max_columns: int = 1,
) -> DataFrame:
    """Returns the rows of gbkmv.inclusions, whose arguments these are. k is the size of each column's sketch."""
    if not isinstance(k, int):
        raise TypeError(f"k must be an int, not {k!r}")
    options = {"threshold": threshold, "min_distinct": max(1, min_distinct), "max_columns": max_columns}
    return search("inds", _frames(tables), {**options, "estimate": estimate}, k)


def _frames(tables: Tables) -> Mapping[str, DataFrame]:
    """Of a schema, this takes the tables. Its views would only repeat their keys."""
    if isinstance(tables, str):
        spark = SparkSession.active()
        listed = [t.name for t in spark.catalog.listTables(tables) if not t.isTemporary and t.tableType != "VIEW"]
        tables = {name: spark.table(f"{tables}.`{name.replace('`', '``')}`") for name in sorted(listed)}
    if not isinstance(tables, Mapping):
        raise TypeError(f"tables must be a dict from names to DataFrames, or a schema, not {type(tables).__name__}")
    if not tables:
        raise ValueError("there are no tables")
    for name in tables:
        if not isinstance(name, str) or not name:
            raise TypeError(f"a table's name must be a str that is not empty, not {name!r}")
    if len({name.lower() for name in tables}) < len(tables):
        raise ValueError("the names of two tables differ only in letter case")
    return tables
