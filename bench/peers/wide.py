"""Inclusion dependencies of several columns: gbkmv inds --max-columns against Desbordante's Mind and Faida.

All read the same CSV files from the page cache. Each difference is checked with plain sets and put down to a cause.
"""

import argparse
import contextlib
import csv
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import cache, partial
from itertools import combinations
from pathlib import Path

import desbordante
import harness
from tables import Tables, copy

# The contained table, the container, and pairs of their columns in the order of the first.
Inclusion = tuple[int, int, tuple[tuple[int, int], ...]]
Listing = Callable[[], set[Inclusion]]

SHARED_COLUMN = "A column stands twice, or on both sides"
NARROWER = "A narrower inclusion within it is not listed"
NULLS = "Rows with a NULL are left out"
VALUES = "Numbers are equal by value, and spaces around a cell are ignored"
PEER_MISTAKE = "The peer's answer is wrong for the text"
PEER_SKIPS = "The peer lacks a narrower inclusion within it"
UNEXPLAINED = "Unexplained"


def gbkmv(program: Path, tables: Tables, width: int, scratch: Path) -> Listing:
    options = ["--quiet", "--format", "csv", "--delimiter", ",", "--header", "yes", "--skip", "0"]
    with (scratch / "wide.csv").open("w") as file:
        command = [str(program), "inds", f"{tables.folder}/t*.csv", "--max-columns", str(width), *options]
        subprocess.run(command, stdout=file, check=True)

    def numbers(names: str) -> list[int]:
        return [int(name[1:]) for name in names.split("+")]

    def inclusions() -> set[Inclusion]:
        with (scratch / "wide.csv").open() as file:
            return {
                (int(row[0][1:]), int(row[2][1:]), tuple(zip(numbers(row[1]), numbers(row[3]), strict=True)))
                for row in list(csv.reader(file))[1:]
            }

    return inclusions


def peer(name: str, tables: Tables, width: int, scratch: Path) -> Listing:
    """Faida may use every thread. Mind has no such option."""
    algorithm = getattr(desbordante.ind.algorithms, name)()
    options = {"threads": harness.THREADS, "ignore_null_cols": True} if name == "Faida" else {}
    with contextlib.chdir(scratch):
        algorithm.load_data(tables=[(str(path), ",", True) for path in tables.paths()])
        algorithm.execute(max_arity=width, **options)
    return lambda: {
        (lhs.table_index, rhs.table_index, tuple(sorted(zip(lhs.column_indices, rhs.column_indices, strict=True))))
        for lhs, rhs in ((found.get_lhs(), found.get_rhs()) for found in algorithm.get_inds())
    }


@cache
def value_of(cell: str) -> str | Decimal:
    cell = cell.strip()
    has_leading_zero = len(cell) > 1 and cell[0] == "0" and cell[1].isdigit()
    try:
        return Decimal(cell) if cell[-1:].isdigit() and not has_leading_zero else cell
    except InvalidOperation:
        return cell


class Explainer:
    def __init__(self, tables: Tables, ours: set[Inclusion]) -> None:
        self._tables, self._ours = tables, ours
        self._tuples = cache(self._read)

    def _read(self, table: int, columns: tuple[int, ...]) -> list[set[tuple[str | Decimal, ...]]]:
        """The tuples as text, then without those that have an empty cell, and then as values."""
        cells = ", ".join(f"coalesce(c{column}, '')" for column in columns)
        text = set(harness.connect().execute(f"SELECT DISTINCT {cells} FROM {self._tables.source(table)}").fetchall())
        whole = {row for row in text if all(row)}
        return [text, whole, {values for row in whole if "" not in (values := tuple(map(value_of, row)))}]

    def cause(self, inclusion: Inclusion, theirs: set[Inclusion]) -> str:
        child, parent, parts = inclusion
        left, right = zip(*parts, strict=True)
        is_ours = inclusion in self._ours
        if min(len(set(left)), len(set(right))) < len(parts) or (child == parent and set(left) & set(right)):
            return UNEXPLAINED if is_ours else SHARED_COLUMN
        narrower = {(child, parent, fewer) for fewer in combinations(parts, len(parts) - 1) if fewer}
        if not narrower <= self._ours:
            return UNEXPLAINED if is_ours else NARROWER
        sets = zip(self._tuples(child, left), self._tuples(parent, right), strict=True)
        as_text, without_nulls, as_values = (bool(a) and a <= b for a, b in sets)
        if (without_nulls or as_values) != is_ours:
            return UNEXPLAINED
        if as_text != is_ours:
            return NULLS if without_nulls == is_ours else VALUES
        return PEER_MISTAKE if narrower <= theirs else PEER_SKIPS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of CSV or Parquet files")
    parser.add_argument("--program", type=Path, default=harness.ROOT / "build/bench/bin/gbkmv")
    parser.add_argument("--max-columns", type=int, default=3)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    tables, width = Tables(copy(arguments.folder.resolve())), arguments.max_columns

    causes: dict[str, Counter[str]] = {}
    harness.header("Method", "Wall time:", "CPU time:", "Inclusions by width", "Only it finds:", "Only gbkmv finds:")
    with tempfile.TemporaryDirectory() as scratch:
        jobs = {"gbkmv": partial(gbkmv, arguments.program.resolve(), tables, width, Path(scratch))}
        jobs |= {name: partial(peer, name, tables, width, Path(scratch)) for name in ("Mind", "Faida")}
        timed = harness.in_turns(jobs, arguments.rounds)
        results = {name: (cost, listing()) for name, (cost, listing) in timed.items()}
        our_cost, ours = results["gbkmv"]
        explainer = Explainer(tables, ours)
        for name, (cost, found) in results.items():
            if name != "gbkmv":
                causes[name] = Counter(explainer.cause(inclusion, found) for inclusion in found ^ ours)
            widths = Counter(len(parts) for _, _, parts in found)
            times = harness.against(cost.wall, our_cost.wall), harness.against(cost.cpu, our_cost.cpu)
            by_width = ", ".join(str(widths[n]) for n in range(1, width + 1))
            harness.row([name, *times, by_width, len(found - ours), len(ours - found)])
    harness.header("Cause of the difference", *(name + ":" for name in causes))
    for cause in (SHARED_COLUMN, NARROWER, NULLS, VALUES, PEER_SKIPS, PEER_MISTAKE, UNEXPLAINED):
        harness.row([cause, *(counts[cause] for counts in causes.values())])
    if any(counts[UNEXPLAINED] for counts in causes.values()):
        raise SystemExit("some differences are unexplained")


if __name__ == "__main__":
    main()
