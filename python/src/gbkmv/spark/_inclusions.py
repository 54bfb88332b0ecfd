"""Inclusion dependencies: candidates from the merged sketches, confirmed by Spark joins."""

from collections.abc import Mapping

import duckdb
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from gbkmv._extension import connect
from gbkmv.spark._columns import Scan, scans
from gbkmv.spark._profile import DEFAULT_K, profile_scans
from gbkmv.spark._task import map_sql, query, to_spark, union

RESULT = """
    WITH names AS (SELECT unnest($1) AS number, unnest($2) AS table_name, unnest($3) AS name),
         named AS (FROM columns JOIN names USING (number))
    SELECT c.table_name AS from_table, [c.name] AS from_columns, p.table_name AS to_table, [p.name] AS to_columns,
           estimate AS containment, pairs.is_exact, c.distinct_count AS from_distinct, p.distinct_count AS to_distinct,
           lower, upper
    FROM pairs JOIN named c ON c.number = child JOIN named p ON p.number = parent
    WHERE coalesce(estimate >= $4, true) AND c.distinct_count >= $5 ORDER BY child, parent"""

# One sampled value that the parent lacks refutes a full inclusion for certain. Below that, a pair is dropped on
# its upper bound. Sketches that share no evidence have the bounds 0 and 1, so such a pair always stays.
CANDIDATES = """
    CREATE TABLE pairs AS SELECT child, parent, small, unnest(bounds) FROM (
        SELECT c.number AS child, p.number AS parent, c.is_exact AS small,
               gbkmv_bounds(p.sketch, c.sketch, $confidence) AS bounds
        FROM columns c JOIN columns p
          ON c.number <> p.number AND p.row_count - p.null_count > 0
        WHERE if(c.is_exact, c.distinct_count, c.row_count - c.null_count) >= greatest($min_distinct, 1)
          AND CASE WHEN $threshold = 1 THEN gbkmv_contains(p.sketch, c.sketch, 1) IS NOT FALSE ELSE true END)
    WHERE bounds.upper >= $threshold"""

# The chance of dropping a pair that reaches a threshold below 1.
MISS_CHANCE = 1e-6


def inclusions(
    tables: Mapping[str, DataFrame],
    threshold: float = 1.0,
    *,
    min_distinct: int = 1,
    estimate: bool = False,
    k: int = DEFAULT_K,
) -> DataFrame:
    """Returns each pair of columns in which the second has at least this share of the first one's distinct values.

    The arguments and rows are those of gbkmv.inclusions. A to_distinct above k may be an estimate, since counting it
    would shuffle a column that can otherwise stay where it is.
    """
    if not isinstance(tables, Mapping):
        raise TypeError(f"tables must be a dict from names to DataFrames, not {type(tables).__name__}")
    if not tables:
        raise ValueError("there are no tables")
    if not 0 < threshold <= 1:
        raise ValueError(f"threshold must be above 0 and at most 1, not {threshold}")
    confidence = 0.95 if estimate else 1 - MISS_CHANCE
    found: list[Scan] = []
    names: list[tuple[int, str, str]] = []
    for table, frame in tables.items():
        for scan in scans(frame, first=len(names)):
            found.append(scan)
            names += [(number, table, name) for number, name in scan.names.items()]

    with connect() as con:
        con.register("profiles", profile_scans(found, k).toArrow())
        con.execute("CREATE TABLE columns AS FROM profiles")
        con.execute(CANDIDATES, {"threshold": threshold, "confidence": confidence, "min_distinct": min_distinct})
        if not estimate:
            _confirm(con, found)
        result = query(con, RESULT, [*map(list, zip(*names, strict=True)), threshold, min_distinct])
    return to_spark(found[0].frame.sparkSession, result if estimate else result.drop_columns(["lower", "upper"]))


def _confirm(con: duckdb.DuckDBPyConnection, found: list[Scan]) -> None:
    """Replaces the estimate of each pair that the sketches left open with a count.

    The joins are on gbkmv_hash, so that values are equal by gbkmv's rules and not by Spark's casts.
    """
    spark = found[0].frame.sparkSession
    counts = []
    for small in (True, False):
        pairs = query(con, "SELECT child, parent FROM pairs WHERE NOT is_exact AND small = ?", [small])
        if not len(pairs):
            continue
        children = _hashes(found, set(pairs["child"].to_pylist())).toDF("child", "hash").distinct()
        parents = _hashes(found, set(pairs["parent"].to_pylist())).toDF("parent", "hash")
        # Any small column is a candidate for every large one. Broadcasting it keeps the large ones where they are.
        shared = parents.join(F.broadcast(children), "hash") if small else children.join(parents.distinct(), "hash")
        wanted = F.broadcast(spark.createDataFrame(pairs))
        hits = shared.join(wanted, ["child", "parent"]).groupBy("child", "parent").agg(F.count_distinct("hash"))
        counts.append(hits)
        if not small:
            # A pair of a column with itself carries that column's exact size.
            counts.append(children.groupBy("child").count().select("child", "child", "count"))
    if not counts:
        return
    con.register("counts", union(counts).toDF("child", "parent", "hits").toArrow())
    con.execute(
        """UPDATE columns SET distinct_count = hits FROM counts WHERE number = child AND number = parent;
           CREATE OR REPLACE TABLE pairs AS
           SELECT child, parent, share AS estimate, share AS lower, share AS upper, true AS is_exact FROM (
               SELECT child, parent, if(pairs.is_exact, estimate, coalesce(hits, 0) / distinct_count) AS share
               FROM pairs LEFT JOIN counts USING (child, parent) JOIN columns ON number = child)"""
    )


def _hashes(found: list[Scan], numbers: set[int]) -> DataFrame:
    """Returns the values of some columns as (number, hash), without repeats inside a partition."""
    parts = []
    for scan in found:
        if wanted := sorted(numbers & scan.names.keys()):
            # Spark has no unsigned integers.
            hashes = ", ".join(f"(gbkmv_hash(c{n})::HUGEINT - {2**63})::BIGINT" for n in wanted)
            sql = f"""SELECT DISTINCT * FROM (SELECT unnest({wanted}) AS number, unnest([{hashes}]) AS hash FROM part)
                      WHERE hash IS NOT NULL"""
            parts.append(map_sql(scan.frame.select([f"c{n}" for n in wanted]), sql, "number int, hash long"))
    return union(parts)
