"""Containment sketches for DuckDB: foreign keys, inclusion dependencies and set search.

Importing this package loads nothing. The extension enters the process with the first call of connect or load.
"""

from importlib.metadata import version as _version

from gbkmv._check import check
from gbkmv._context import context
from gbkmv._discovery import foreign_keys, inclusions, profile, report
from gbkmv._errors import Error, LoadError, SourceWarning
from gbkmv._extension import connect, extension_path, load
from gbkmv._index import build_index, joins, search
from gbkmv._match import match
from gbkmv._path import path
from gbkmv._tables import tables

__all__ = [
    "Error",
    "LoadError",
    "SourceWarning",
    "build_index",
    "check",
    "connect",
    "context",
    "extension_path",
    "foreign_keys",
    "inclusions",
    "joins",
    "load",
    "match",
    "path",
    "profile",
    "report",
    "search",
    "tables",
]

__version__ = _version("gbkmv")
