"""Times `gbkmv profile` on the same Parquet files as a plain folder, as a Delta table and as an Iceberg table.

    pip install deltalake 'pyiceberg[sql-sqlite,pyarrow]'
    python bench/lakehouse/compare.py build/gbkmv [ROWS] [FILES]

The fourth table is the Delta table with every tenth row deleted by deletion vectors.
"""

import json
import resource
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

import pyarrow.parquet as pq
from deltalake import convert_to_deltalake
from pyiceberg.catalog.sql import SqlCatalog
from pyroaring import BitMap

COLUMNS = """i AS id, (hash(i) % 100000)::BIGINT AS customer, (hash(i + 1) % 50)::INTEGER AS quantity,
    DATE '2020-01-01' + (hash(i + 2) % 2000)::INTEGER AS day, 'item ' || hash(i + 3) % 20000 AS item,
    hash(i + 4) % 100000 / 100 AS price, md5(i::VARCHAR) AS note, 'state ' || i % 7 AS state"""
RUNS = 5
LABELS = ["Parquet files", "Delta", "Iceberg", "Delta, every tenth row deleted"]


def delete_every_tenth_row(table: Path) -> None:
    """Commits a deletion vector for each file, which deltalake cannot do."""
    features = ["deletionVectors"]
    protocol = {"minReaderVersion": 3, "minWriterVersion": 7, "readerFeatures": features, "writerFeatures": features}
    actions: list[object] = [{"protocol": protocol}]
    for file in sorted(table.glob("*.parquet")):
        rows = BitMap(range(0, pq.read_metadata(file).num_rows, 10))
        data = struct.pack("<IQI", 1681511377, 1, 0) + rows.serialize()
        path = file.with_suffix(".bin")
        path.write_bytes(struct.pack(">BI", 1, len(data)) + data + struct.pack(">I", zlib.crc32(data)))
        vector = {"storageType": "p", "pathOrInlineDv": path.as_uri(), "offset": 1, "cardinality": len(rows)}
        added = {"path": file.name, "size": file.stat().st_size, "deletionVector": vector}
        actions += [{"remove": {"path": file.name}}, {"add": added}]
    (table / f"_delta_log/{1:020}.json").write_text("\n".join(map(json.dumps, actions)))


def make_tables(command: str, root: Path, rows: int, files: int) -> list[Path]:
    plain, delta, iceberg, thinned = tables = [root / name for name in ("parquet", "delta", "iceberg", "delta_deleted")]
    plain.mkdir()
    step = rows // files
    script = ";".join(
        f"COPY (SELECT {COLUMNS} FROM range({n * step}, {n * step + step}) t(i)) TO '{plain}/part-{n:05}.parquet'"
        for n in range(files)
    )
    subprocess.run([command, "sql"], input=script, text=True, check=True)
    for table in tables[1:]:
        shutil.copytree(plain, table)
    convert_to_deltalake(delta)
    convert_to_deltalake(thinned)
    delete_every_tenth_row(thinned)
    catalog = SqlCatalog("tables", uri="sqlite:///:memory:", warehouse=root.as_uri())
    catalog.create_namespace("lake")
    parts = sorted(iceberg.glob("*.parquet"))
    created = catalog.create_table("lake.t", pq.read_schema(parts[0]), location=iceberg.as_uri())
    created.add_files([part.as_uri() for part in parts])
    return tables


def measure(command: str, table: Path) -> tuple[float, float]:
    """Returns the seconds by the clock, and those of the CPU."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([command, "profile", table, "--quiet"], check=True, stdout=subprocess.DEVNULL)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    command = sys.argv[1]
    rows = int(sys.argv[2]) if len(sys.argv) > 2 else 8_000_000
    files = int(sys.argv[3]) if len(sys.argv) > 3 else 16
    with tempfile.TemporaryDirectory() as folder:
        tables = make_tables(command, Path(folder), rows, files)
        runs = [[measure(command, table) for table in tables] for _ in range(RUNS)]
    best = [[min(run[t][kind] for run in runs) for kind in (0, 1)] for t in range(len(tables))]
    print("| Table | Wall time | CPU time |\n|---|--:|--:|")
    for label, (wall, cpu) in zip(LABELS, best, strict=True):
        print(f"| {label} | {wall:.2f} s ({wall / best[0][0]:.2f}×) | {cpu:.2f} s ({cpu / best[0][1]:.2f}×) |")


if __name__ == "__main__":
    main()
