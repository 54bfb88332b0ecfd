"""Runs a DuckDB query over each partition of a DataFrame."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

import duckdb
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame

from gbkmv._extension import connect

BATCH_ROWS = 65536


@contextmanager
def partition(batches: Iterable[pa.RecordBatch]) -> Iterator[duckdb.DuckDBPyConnection | None]:
    """Gives a database in which the view "part" reads the batches once, or None if there are none.

    Spark forks each Python worker from a daemon that runs no tasks, so the extension is always loaded after the fork.
    """
    rest = iter(batches)
    first = next(rest, None)
    if first is None:
        yield None
        return
    task = TaskContext.get()
    with connect(config={"threads": task.cpus() if task else 1}) as con:
        con.register("part", pa.RecordBatchReader.from_batches(first.schema, chain([first], rest)))
        yield con


def query(con: duckdb.DuckDBPyConnection, sql: str, parameters: object = None) -> pa.Table:
    """Runs a query for Spark to take. From a list of rows, Spark would start Python workers for each read."""
    return con.execute(sql, parameters).to_arrow_table()


def map_sql(frame: DataFrame, sql: str, schema: str) -> DataFrame:
    """Replaces each partition with the result of a query over "part"."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with partition(batches) as con:
            if con:
                yield from query(con, sql).to_batches(BATCH_ROWS)

    return frame.mapInArrow(run, schema)
