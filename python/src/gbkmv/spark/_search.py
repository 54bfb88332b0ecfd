"""Searches the shards of an index as one."""

import os
from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import ArrayType

from gbkmv._extension import connect
from gbkmv.spark import _task
from gbkmv.spark._columns import keyed_elements
from gbkmv.spark._index import shards_in


def search(
    spark: SparkSession,
    folder: str | os.PathLike[str],
    query: Iterable[object],
    threshold: float = 0.5,
    *,
    top: int | None = None,
    high_recall: bool = False,
) -> DataFrame:
    """Returns the records that have at least this share of the query's elements, best first, as gbkmv_contains does.

    The shards are divided among the tasks.
    """
    if isinstance(query, str | bytes):
        raise TypeError("the query must be a list of elements, not one string")
    paths, arguments = shards_in(folder), [list(query), threshold, top, high_recall]
    sql = "FROM gbkmv_contains(?, ?, threshold := ?, top := ?, high_recall := ?)"
    with connect() as con:
        schema = from_arrow_schema(_task.query(con, f"{sql} LIMIT 0", [paths[0], *arguments]).schema)

    def task(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        mine = [paths[number] for batch in batches for number in batch["id"].to_pylist()]
        if mine:
            with connect() as con:
                yield from _task.stream(con, sql, [mine, *arguments])

    matches = spark.range(len(paths)).mapInArrow(task, schema)
    # Sorting in one task spares the second run of every search that a range partition's sampling would cause.
    best = matches.repartition(1).sortWithinPartitions(F.desc("containment"), "key")
    return best if top is None else best.limit(top)


def search_all(
    queries: DataFrame,
    folder: str | os.PathLike[str],
    threshold: float = 0.5,
    *,
    key: str = "key",
    elements: str = "elements",
    top: int | None = None,
) -> DataFrame:
    """Searches for each row's array of elements. Returns the row's key as query, and then the columns of search.

    The queries stay in their partitions, and each task reads every shard. top applies to each query.
    """
    paths, rows = shards_in(folder), keyed_elements(queries, key, elements)
    if not isinstance(rows.schema["elements"].dataType, ArrayType):
        raise TypeError(f"column {elements!r} must hold an array for each query")
    with connect() as con:
        # This also finds a bad threshold or top before any task does.
        probe = "DESCRIBE FROM gbkmv_contains(?, [0], threshold := ?, top := ?)"
        key_type = con.execute(probe, [paths[0], threshold, top]).fetchall()[0][1]
        sql = f"""
            WITH queries AS (SELECT row_number() OVER () AS number, * FROM part),
                 found AS (SELECT number, key AS query,
                                  unnest(gbkmv_search(path, elements, $2 {", $3" if top else ""}), max_depth := 2)
                           FROM queries, unnest($1) shards(path)),
                 typed AS (SELECT * REPLACE (key::{key_type} AS key) FROM found)
            SELECT * EXCLUDE (number) FROM typed"""
        parameters = [paths, threshold]
        if top:
            sql += " QUALIFY row_number() OVER (PARTITION BY number ORDER BY containment DESC, key) <= $3"
            parameters.append(top)
        con.register("part", rows.limit(0).toArrow())
        schema = from_arrow_schema(_task.query(con, sql, parameters).schema)
    return _task.map_sql(rows, sql, schema, parameters)
