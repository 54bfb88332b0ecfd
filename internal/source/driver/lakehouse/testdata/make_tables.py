"""Writes the Delta and Iceberg tables that deltalake and pyiceberg can write, each beside that library's own rows.

    pip install deltalake 'pyiceberg[sql-sqlite,pyarrow,pyiceberg-core]'
    python make_tables.py tables.zip [SEED]

With a seed, it writes tables with a random history in place of the fixed ones.
"""

import datetime
import decimal
import random
import shutil
import sys
import tempfile
import uuid
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake
from pyiceberg.catalog import Catalog
from pyiceberg.catalog.sql import SqlCatalog
from pyiceberg.table import Table
from pyiceberg.transforms import BucketTransform
from pyiceberg.types import DoubleType, LongType, StringType

REGIONS = ["north", "a b/c=d%", "it's [*]", "顧客", None]


def people(start: int, stop: int) -> pa.Table:
    ids = range(start, stop)
    return pa.table(
        {
            "id": pa.array(ids, pa.int32()),
            "name": pa.array([f"name {i}" for i in ids], pa.string()),
            "region": pa.array([REGIONS[i % len(REGIONS)] for i in ids], pa.string()),
        }
    )


def every_type() -> pa.Table:
    moment = datetime.datetime(2024, 1, 31, 12, 30, 15, 123456)
    return pa.table(
        {
            "id": [1, 2, 3],
            "flag": [True, False, None],
            "small": pa.array([-7, 8, None], pa.int32()),
            "day": [moment.date(), datetime.date(1969, 12, 31), None],
            "instant": pa.array([moment, moment, None], pa.timestamp("us", "UTC")),
            "local": pa.array([moment, moment, None], pa.timestamp("us")),
            "price": pa.array([decimal.Decimal("1.50"), decimal.Decimal("20.25"), None], pa.decimal128(9, 2)),
            "ratio": [0.5, -1e-3, None],
            "raw": [b"\x00\xff", b"abc", None],
            "address": [{"city": "x", "zip": 1}, None, {"city": None, "zip": 3}],
            "tags": [["a", "b"], [], None],
            "counts": pa.array([[("k", 1)], [], None], pa.map_(pa.string(), pa.int64())),
        }
    )


def keep_delta_rows(path: Path) -> None:
    rows = QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all()
    pq.write_table(pa.table(rows), f"{path}.rows.parquet")


def keep_iceberg_rows(root: Path, table: Table) -> None:
    pq.write_table(table.scan().to_arrow(), root / f"{table.name()[-1]}.rows.parquet")


def new_iceberg(catalog: Catalog, root: Path, name: str, schema: pa.Schema, version: int = 2) -> Table:
    properties = {"format-version": str(version)}
    return catalog.create_table(("lake", name), schema, location=(root / name).as_uri(), properties=properties)


def delta_tables(root: Path) -> None:
    path = root / "delta_history"
    write_deltalake(path, people(0, 40), configuration={"delta.enableChangeDataFeed": "true"})
    write_deltalake(path, people(40, 60), mode="append")
    DeltaTable(path).delete("id % 10 = 0")
    DeltaTable(path).update({"name": "'renamed'"}, predicate="id < 5")
    DeltaTable(path).optimize.compact()
    write_deltalake(path, people(60, 70).append_column("age", pa.array(range(10))), mode="append", schema_mode="merge")
    keep_delta_rows(path)

    path = root / "delta_checkpoint"
    write_deltalake(
        path, people(0, 20), partition_by="region", configuration={"delta.logRetentionDuration": "interval 0 seconds"}
    )
    DeltaTable(path).delete("id < 3")
    DeltaTable(path).create_checkpoint()
    DeltaTable(path).cleanup_metadata()
    DeltaTable(path).delete("id = 6")
    write_deltalake(path, people(20, 22), mode="append")
    keep_delta_rows(path)

    path = root / "delta_replaced"
    write_deltalake(path, people(0, 10))
    write_deltalake(path, pa.table({"id": ["a", "b"]}), mode="overwrite", schema_mode="overwrite")
    keep_delta_rows(path)

    path = root / "delta_types"
    write_deltalake(path, every_type(), partition_by=["flag", "small", "day", "instant", "local", "price"])
    keep_delta_rows(path)

    path = root / "delta_empty"
    write_deltalake(path, every_type())
    DeltaTable(path).delete()
    keep_delta_rows(path)


