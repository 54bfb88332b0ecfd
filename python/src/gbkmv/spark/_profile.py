"""Column profiles: sketched on the executors and merged in a tree."""

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from gbkmv._extension import connect
from gbkmv._sql import literal
from gbkmv.spark._columns import Scan, scans
from gbkmv.spark._task import map_sql, query, union

DEFAULT_K = 4096

# The partitions' sketches of one column are merged by this many tasks, and those results by one.
BRANCHES = 32

PARTIAL = (
    "number int, column_type string, row_count long, null_count long, min_value string, max_value string, sketch binary"
)
WHOLE = f"{PARTIAL}, distinct_count long, is_exact boolean"


def profile(frame: DataFrame, *, k: int = DEFAULT_K) -> DataFrame:
    """Returns a row for each column, as the SQL aggregate gbkmv_profile does, with the same sketch byte for byte."""
    found = scans(frame)
    names = [(number, name) for scan in found for number, name in scan.names.items()]
    labels = F.array(*(F.lit(name) for _, name in sorted(names)))
    return (
        profile_scans(found, k)
        .coalesce(1)
        .sortWithinPartitions("number")
        .select(
            labels[F.col("number")].alias("column_name"),
            *("column_type", "row_count", "null_count", "distinct_count", "is_exact", "min_value", "max_value"),
            "sketch",
        )
    )


def profile_scans(found: list[Scan], k: int) -> DataFrame:
    """Returns a row of WHOLE for each numbered column."""
    if not isinstance(k, int):
        raise TypeError(f"k must be an int, not {k!r}")
    blank = _blank_profiles(found, k)
    leaves = [map_sql(scan.frame, _leaf_sql(k), PARTIAL) for scan in found]
    types = sorted(set(blank["column_type"].to_pylist()))
    # A DataFrame may have no partitions at all, and its columns must still appear.
    leaves.append(found[0].frame.sparkSession.createDataFrame(blank).coalesce(1))
    branches = union(leaves).repartition("number", F.spark_partition_id() % BRANCHES)
    trunk = map_sql(branches, _merge_sql(types), PARTIAL).repartition("number")
    whole = f"""
        SELECT *, least(gbkmv_cardinality(sketch), row_count - null_count), gbkmv_describe(sketch).is_exact
        FROM ({_merge_sql(types)})"""
    return map_sql(trunk, whole, WHOLE)


def _leaf_sql(k: int) -> str:
    return f"""
        SELECT column_name[2:]::INTEGER AS number, column_type, row_count, null_count, min_value, max_value, sketch
        FROM (SELECT unnest(gbkmv_profile(part, {k}), max_depth := 2) FROM part)"""


def _merge_sql(types: list[str]) -> str:
    """The least and greatest values travel as text, so each is read back as its own type to be compared."""

    def extreme(function: str, value: str) -> str:
        cases = (
            f"{function}({value}, CASE WHEN column_type = {literal(kind)} THEN TRY_CAST({value} AS {kind}) END)"
            for kind in types
        )
        return f"coalesce({', '.join(cases)}) AS {value}"

    return f"""
        SELECT number, min(column_type) AS column_type,
               sum(row_count)::BIGINT AS row_count, sum(null_count)::BIGINT AS null_count,
               {extreme("arg_min", "min_value")}, {extreme("arg_max", "max_value")}, gbkmv_merge(sketch) AS sketch
        FROM part GROUP BY number"""


def _blank_profiles(found: list[Scan], k: int) -> pa.Table:
    """Profiles no rows of each column. A bad k fails here, before any task starts."""
    with connect() as con:
        numbers = [number for scan in found for number in scan.names]
        types = [str(kind) for scan in found for kind in con.from_arrow(scan.frame.limit(0).toArrow()).types]
        return query(
            con,
            f"""SELECT unnest(?)::INTEGER AS number, unnest(?) AS column_type, 0::BIGINT AS row_count,
                       0::BIGINT AS null_count, NULL::VARCHAR AS min_value, NULL::VARCHAR AS max_value,
                       gbkmv_sketch([]::INTEGER[], {k}) AS sketch""",
            [numbers, types],
        )
