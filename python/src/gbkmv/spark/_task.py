"""Runs a DuckDB query over each partition of a DataFrame."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import chain

import duckdb
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from gbkmv._extension import connect

BATCH_ROWS = 65536

# Left alone, the DuckDB of each task would take most of the machine's memory before it spilled.
TASK_MEMORY = "2GB"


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
    limits = {"threads": task.cpus() if task else 1, "memory_limit": TASK_MEMORY}
    with tempfile.TemporaryDirectory() as spill, connect(config={**limits, "temp_directory": spill}) as con:
        con.register("part", pa.RecordBatchReader.from_batches(first.schema, chain([first], rest)))
        yield con


def query(con: duckdb.DuckDBPyConnection, sql: str, parameters: object = None) -> pa.Table:
    """Runs a query for Spark to take. From a list of rows, Spark would start Python workers for each read."""
    table: pa.Table = con.sql(sql, params=parameters).to_arrow_table()
    return table if len(table) else table.schema.empty_table()  # Spark fails on a list column with no chunks


def to_spark(spark: SparkSession, table: pa.Table) -> DataFrame:
    """Makes a DataFrame of a table. Spark Connect cannot infer the schema of one that has no rows."""
    return spark.createDataFrame(table, from_arrow_schema(table.schema))


def union(frames: Iterable[DataFrame]) -> DataFrame:
    """DataFrame.union itself is not the method of a Spark Connect frame."""
    return reduce(lambda first, second: first.union(second), frames)


def stream(con: duckdb.DuckDBPyConnection, sql: str, parameters: object) -> Iterator[pa.RecordBatch]:
    reader: pa.RecordBatchReader = con.sql(sql, params=parameters).to_arrow_reader(BATCH_ROWS)
    yield from reader


def map_sql(frame: DataFrame, sql: str, schema: StructType | str, parameters: object = None) -> DataFrame:
    """Replaces each partition with the result of a query over "part"."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with partition(batches) as con:
            if con:
                yield from stream(con, sql, parameters)

    return frame.mapInArrow(run, schema)
