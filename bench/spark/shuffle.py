"""Measures the bytes that gbkmv.spark shuffles, on a local cluster of two executors.

python bench/spark/shuffle.py
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import pyspark
from pyspark.sql import DataFrame, SparkSession

import gbkmv.spark

ROWS, COLUMNS, PARTITIONS = 2_000_000, 8, 64
RECORDS = 100_000


def table(spark: SparkSession, rows: int, partitions: int) -> DataFrame:
    return spark.range(0, rows, 1, partitions).selectExpr(*(f"xxhash64(id, {i}) AS c{i}" for i in range(COLUMNS)))


def collection(spark: SparkSession) -> DataFrame:
    """Set sizes and element frequencies both follow a power law. Elements are 64-bit and do not compress."""
    uniform = "(pmod(xxhash64({}), 1000000) + 1) / 1e6"
    size = f"least(20000, CAST(10 / pow({uniform.format('id')}, 0.8) AS INT))"
    element = f"xxhash64(CAST(pow(1e7, {uniform.format('id, i')}) AS BIGINT))"
    elements = f"array_distinct(transform(sequence(1, {size}), i -> {element}))"
    return spark.range(0, RECORDS, 1, 4).selectExpr("id AS key", f"{elements} AS elements")


def shuffled_by_label(log: Path) -> dict[str, int]:
    labels: dict[int, str] = {}
    totals: dict[str, int] = {}
    for event in map(json.loads, log.read_text().splitlines()):
        if event["Event"] == "SparkListenerStageSubmitted":
            labels[event["Stage Info"]["Stage ID"]] = event["Properties"].get("measuring", "")
        elif event["Event"] == "SparkListenerTaskEnd":
            label = labels[event["Stage ID"]]
            written = event["Task Metrics"]["Shuffle Write Metrics"]["Shuffle Bytes Written"]
            totals[label] = totals.get(label, 0) + written
    return totals


def main(scratch: Path) -> None:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, SPARK_HOME=pyspark.__path__[0])
    (scratch / "log").mkdir()
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.eventLog.enabled": "true",
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
        "spark.eventLog.dir": str(scratch / "log"),
    }
    conf = pyspark.SparkConf().setAll(list(settings.items()))
    with SparkSession.builder.master("local-cluster[2,1,2048]").config(conf=conf).getOrCreate() as spark:
        [(elements,)] = collection(spark).selectExpr("sum(size(elements))").collect()
        big = table(spark, ROWS, 4).select("c0")
        tiny, half = table(spark, 10, 1).select("c0"), table(spark, ROWS // 2, 4).select("c0")
        jobs = {
            "profile": lambda: gbkmv.spark.profile(table(spark, ROWS, PARTITIONS)).collect(),
            "profile, 4 times the rows": lambda: gbkmv.spark.profile(table(spark, 4 * ROWS, PARTITIONS)).collect(),
            "tiny in large": lambda: gbkmv.spark.inclusions({"big": big, "tiny": tiny}).collect(),
            "large in large": lambda: gbkmv.spark.inclusions({"big": big, "half": half}).collect(),
            "index": lambda: gbkmv.spark.build_index(collection(spark), scratch / "index", budget=0.1, shards=2),
        }
        for label, job in jobs.items():
            spark.sparkContext.setLocalProperty("measuring", label)
            job()

    shuffled = shuffled_by_label(next((scratch / "log").glob("app-*")))
    for label in ("profile", "profile, 4 times the rows"):
        print(f"{label}: {shuffled[label] / COLUMNS:,.0f} B per column in {PARTITIONS} partitions")
    print(f"tiny in large: {shuffled['tiny in large']:,} B for {ROWS + 10:,} values")
    print(f"large in large: {shuffled['large in large'] / (1.5 * ROWS):.1f} B per value")
    stored = sum(path.stat().st_size for path in (scratch / "index").glob("*.gbkmv"))
    print(f"index of {RECORDS:,} records and {elements:,} elements")
    for label, size in [("shuffled", shuffled["index"]), ("stored", stored)]:
        print(f"  {label}: {size / RECORDS:.1f} B per record, {size / elements:.2f} B per element")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
