"""Measures the passes, the shuffle and the driver's memory of gbkmv.spark on TPC-H at two scales.

It needs the package with its spark extra, and folders of Parquet files: python bench/spark/keys.py tpch-0.1 tpch-1
"""

import json
import re
import sys
import tempfile
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyspark.sql import SparkSession
from shuffle import start

import gbkmv
import gbkmv.spark

JOBS = ("foreign_keys", "inclusions")
TERABYTE_SCALE = 1000


@contextmanager
def peaks_of_the_driver(totals: Counter[str]) -> Iterator[None]:
    """The driver is this process, and its children the JVM and the command. It watches their peaks in /proc."""
    done = threading.Event()
    children = Path(f"/proc/self/task/{threading.get_native_id()}/children")
    for process in ["self", *children.read_text().split()]:
        Path(f"/proc/{process}/clear_refs").write_text("5")  # forgets the peak so far

    def watch() -> None:
        while not done.wait(0.02):
            for process in ["self", *children.read_text().split()]:
                with suppress(OSError):
                    status = Path(f"/proc/{process}/status").read_text()
                    name = "self" if process == "self" else status.split()[1]
                    if peak := re.search(r"VmHWM:\s*(\d+)", status):
                        totals[name] = max(totals[name], 1024 * int(peak[1]))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def run(spark: SparkSession, job: str, folder: Path, totals: Counter[str]) -> None:
    """The rows must be those of one machine, but for the SQL that names the files."""
    spark.sparkContext.setLocalProperty("measuring", "")
    tables = {path.stem: spark.read.parquet(str(path)) for path in sorted(folder.glob("*.parquet"))}
    totals["rows"] = sum(table.count() for table in tables.values())
    spark.sparkContext.setLocalProperty("measuring", f"{job} {folder}")
    with peaks_of_the_driver(totals):
        found = getattr(gbkmv.spark, job)(tables)
    spark.sparkContext.setLocalProperty("measuring", "")
    if [tuple(row[:10]) for row in found.collect()] != [row[:10] for row in getattr(gbkmv, job)(folder).fetchall()]:
        raise SystemExit(f"{job} on {folder} differs from one machine")


def read_log(log: Path, totals: dict[str, Counter[str]]) -> None:
    labels: dict[int, str] = {}
    queries: dict[str, set[str]] = defaultdict(set)
    for event in map(json.loads, next(log.glob("app-*")).read_text().splitlines()):
        if event["Event"] == "SparkListenerStageSubmitted":
            label = labels[event["Stage Info"]["Stage ID"]] = event["Properties"].get("measuring", "")
            queries[label].add(event["Properties"].get("spark.sql.execution.id"))
            totals[label]["queries"] = len(queries[label])
        elif event["Event"] == "SparkListenerTaskEnd":
            metrics, own = event["Task Metrics"], totals[labels[event["Stage ID"]]]
            own["read"] += metrics["Input Metrics"]["Records Read"]
            own["shuffled"] += metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"]
            own["collected"] += metrics["Result Size"]


def main() -> None:
    folders = [Path(name) for name in sys.argv[1:]]
    scales = [float(folder.name.removeprefix("tpch-")) for folder in folders]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as scratch:
        with start(Path(scratch, "log")) as spark:
            spark.conf.set("spark.sql.files.maxPartitionBytes", "32MB")  # so that partitions grow with the scale
            for job in JOBS:
                for folder in folders:
                    run(spark, job, folder, totals[f"{job} {folder}"])
        read_log(Path(scratch, "log"), totals)
    print("| Job | Scale | Queries | Passes over the rows | Shuffled | Sent to the driver | Search | Python | JVM |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for job in JOBS:
        small, large = (totals[f"{job} {folder}"] for folder in folders)
        for scale, own in zip(scales, (small, large), strict=True):
            moved = [f"{own[name] / 1e6:.1f} MB" for name in ("shuffled", "collected")]
            sizes = " | ".join(moved + [f"{own[name] / 1e6:.0f} MB" for name in ("gbkmv", "self", "java")])
            print(f"| `{job}` | {scale:g} | {own['queries']} | {own['read'] / own['rows']:.1f} | {sizes} |")
        slope = (large["shuffled"] - small["shuffled"]) / (scales[1] - scales[0])
        extended = large["shuffled"] + slope * (TERABYTE_SCALE - scales[1])
        print(f"| Extended in a line, not run | {TERABYTE_SCALE} | | | {extended / 1e9:.0f} GB | | | | |")


if __name__ == "__main__":
    main()
