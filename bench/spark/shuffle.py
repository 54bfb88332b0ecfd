"""Measures the bytes that gbkmv.spark shuffles on two executors, and scales them to the paper's largest collection.

It needs the package with its spark extra: python bench/spark/shuffle.py
"""

import json
import os
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import pyspark
from pyspark.sql import DataFrame, SparkSession

import gbkmv.spark

ROWS, COLUMNS, PARTITIONS = 1_000_000, 8, 32
RECORDS, SHARDS = 300_000, 2

# WDC Web Tables, as the paper describes it.
WDC_RECORDS, WDC_LENGTH, WDC_DISTINCT, WDC_SIZE_EXPONENT = 262_893_406, 29.2, 111_562_175, 2.4

# Hashes stand for the elements, so that Spark's compression gains only from those that repeat.
ELEMENTS = {"64-bit integers": "(hash({}) >> 1)::BIGINT", "text of 16 letters": "md5({}::VARCHAR)[:16]"}


def table(spark: SparkSession, rows: int, partitions: int) -> DataFrame:
    return spark.range(0, rows, 1, partitions).selectExpr(*(f"xxhash64(id, {i}) AS c{i}" for i in range(COLUMNS)))


def write_collection(path: Path, element: str) -> None:
    """Set sizes follow WDC's power law, and the frequencies of its number of elements follow Zipf's."""
    size = f"least(20000, 9.4 / pow((hash(key) + 1.0) / pow(2, 64), 1 / {WDC_SIZE_EXPONENT - 1}))::INT"
    rank = f"pow({WDC_DISTINCT}, hash(key, i) / pow(2, 64))::BIGINT"
    gbkmv.connect().sql(
        f"""SELECT key, list_distinct([{element.format(rank)} FOR i IN range({size})]) AS elements
            FROM range({RECORDS}) t(key)"""
    ).write_parquet(str(path))


def start(log: Path) -> SparkSession:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, SPARK_HOME=pyspark.__path__[0])
    log.mkdir()
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.eventLog.enabled": "true",
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
        "spark.eventLog.dir": str(log),
    }
    conf = pyspark.SparkConf().setAll(list(settings.items()))
    return SparkSession.builder.master("local-cluster[2,1,2048]").config(conf=conf).getOrCreate()


def shuffled_by_label(log: Path) -> dict[str, Counter[int]]:
    """Reads the bytes that each stage wrote from Spark's event log."""
    labels: dict[int, str] = {}
    stages: dict[str, Counter[int]] = defaultdict(Counter)
    for event in map(json.loads, next(log.glob("app-*")).read_text().splitlines()):
        if event["Event"] == "SparkListenerStageSubmitted":
            labels[event["Stage Info"]["Stage ID"]] = event["Properties"].get("measuring", "")
        elif event["Event"] == "SparkListenerTaskEnd":
            stage = event["Stage ID"]
            stages[labels[stage]][stage] += event["Task Metrics"]["Shuffle Write Metrics"]["Shuffle Bytes Written"]
    return stages


def run_jobs(spark: SparkSession, scratch: Path) -> None:
    jobs: dict[str, Callable[[], object]] = {
        "profile": lambda: gbkmv.spark.profile(table(spark, ROWS, PARTITIONS)).collect(),
        "longer": lambda: gbkmv.spark.profile(table(spark, 4 * ROWS, PARTITIONS)).collect(),
    }
    for label, job in jobs.items():
        spark.sparkContext.setLocalProperty("measuring", label)
        job()
    for label, element in ELEMENTS.items():
        write_collection(path := scratch / f"{label}.parquet", element)
        spark.sparkContext.setLocalProperty("measuring", label)
        gbkmv.spark.build_index(spark.read.parquet(str(path)), scratch / label, budget=0.1, shards=SHARDS)


def print_columns(stages: dict[str, Counter[int]]) -> None:
    print("| Job | Shuffled | |\n|---|--:|---|")
    for label, rows in (("profile", ROWS), ("longer", 4 * ROWS)):
        size = stages[label].total() / COLUMNS
        each = f"{size / PARTITIONS / 1e3:.1f} kB for each partition"
        print(f"| `profile`, {rows:,} rows in {PARTITIONS} partitions | {size / 1e6:.2f} MB a column | {each} |")


def print_collections(stages: dict[str, Counter[int]], scratch: Path) -> None:
    """Both collections hold the same sets, so one of them serves for the sizes of the index."""
    label = next(iter(ELEMENTS))
    con = gbkmv.connect(config={"threads": 1})
    con.read_parquet(str(scratch / f"{label}.parquet")).create("records")
    [(elements,)] = con.sql("SELECT sum(len(elements)) FROM records").fetchall()
    started = time.process_time()
    con.execute(f"COPY records TO '{scratch}/exact.gbkmv' (BUDGET 'exact')")
    seconds = time.process_time() - started

    # The other stages move the pilot, which is one shard's worth however many there are.
    sizes = {f"Shuffled, {kind}": max(stages[kind].values()) for kind in ELEMENTS}
    sizes["Stored exactly"] = (scratch / "exact.gbkmv").stat().st_size
    sizes["Stored at a budget of 10%"] = sum(p.stat().st_size for p in (scratch / label).glob("*.gbkmv"))
    scale = WDC_RECORDS * WDC_LENGTH / elements
    title = f"`build_index`, {RECORDS:,} records of {elements / RECORDS:.1f} elements"
    print(f"\n| {title} | A record | An element | Scaled to WDC |\n|---|--:|--:|--:|")
    for name, size in sizes.items():
        print(f"| {name} | {size / RECORDS:.1f} B | {size / elements:.2f} B | {size * scale / 1e9:.1f} GB |")
    each = f"{seconds / RECORDS * 1e6:.1f} µs | {seconds / elements * 1e6:.2f} µs"
    print(f"| CPU to write an exact shard, outside Spark | {each} | {seconds * scale / 3600:.1f} hours |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        with start(scratch / "log") as spark:
            run_jobs(spark, scratch)
        stages = shuffled_by_label(scratch / "log")
        print_columns(stages)
        print_collections(stages, scratch)


if __name__ == "__main__":
    main()
