"""What the Python comparisons share: their arguments, a DuckDB with the extension, timing, and Markdown tables."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

import duckdb

ROOT = Path(__file__).resolve().parents[2]
THREADS = os.cpu_count() or 1
# Generated data is kept between runs, in the folder that the Go benchmarks use.
KEPT = Path(tempfile.gettempdir()) / "gbkmv-bench"


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--extension", type=Path, default=ROOT / "build/gbkmv.duckdb_extension")
    return arguments


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def connect(extension: Path | None = None) -> duckdb.DuckDBPyConnection:
    db = duckdb.connect(config={"allow_unsigned_extensions": True, "temp_directory": str(KEPT / "spill")})
    db.execute("SET enable_progress_bar = false")
    if extension:
        db.execute(f"LOAD {literal(extension)}")
    return db


@dataclass(frozen=True)
class Cost:
    """Seconds. CPU time adds up all threads, and the child processes that have ended."""

    wall: float
    cpu: float


def _now() -> Cost:
    children = getrusage(RUSAGE_CHILDREN)
    return Cost(time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime)


def timed(job: Callable[[], object], rounds: int, patience: float = 10) -> Cost:
    """The median cost of a job, which is not repeated once it has taken `patience` seconds in all."""
    costs: list[Cost] = []
    while len(costs) < rounds and sum(cost.wall for cost in costs) < patience:
        start = _now()
        job()
        end = _now()
        costs.append(Cost(end.wall - start.wall, end.cpu - start.cpu))
    return Cost(statistics.median_low(c.wall for c in costs), statistics.median_low(c.cpu for c in costs))


def _digits(x: float) -> str:
    return f"{x:.{2 if x < 0.995 else 1 if x < 9.95 else 0}f}"


def against(seconds: float, ours: float) -> str:
    """Spells a time, and how many times gbkmv's it is."""
    return f"{_digits(seconds)} s" + ("" if seconds == ours else f" ({_digits(seconds / ours)}×)")


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells), "|", flush=True)


def header(*headings: str) -> None:
    """A heading that ends in a colon, which is not printed, has its column aligned to the right."""
    print()
    row(heading.removesuffix(":") for heading in headings)
    print("|" + "".join("--:|" if heading.endswith(":") else "---|" for heading in headings))
