"""Inclusion dependencies: gbkmv inds against Desbordante's Spider and Faida, and against one plain SQL query.

All read the same files from the page cache and may use every core. Turning a result into Python objects is not timed.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import differences
import finders
import harness
from tables import Tables, copy


def compare(name: str, tables: Tables, program: Path, rounds: int, scratch: Path) -> dict[str, Counter[str]]:
    """Prints the rows for one input, and returns the causes of each peer's differences."""
    methods = {
        "gbkmv": lambda: finders.gbkmv(program, tables, scratch),
        "plain SQL": lambda: finders.plain_sql(tables),
    }
    if tables.suffix == ".csv":
        methods["Spider"] = lambda: finders.spider(tables, scratch)
        methods["Faida"] = lambda: finders.faida(tables, scratch)
    results = {method: (cost, listing()) for method, (cost, listing) in harness.in_turns(methods, rounds).items()}
    ours, our_pairs = results["gbkmv"]
    found = {}
    for method, (cost, pairs) in results.items():
        is_peer = method != "gbkmv"
        times = harness.against(cost.wall, ours.wall), harness.against(cost.cpu, ours.cpu)
        counts = [len(pairs - our_pairs), len(our_pairs - pairs)] if is_peer else ["", ""]
        harness.row(["" if is_peer else name, method, *times, len(pairs), *counts])
        if pairs != our_pairs:
            found[method] = pairs
    if not found:
        return {}
    disputed = {pair for pairs in found.values() for pair in pairs ^ our_pairs}
    explainer = differences.Explainer(program, Tables(tables.folder), disputed, scratch)
    return {
        f"{name}, {method}": explainer.causes(our_pairs, pairs, empty_is_null=method != "Spider")
        for method, pairs in found.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of CSV or Parquet files")
    parser.add_argument("--program", type=Path, default=harness.ROOT / "build/bench/bin/gbkmv")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()

    causes: dict[str, Counter[str]] = {}
    harness.header("Input", "Method", "Wall time:", "CPU time:", "Pairs:", "Only it finds:", "Only gbkmv finds:")
    with tempfile.TemporaryDirectory() as scratch:
        for source in arguments.folders:
            folder = copy(source.resolve())
            for suffix, kind in ((".csv", "CSV"), (".parquet", "Parquet")):
                if (tables := Tables(folder, suffix)).paths():
                    name = f"{source.name} as {kind}"
                    causes |= compare(name, tables, arguments.program.resolve(), arguments.rounds, Path(scratch))
    if causes:
        harness.header("Cause of the difference", *(name + ":" for name in causes))
        for cause in (*differences.RULES, differences.PEER_MISTAKE, differences.UNEXPLAINED):
            harness.row([cause, *(counts[cause] for counts in causes.values())])
    if any(counts[differences.UNEXPLAINED] for counts in causes.values()):
        raise SystemExit("some differences are unexplained")


if __name__ == "__main__":
    main()
