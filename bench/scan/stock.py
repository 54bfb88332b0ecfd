"""Times the loadable extension in the DuckDB that Python imports, against that DuckDB's floor: `bench/run stock`."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import duckdb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", default="1", help="TPC-H's scale factor")
    parser.add_argument("--rounds", type=int, default=7)
    built = Path(__file__).resolve().parents[2] / "build" / "gbkmv.duckdb_extension"
    parser.add_argument("--extension", type=Path, default=built)
    options = parser.parse_args()

    folder = Path(tempfile.gettempdir(), "gbkmv-bench", f"tpch-{options.scale}")
    files = sorted(folder.glob("*.parquet"))
    if not files:
        parser.error(f"{folder} has no tables; bench/scan writes them")
    connection = duckdb.connect(config={"allow_unsigned_extensions": "true"})
    connection.load_extension(str(options.extension))

    def seconds(query: str, paths: list[Path]) -> float:
        start = time.perf_counter()
        for path in paths:
            connection.execute(query, [str(path)]).fetchall()
        return time.perf_counter() - start

    jobs = {
        "floor": ("SELECT bit_xor(hash(*COLUMNS(*))) FROM read_parquet(?)", files),
        "gbkmv_profile": ("SELECT len(gbkmv_profile(t)) FROM read_parquet(?) t", files),
        "gbkmv_inclusions": ("FROM gbkmv_inclusions(?)", [folder]),
        "gbkmv_foreign_keys": ("FROM gbkmv_foreign_keys(?)", [folder]),
    }
    rounds = [[seconds(*job) for job in jobs.values()] for _ in range(options.rounds + 1)][1:]  # the first warms up
    floor, *medians = (statistics.median(times) for times in zip(*rounds, strict=True))
    ratios = [statistics.median(times[i] / times[0] for times in rounds) for i in range(1, len(jobs))]
    cells = [f"{median:.1f} s ({ratio:.2f}×)" for median, ratio in zip(medians, ratios, strict=True)]
    print("\n| Stock DuckDB | " + " | ".join(jobs) + " |\n|---" + "|--:" * len(jobs) + "|")
    print(f"| {duckdb.__version__} | {floor:.2f} s | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
