"""What the Python comparisons share: their arguments, a DuckDB with the extension, timing, and Markdown tables."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from typing import TypeVar

import duckdb

T = TypeVar("T")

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


def in_turns(jobs: Mapping[str, Callable[[], T]], rounds: int, patience: float = 30) -> dict[str, tuple[Cost, T]]:
    """Each job's median cost and last result.

    The jobs take turns, so that a slow spell of the machine falls on all of them. One that has taken `patience` seconds
    in all is not repeated.
    """
    costs: dict[str, list[Cost]] = {name: [] for name in jobs}
    results: dict[str, T] = {}
    for _ in range(rounds):
        for name, job in jobs.items():
            if sum(cost.wall for cost in costs[name]) < patience:
                start = _now()
                result = job()
                end = _now()
                costs[name].append(Cost(end.wall - start.wall, end.cpu - start.cpu))
                results[name] = result  # after the clock is read, since this frees the result before
    return {name: (_median(costs[name]), results[name]) for name in jobs}


def _median(costs: list[Cost]) -> Cost:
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
