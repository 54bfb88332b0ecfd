"""The command line's path, as a function."""

import json
import tempfile
from typing import Unpack

import duckdb

from gbkmv._check import save_keys
from gbkmv._discovery import _run
from gbkmv._options import PathOptions
from gbkmv._source import Source


def path(source: Source | duckdb.DuckDBPyRelation, *tables: str, **options: Unpack[PathOptions]) -> str:
    """Returns a SELECT that joins the tables by the best keys, through the tables between them.

    It gives a SourceWarning where a join multiplies rows, and where there is more than one way. The source is that of
    foreign_keys, or a result of it: the relation itself, or a file of its rows. via names keys that must be used, left
    keeps every row of the first table, and keys is a saved result to use in place of a search.
    """
    if not all(isinstance(table, str) for table in tables):
        raise TypeError('give each table by its name, as in path(source, "orders", "customers")')
    if not tables:
        raise ValueError("name at least two tables to join")
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        if isinstance(source, duckdb.DuckDBPyRelation):
            source = save_keys(source, folder)
        with _run("path", source, options, PathOptions, table=tables, format="json") as result:
            sql: str = json.loads(result.read_bytes())[0]["sql"]
    return sql
