"""Builds an index of a collection of sets, in shards that share one plan.

The shards are ordinary index files in a folder that the driver and every executor can reach. Each is named
00002-of-00016.gbkmv, so a folder that lacks one is noticed.
"""

import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import duckdb
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType

from gbkmv._extension import connect
from gbkmv._sql import literal
from gbkmv.spark._columns import keyed_elements
from gbkmv.spark._task import partition

SHARD_ELEMENTS = 50_000_000
PILOT_ELEMENTS = 2_000_000  # the plan is tuned on at least this many, or on all if there are fewer
PLAN = "plan.pilot"


def build_index(
    frame: DataFrame,
    folder: str | os.PathLike[str],
    *,
    key: str = "key",
    elements: str = "elements",
    budget: float | str | None = None,
    shards: int | None = None,
) -> list[Path]:
    """Indexes a collection into a new or empty folder, and returns the shards' paths.

    The column of elements holds an array, or one element to a row. The budget is for the whole collection: a fraction,
    a size such as '64GB', or 'exact'.
    """
    if shards is not None and shards < 1:
        raise ValueError(f"shards must be at least 1, not {shards}")
    if "://" in os.fspath(folder):
        raise ValueError(f"{folder} is a URL, but the shards need a folder that is mounted on every machine")
    folder = Path(folder).resolve()
    if folder.exists() and any(folder.iterdir()):
        raise FileExistsError(f"{folder} is not empty")
    records = keyed_elements(frame, key, elements)
    is_array = isinstance(records.schema["elements"].dataType, ArrayType)
    [(total,)] = records.select(F.sum(F.array_size("elements")) if is_array else F.count("elements")).collect()
    total = total or 0
    shards = shards or max(1, math.ceil(total / SHARD_ELEMENTS))
    # The plan comes from a pilot index about as large as one shard, so that it suits files of that size.
    parts = max(1, min(shards, total // PILOT_ELEMENTS))
    pilot = records.where(F.pmod(F.xxhash64("key"), F.lit(parts)) == 0).repartition(1)

    paths = _paths(folder, shards)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        _write(pilot, [folder / PLAN], _budget_option(budget, total, parts))
        _write(records.repartition(shards, "key"), paths, f", PLAN {literal(str(folder / PLAN))}")
    except BaseException:
        for path in [folder / PLAN, *paths]:
            path.unlink(missing_ok=True)
        raise
    return paths


def _paths(folder: Path, shards: int) -> list[Path]:
    return [folder / f"{i:05}-of-{shards:05}.gbkmv" for i in range(shards)]


def shards_in(folder: str | os.PathLike[str]) -> list[str]:
    folder = Path(folder).resolve()
    paths = sorted(folder.glob("*-of-*.gbkmv"))
    if not paths:
        raise FileNotFoundError(f"{folder} holds no index shards")
    if paths != _paths(folder, len(paths)):
        last = paths[-1].name
        raise FileNotFoundError(f"{folder} does not hold one whole index: it has {len(paths)} shards, to {last}")
    return [str(path) for path in paths]


def _budget_option(budget: float | str | None, total: int, parts: int) -> str:
    """A fraction holds for any part of the collection, but a size must be divided among the parts."""
    if budget is None:
        if parts == 1:
            return ""
        budget = f"{max(64 << 20, total * 4 // 10)}B"
    if size := re.fullmatch(r"\s*(\d+\.?\d*)\s*([kmgt]?i?b)\s*", str(budget), re.IGNORECASE):
        budget = f"{float(size[1]) / parts:.12f}{size[2]}"
    return f", BUDGET {literal(str(budget))}"


def _write(records: DataFrame, paths: list[Path], options: str) -> None:
    """Writes partition i to paths[i]."""

    def copy(con: duckdb.DuckDBPyConnection, path: Path) -> None:
        if not path.parent.is_dir():
            raise FileNotFoundError(f"an executor cannot see {path.parent}: it must be mounted on every machine")
        # Two attempts at one task may run at once. They write the same bytes, so either may rename last.
        with tempfile.TemporaryDirectory(prefix=".attempt-", dir=path.parent) as scratch:
            attempt = Path(scratch, "shard.gbkmv")
            con.execute(f"COPY (FROM part) TO {literal(str(attempt))} (FORMAT gbkmv{options})")
            attempt.replace(path)

    def task(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        context = TaskContext.get()
        with partition(batches) as con:
            if con and context:
                copy(con, paths[context.partitionId()])
                yield pa.record_batch({"number": [context.partitionId()]})

    with connect() as con, tempfile.TemporaryDirectory() as scratch:
        # An index of no records serves the partitions that get none, and finds a bad option before any task does.
        con.register("part", records.limit(0).toArrow())
        copy(con, empty := Path(scratch, "empty"))
        written = {row.number for row in records.mapInArrow(task, "number long").collect()}
        for number, path in enumerate(paths):
            if number not in written:
                path.write_bytes(empty.read_bytes())
            elif not path.is_file():
                raise FileNotFoundError(f"the driver cannot see {path}: the folder must be mounted on every machine")
