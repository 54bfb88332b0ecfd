"""gbkmv on Spark, for data too large for one machine. The package must be installed on every executor."""

try:
    import pyarrow  # noqa: F401
    import pyspark  # noqa: F401
except ImportError as error:
    raise ImportError(f"gbkmv.spark needs the 'spark' extra, or pip install 'pyspark[sql]': {error}") from error

from gbkmv.spark._discovery import foreign_keys, inclusions, tables
from gbkmv.spark._index import build_index
from gbkmv.spark._profile import profile
from gbkmv.spark._search import search, search_all

__all__ = ["build_index", "foreign_keys", "inclusions", "profile", "search", "search_all", "tables"]
