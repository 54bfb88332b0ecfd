"""The command line's path, as a function."""

import json
import tempfile
from pathlib import Path
from typing import Unpack

import duckdb

from gbkmv._discovery import _run
from gbkmv._options import PathOptions
from gbkmv._source import Source

# The CSV that the command reads has the columns of a key joined with +.
_AS_SAVED = """* REPLACE (array_to_string(from_columns, '+') AS from_columns,
                         array_to_string(to_columns, '+') AS to_columns)"""


def path(source: Source | duckdb.DuckDBPyRelation, *tables: str, **options: Unpack[PathOptions]) -> str:
    """Returns a SELECT that joins the tables by the best keys, through the tables between them.

    It gives a SourceWarning where a join multiplies rows, and where there is more than one way. The source is that of
    foreign_keys, or a result of it: the relation itself, or a CSV or JSON file. via names keys that must be used, left
    keeps every row of the first table, and keys is a saved result to use in place of a search.
    """
    if not all(isinstance(table, str) for table in tables):
        raise TypeError('give each table by its name, as in path(source, "orders", "customers")')
    if not tables:
        raise ValueError("name at least two tables to join")
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        if isinstance(source, duckdb.DuckDBPyRelation):
            source = _save(source, Path(folder, "keys.csv"))
        with _run("path", source, options, PathOptions, table=tables, format="json") as result:
            sql: str = json.loads(result.read_bytes())[0]["sql"]
    return sql


def _save(keys: duckdb.DuckDBPyRelation, file: Path) -> Path:
    if not {"from_table", "from_columns", "to_table", "to_columns"} <= set(keys.columns):
        raise TypeError("a relation must be a result of foreign_keys: tables need names, as in {'orders': relation}")
    keys.project(_AS_SAVED).write_csv(str(file), header=True)
    return file
