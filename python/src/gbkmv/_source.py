"""Turns what a caller gives as a source into files that the command can read."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import duckdb

from gbkmv._errors import Error
from gbkmv._options import Options
from gbkmv._parquet import write_frame, write_relation
from gbkmv._sql import identifier

Location: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Location | Iterable[Location] | duckdb.DuckDBPyConnection | Mapping[str, object]


@dataclass
class Files:
    paths: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # one for each path, or none if the command is to choose them
    # With each name, the SQL that reads the caller's own table, or "" if the path is no copy. The SQL in a result
    # must not name the copies, which are gone when it runs.
    origins: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def add(self, name: str, path: str, origin: str) -> None:
        self.names.append(name)
        self.paths.append(path)
        self.origins.append(origin)


@dataclass
class OwnTable:
    sql: str  # its full name
    usual_sql: (
        str  # its name alone, if that finds it: discovery takes tables with other qualifiers for another database
    )
    is_view: bool
    may_be_stream: bool  # a view of Arrow data of unknown length, which perhaps can be read only once


def as_files(source: Source, scratch: Path, options: Options) -> Files:
    if isinstance(source, duckdb.DuckDBPyConnection):
        return _copy_catalog(source, scratch, options)
    if isinstance(source, str | os.PathLike):
        return Files([_location(source)])
    if isinstance(source, Mapping):
        files = _copy_tables(source, scratch)
    else:
        # Iterating over a data frame would give its columns, whose names would pass for paths.
        is_one = hasattr(source, "columns") or hasattr(source, "__arrow_c_stream__") or isinstance(source, bytes)
        items: list[object] = list(source) if isinstance(source, Iterable) and not is_one else [source]
        files = Files([_location(item) for item in items])
    if not files.paths:
        raise ValueError("the source has no tables")
    return files


def _location(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            f"the source must be a path, a list of paths, a DuckDB connection or a dict, not {type(path).__name__}: "
            "data frames need names, as in {'orders': frame}"
        )
    return os.path.expanduser(path)  # noqa: PTH111 (a Path would turn a URL's // into /)


def _copy_tables(tables: Mapping[str, object], scratch: Path) -> Files:
    """A table that is given as a path stays where it is."""
    files = Files()
    for number, (name, table) in enumerate(tables.items()):
        if not isinstance(name, str) or not name:
            raise TypeError(f"a table's name must be a str that is not empty, not {name!r}")
        if isinstance(table, str | os.PathLike):
            files.add(name, _location(table), "")
            continue
        path = scratch / f"{number}.parquet"
        try:
            if isinstance(table, duckdb.DuckDBPyRelation):
                write_relation(table, path)
            else:
                write_frame(name, table, path)
        except duckdb.Error as error:
            raise Error(f"table {name!r}: {error}") from error
        files.add(name, str(path), identifier(name))
    return files


def _copy_catalog(con: duckdb.DuckDBPyConnection, scratch: Path, options: Options) -> Files:
    """A table that cannot be read, such as a view of a file that has gone, is treated as an unreadable file is."""
    files = Files()
    for number, (name, table) in enumerate(own_tables(con).items()):
        path = scratch / f"{number}.parquet"
        try:
            write_relation(con.sql(f"FROM {table.sql}"), path)
        except (duckdb.InterruptException, duckdb.ConnectionException):
            raise
        except duckdb.Error as error:
            files.failures.append(f"table {name!r}: {error}")
            if options.get("strict"):
                raise Error(files.failures[-1]) from error
        else:
            files.add(name, str(path), table.sql)
    if not files.paths:
        raise Error(files.failures[0]) if files.failures else ValueError("the connection's database has no tables")
    return files


def own_tables(con: duckdb.DuckDBPyConnection) -> dict[str, OwnTable]:
    """Returns each table of the current database and each temporary one, registered frames included.

    A name has as much of its schema and catalog as makes it unique.
    """
    rows = con.execute(
        """SELECT [table_catalog, table_schema, table_name], table_type = 'VIEW' FROM information_schema.tables
           WHERE table_catalog IN (current_database(), 'temp') ORDER BY table_name, table_schema, table_catalog"""
    ).fetchall()
    [(database, schema)] = con.execute("SELECT current_database(), current_schema()").fetchall()
    scanned = [(path, _scans(con, path) if is_view else []) for path, is_view in rows]
    kept = [(path, scans) for path, scans in scanned if not _is_derived(scans, database)]
    spellings = [[".".join(path[start:]) for start in (2, 1, 0)] for path, _ in kept]
    uses = Counter(name.lower() for names in spellings for name in names)
    namesakes = Counter(path[2].lower() for path, _ in rows)
    views = [path for path, is_view in rows if is_view]
    tables = {}
    for (path, scans), names in zip(kept, spellings, strict=True):
        name = next((name for name in names if uses[name.lower()] == 1), _quoted(path))
        is_found_alone = namesakes[path[2].lower()] == 1 and path[:2] in (["temp", "main"], [database, schema])
        usual = identifier(path[2]) if is_found_alone else _quoted(path)
        tables[name] = OwnTable(_quoted(path), usual, path in views, any(map(_may_be_stream, scans)))
    return tables


def _quoted(path: list[str]) -> str:
    return ".".join(map(identifier, path))


def _scans(con: duckdb.DuckDBPyConnection, view: list[str]) -> list[dict[str, str]]:
    """Returns what the plan of a view says of each table or function that it reads."""
    nodes: list[dict[str, str]] = []
    # get_table_names would answer too, but it replaces the view's columns in the catalog with dummies.
    with suppress(duckdb.Error):  # reading the view will say what is wrong
        for _, plan in con.execute(f"EXPLAIN (FORMAT json) FROM {_quoted(view)}").fetchall():
            json.loads(plan, object_hook=nodes.append)
    return [node for node in nodes if "Table" in node or "Function" in node]


def _is_derived(scans: list[dict[str, str]], database: str) -> bool:
    """A view of the database's own tables would only repeat their keys. One of a file or a frame is a table."""
    return any(scan.get("Table", "").replace('"', "").startswith((f"{database}.", "temp.")) for scan in scans)


def _may_be_stream(scan: dict[str, str]) -> bool:
    return "ARROW" in scan.get("Function", "") and scan.get("Estimated Cardinality", "1") in ("0", "1")