def iceberg_tables(catalog: Catalog, root: Path) -> None:
    for version in (1, 2):
        table = new_iceberg(catalog, root, f"iceberg_history_v{version}", people(0, 0).schema, version)
        table.append(people(0, 30))
        table.update_spec().add_identity("region").add_field("id", BucketTransform(2), "bucket").commit()
        table.append(people(30, 40))
        table.delete("id < 5")
        table.overwrite(people(7, 8).set_column(1, "name", pa.array(["renamed"])), overwrite_filter="id = 7")
        keep_iceberg_rows(root, table)

    # A column that is dropped and added again under its name is another column, with none of the old values.
    table = new_iceberg(catalog, root, "iceberg_evolved", every_type().schema)
    table.append(every_type())
    table.update_schema().delete_column("ratio").rename_column("address.city", "town").rename_column(
        "id", "key"
    ).commit()
    with table.update_schema() as update:
        update.add_column("ratio", DoubleType()).add_column(("address", "street"), StringType())
        update.update_column("small", LongType()).move_first("tags")
    table.append(pa.table({"key": [4], "ratio": [2.5], "small": [1 << 40]}))
    keep_iceberg_rows(root, table)

    # Files that were written without field ids, and then added as they are.
    table = new_iceberg(catalog, root, "iceberg_added_files", people(0, 0).schema)
    pq.write_table(people(0, 10), root / "iceberg_added_files/old.parquet")
    table.add_files([(root / "iceberg_added_files/old.parquet").as_uri()])
    table.update_schema().rename_column("name", "title").commit()
    keep_iceberg_rows(root, table)

    table = new_iceberg(catalog, root, "iceberg_rolled_back", people(0, 0).schema)
    table.append(people(0, 10))
    first = table.snapshots()[0].snapshot_id
    table.append(people(10, 20))
    table.manage_snapshots().rollback_to_snapshot(first).commit()
    keep_iceberg_rows(root, table)

    rows = pa.table({"id": pa.array([uuid.UUID(int=7).bytes], pa.uuid()), "at": [datetime.time(1, 2, 3)]})
    table = new_iceberg(catalog, root, "iceberg_uuid", rows.schema)
    table.append(rows)
    keep_iceberg_rows(root, table)

    keep_iceberg_rows(root, new_iceberg(catalog, root, "iceberg_empty", every_type().schema))


def random_tables(catalog: Catalog, root: Path, pick: random.Random) -> None:
    """Gives a Delta table and an Iceberg table the same random appends, deletes, updates and new columns."""
    path = root / "delta_random"
    write_deltalake(path, people(0, 50), partition_by=pick.choice([None, "region"]))
    table = new_iceberg(catalog, root, "iceberg_random", people(0, 0).schema)
    table.append(people(0, 50))
    for step in range(1, 13):
        low = pick.randrange(50 * step)
        some = f"id >= {low} AND id < {low + pick.randrange(1, 40)}"
        rows = people(50 * step, 50 * step + 50)
        match pick.choice(["append", "append", "delete", "update", "widen", "tidy"]):
            case "append":
                write_deltalake(path, rows, mode="append", schema_mode="merge")
                table.append(rows)
            case "delete":
                DeltaTable(path).delete(some)
                table.delete(some)
            case "update":
                DeltaTable(path).update({"name": "'new'"}, predicate=some)
                table.overwrite(people(low, low + 1), overwrite_filter=some)
            case "widen":
                rows = rows.append_column(f"extra{step}", pa.array(range(50)))
                write_deltalake(path, rows, mode="append", schema_mode="merge")
                table.update_schema().union_by_name(rows.schema).commit()
                table.append(rows)
            case "tidy":
                DeltaTable(path).optimize.compact()
                DeltaTable(path).create_checkpoint()
                table.overwrite(table.scan().to_arrow())
    keep_delta_rows(path)
    keep_iceberg_rows(root, table)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        catalog = SqlCatalog("tables", uri="sqlite:///:memory:", warehouse=root.as_uri())
        catalog.create_namespace("lake")
        if len(sys.argv) > 2:
            random_tables(catalog, root, random.Random(sys.argv[2]))
        else:
            delta_tables(root)
            iceberg_tables(catalog, root)
        shutil.make_archive(sys.argv[1].removesuffix(".zip"), "zip", root)


if __name__ == "__main__":
    main()
