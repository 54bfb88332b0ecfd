"""The finders of inclusion dependencies. Each does its work when called, and returns a way to list the pairs."""

import contextlib
import csv
import subprocess
from collections.abc import Callable
from pathlib import Path

import desbordante
import harness
from tables import Pair, Tables, parse_column

Listing = Callable[[], set[Pair]]


def gbkmv_csv(program: Path, command: str, tables: Tables, output: Path) -> None:
    """Runs the command line. The peers are told the delimiter and the header too."""
    layout = ["--delimiter", ",", "--header", "yes", "--skip", "0"] if tables.suffix == ".csv" else []
    with output.open("w") as file:
        files = f"{tables.folder}/t*{tables.suffix}"
        subprocess.run([program, command, files, "--quiet", "--format", "csv", *layout], stdout=file, check=True)


def gbkmv(program: Path, tables: Tables, scratch: Path) -> Listing:
    gbkmv_csv(program, "inds", tables, scratch / "inds.csv")

    def pairs() -> set[Pair]:
        with (scratch / "inds.csv").open() as file:
            rows = csv.reader(file)
            next(rows)
            return {(parse_column(*row[0:2]), parse_column(*row[2:4])) for row in rows}

    return pairs


def _listing(algorithm: desbordante.ind.IndAlgorithm) -> Listing:
    return lambda: {
        ((lhs.table_index, lhs.column_indices[0]), (rhs.table_index, rhs.column_indices[0]))
        for lhs, rhs in ((found.get_lhs(), found.get_rhs()) for found in algorithm.get_inds())
    }


def _inputs(tables: Tables) -> list[tuple[str, str, bool]]:
    return [(str(path), ",", True) for path in tables.paths()]


def spider(tables: Tables, scratch: Path) -> Listing:
    """With every thread, and memory enough never to swap to disk."""
    algorithm = desbordante.ind.algorithms.Spider()
    with contextlib.chdir(scratch):
        algorithm.load_data(tables=_inputs(tables), threads=harness.THREADS, mem_limit=16 << 10)
        algorithm.execute()
    return _listing(algorithm)


def faida(tables: Tables, scratch: Path) -> Listing:
    """With every thread, for single columns that have values. It writes its hashes under the current folder.

    At the default accuracy each column takes over a megabyte, so with many tables a coarser one is asked for.
    """
    accuracy = 0.001 if len(tables.paths()) < 100 else 0.01
    algorithm = desbordante.ind.algorithms.Faida()
    with contextlib.chdir(scratch):
        algorithm.load_data(tables=_inputs(tables))
        algorithm.execute(max_arity=1, threads=harness.THREADS, ignore_null_cols=True, hll_accuracy=accuracy)
    return _listing(algorithm)


# Values that are in just the same columns count as one. That is much faster than
# the obvious join of all columns' values with themselves.
INCLUSIONS = """
WITH cells AS ({cells}),
     kinds AS (SELECT DISTINCT list_sort(list(col)) AS cols FROM cells GROUP BY value),
     members AS (SELECT unnest(cols) AS a, cols FROM kinds),
     shared AS (SELECT a, b, count(*) AS n FROM (SELECT a, unnest(cols) AS b FROM members) GROUP BY a, b)
SELECT a, b FROM shared JOIN (SELECT a, n FROM shared WHERE a = b) USING (a, n) WHERE a <> b
"""


def plain_sql(tables: Tables) -> Listing:
    """One query in stock DuckDB. It compares values as text."""
    db, selects, stride = harness.connect(), [], 100_000
    for table in range(len(tables.paths())):
        names = tables.names(table)
        numbers = list(range(table * stride, table * stride + len(names)))
        values = ", ".join(f"{name}::VARCHAR" for name in names)
        selects.append(f"SELECT unnest({numbers}) AS col, unnest([{values}]) AS value FROM {tables.source(table)}")
    cells = f"SELECT DISTINCT * FROM ({' UNION ALL '.join(selects)}) WHERE value IS NOT NULL"
    db.execute(f"SET max_expression_depth = {1000 + 10 * len(selects)}")
    db.execute("CREATE TABLE found AS " + INCLUSIONS.format(cells=cells))
    return lambda: {(divmod(a, stride), divmod(b, stride)) for a, b in db.execute("FROM found").fetchall()}
