"""Runs a DuckDB query over each partition of a DataFrame."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

import duckdb
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import DataType, StructType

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


def local_frame(spark: SparkSession, rows: Sequence[Sequence[object]], schema: str) -> DataFrame:
    """Sends rows from the driver as Arrow. From a list, Spark would start Python workers each time they were read."""
    fields = DataType.fromDDL(schema)
    assert isinstance(fields, StructType)
    layout = to_arrow_schema(fields)
    table = pa.table([[row[i] for row in rows] for i in range(len(layout))], schema=layout)
    return spark.createDataFrame(table, fields)


def map_sql(frame: DataFrame, sql: str, schema: str) -> DataFrame:
    """Replaces each partition with the result of a query over "part"."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with partition(batches) as con:
            if con:
                yield from con.execute(sql).to_arrow_reader(BATCH_ROWS)

    return frame.mapInArrow(run, schema)
