"""Containment sketches for DuckDB: foreign keys, inclusion dependencies and set search.

Importing this package loads nothing. The extension enters the process with the first call that needs it.
"""

from importlib.metadata import version

from gbkmv._discovery import foreign_keys, inclusions, profile
from gbkmv._extension import LoadError, connect, extension_path, load

__all__ = ["LoadError", "connect", "extension_path", "foreign_keys", "inclusions", "load", "profile"]

__version__ = version("gbkmv")
