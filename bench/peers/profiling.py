"""gbkmv_profile against DuckDB's SUMMARIZE and approx_count_distinct, in stock DuckDB, on a folder of Parquet files."""

from functools import partial
from pathlib import Path

import duckdb
import harness
import numpy as np

# Each gives a table's distinct counts in column order, and computes everything else that it would for a user.
METHODS = {
    "gbkmv_profile": "SELECT distinct_count, * FROM (SELECT unnest(gbkmv_profile(t), max_depth := 2) FROM {} t)",
    "SUMMARIZE": "SELECT approx_unique, * FROM (SUMMARIZE FROM {})",
    "approx_count_distinct": "SELECT unnest(list_value(*COLUMNS(*))) "
    "FROM (SELECT approx_count_distinct(COLUMNS(*)) FROM {})",
}


def true_counts(db: duckdb.DuckDBPyConnection, tables: list[str]) -> list[int]:
    """A column at a time, which bounds the memory."""
    return [
        db.execute(f"SELECT count(DISTINCT {harness.identifier(column)}) FROM {table}").fetchall()[0][0]
        for table in tables
        for column in db.sql(f"FROM {table}").columns
    ]


def counts_by(db: duckdb.DuckDBPyConnection, sql: str, tables: list[str]) -> list[int]:
    return [row[0] for table in tables for row in db.execute(sql.format(table)).fetchall()]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    db = harness.connect(arguments.extension)
    tables = [harness.literal(path) for path in sorted(arguments.folder.glob("*.parquet"))]
    if not tables:
        parser.error(f"{arguments.folder} has no Parquet files")
    truth = np.array(true_counts(db, tables))

    harness.header("Method", "Wall time:", "CPU time:", "Mean error:", "Worst error:", "Exact counts:")
    jobs = {name: partial(counts_by, db, sql, tables) for name, sql in METHODS.items()}
    results = harness.in_turns(jobs, arguments.rounds)
    ours, _ = results["gbkmv_profile"]
    for name, (cost, counts) in results.items():
        errors = np.abs(counts - truth) / np.maximum(truth, 1)
        times = harness.against(cost.wall, ours.wall), harness.against(cost.cpu, ours.cpu)
        accuracy = f"{errors.mean():.1%}", f"{errors.max():.1%}", f"{(errors == 0).sum()} of {len(truth)}"
        harness.row([f"`{name}`", *times, *accuracy])


if __name__ == "__main__":
    main()
