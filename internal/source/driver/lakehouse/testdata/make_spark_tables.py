"""Writes the Delta and Iceberg tables that only Spark can write, each beside Spark's own rows.

    pip install 'pyspark==4.1.*' pandas pyarrow
    for artifact in io.delta:delta-spark_4.1_2.13:4.4.1 io.delta:delta-storage:4.4.1 \\
        org.apache.iceberg:iceberg-spark-runtime-4.1_2.13:1.12.0
    do mvn dependency:copy -Dartifact=$artifact -DoutputDirectory=jars; done
    python make_spark_tables.py spark_tables.zip jars
"""

import shutil
import sys
import tempfile
from pathlib import Path

import pyarrow.parquet as pq
from py4j.java_gateway import JavaObject
from pyspark.sql import SparkSession

PEOPLE = "SELECT CAST(id AS INT) AS id, 'name ' || id AS name, 'r' || id % 2 AS region FROM range({}, {}, 1, 1)"
NESTED = """SELECT CAST(id AS INT) AS id, named_struct('city', 'c' || id, 'zip', id) AS address,
    array(named_struct('sku', id, 'n', 1)) AS items, map('k', named_struct('a', id, 'b', 2)) AS notes,
    timestamp'2024-01-31 12:30:15' AS seen, 'r' || id % 2 AS region FROM range(0, 6, 1, 1)"""
MERGE_ON_READ = "'write.delete.mode' = 'merge-on-read', 'write.update.mode' = 'merge-on-read'"

# Each table's statements, in which {t} stands for the table.
DELTA = {
    "delta_vectors": [
        f"""CREATE TABLE {{t}} USING delta PARTITIONED BY (region)
            TBLPROPERTIES ('delta.enableDeletionVectors' = true) AS {PEOPLE.format(0, 100)}""",
        "DELETE FROM {t} WHERE id % 10 = 0",
        "DELETE FROM {t} WHERE id BETWEEN 20 AND 50",
        "UPDATE {t} SET name = 'renamed' WHERE id = 7",
    ],
    # More deleted rows than the SQL spells out, in more than one of a bitmap's containers.
    "delta_many_deleted": [
        """CREATE TABLE {t} USING delta TBLPROPERTIES ('delta.enableDeletionVectors' = true)
            AS SELECT CAST(id % 100 AS INT) AS id FROM range(0, 70000, 1, 1)""",
        "DELETE FROM {t} WHERE id % 7 = 0",
    ],
    "delta_widened": [
        f"CREATE TABLE {{t}} USING delta TBLPROPERTIES ('delta.enableTypeWidening' = true) AS {PEOPLE.format(0, 5)}",
        "ALTER TABLE {t} ALTER COLUMN id TYPE BIGINT",
        "INSERT INTO {t} VALUES (1099511627776, 'large', 'r0')",
    ],
    "delta_checkpoint_parts": [
        "SET spark.databricks.delta.checkpoint.partSize = 2",
        f"""CREATE TABLE {{t}} USING delta PARTITIONED BY (region)
            TBLPROPERTIES ('delta.checkpointInterval' = 2, 'delta.enableDeletionVectors' = true)
            AS {PEOPLE.format(0, 20)}""",
        "DELETE FROM {t} WHERE id < 3",
        f"INSERT INTO {{t}} {PEOPLE.format(20, 24)}",
        "DELETE FROM {t} WHERE id = 8",
    ],
    **{
        f"delta_checkpoint_v2_{kind}": [
            f"SET spark.databricks.delta.checkpointV2.topLevelFileFormat = {kind}",
            f"""CREATE TABLE {{t}} USING delta
                TBLPROPERTIES ('delta.checkpointInterval' = 1, 'delta.checkpointPolicy' = 'v2')
                AS {PEOPLE.format(0, 10)}""",
            f"INSERT INTO {{t}} {PEOPLE.format(10, 14)}",
        ]
        for kind in ("json", "parquet")
    },
    **{
        f"delta_mapped_by_{mode}": [
            f"""CREATE TABLE {{t}} USING delta PARTITIONED BY (region)
                TBLPROPERTIES ('delta.columnMapping.mode' = '{mode}') AS {NESTED}""",
            "ALTER TABLE {t} RENAME COLUMN id TO `the key`",
            "ALTER TABLE {t} RENAME COLUMN region TO area",
            "ALTER TABLE {t} RENAME COLUMN address.city TO town",
            "ALTER TABLE {t} DROP COLUMN address.zip",
            "ALTER TABLE {t} ADD COLUMN address.zip BIGINT",
            "ALTER TABLE {t} ADD COLUMN id INT",
            "INSERT INTO {t} (`the key`, id, area) VALUES (9, 99, 'r0')",
        ]
        for mode in ("name", "id")
    },
    # Column mapping that was turned on later: the old files have the old names, and no ids.
    "delta_mapped_later": [
        f"CREATE TABLE {{t}} USING delta AS {PEOPLE.format(0, 5)}",
        "ALTER TABLE {t} SET TBLPROPERTIES ('delta.columnMapping.mode' = 'name')",
        "ALTER TABLE {t} RENAME COLUMN name TO title",
    ],
}
ICEBERG = {
    **{
        f"iceberg_deletes_v{version}": [
            f"""CREATE TABLE {{t}} USING iceberg PARTITIONED BY (region)
                TBLPROPERTIES ('format-version' = {version}, {MERGE_ON_READ}) AS {PEOPLE.format(0, 100)}""",
            "DELETE FROM {t} WHERE id % 10 = 0",
            "DELETE FROM {t} WHERE id BETWEEN 20 AND 50",
            "UPDATE {t} SET name = 'renamed' WHERE id = 7",
        ]
        for version in (2, 3)
    },
    "iceberg_compacted": [
        f"""CREATE TABLE {{t}} USING iceberg
            TBLPROPERTIES ('write.metadata.compression-codec' = 'gzip', {MERGE_ON_READ}) AS {PEOPLE.format(0, 20)}""",
        f"INSERT INTO {{t}} {PEOPLE.format(20, 30)}",
        "DELETE FROM {t} WHERE id % 10 = 0",
        "CALL ice.system.rewrite_data_files(table => '{t}', options => map('rewrite-all', 'true'))",
        "DELETE FROM {t} WHERE id = 3",
    ],
    "iceberg_nested": [
        f"CREATE TABLE {{t}} USING iceberg AS {NESTED}",
        "ALTER TABLE {t} RENAME COLUMN items.element.sku TO product",
        "ALTER TABLE {t} DROP COLUMN notes.value.a",
        "ALTER TABLE {t} ADD COLUMN notes.value.a BIGINT",
    ],
}


def java_list(spark: SparkSession, items: list[str]) -> JavaObject:
    return spark._jvm.java.util.ArrayList(items)  # type: ignore[union-attr]


def delete_equal(spark: SparkSession, table: JavaObject, column: str, values: list[object], region: str | None) -> None:
    """Commits an equality delete file, as Flink does. Spark reads these, but its SQL does not write them."""
    iceberg = spark._jvm.org.apache.iceberg  # type: ignore[union-attr]
    table.refresh()
    schema = table.schema().select(java_list(spark, [column]))
    ids = spark.sparkContext._gateway.new_array(spark._jvm.int, 1)  # type: ignore[union-attr]
    ids[0] = table.schema().findField(column).fieldId()
    partition = None
    if region:
        partition = iceberg.data.GenericRecord.create(table.spec().partitionType())
        partition.setField("region", region)
    factory = getattr(iceberg.data, "GenericFileWriterFactory$Builder")(table)
    factory = factory.equalityFieldIds(ids).equalityDeleteRowSchema(schema).build()
    file = table.io().newOutputFile(f"{table.location()}/data/equal-{table.currentSnapshot().sequenceNumber()}.parquet")
    file = iceberg.encryption.EncryptedFiles.plainAsEncryptedOutput(file)
    writer = factory.newEqualityDeleteWriter(file, table.spec(), partition)
    for value in values:
        record = iceberg.data.GenericRecord.create(schema)
        record.setField(column, value)
        writer.write(record)
    writer.close()
    table.newRowDelta().addDeletes(writer.toDeleteFile()).commit()


def tables_through_java(spark: SparkSession, root: Path) -> list[str]:
    iceberg = spark._jvm.org.apache.iceberg  # type: ignore[union-attr]

    def load(name: str) -> JavaObject:
        return iceberg.spark.Spark3Util.loadIcebergTable(spark._jsparkSession, f"ice.{name}")

    name = "iceberg_equality"
    spark.sql(f"CREATE TABLE ice.{name} USING iceberg PARTITIONED BY (region) AS {PEOPLE.format(0, 20)}")
    spark.sql(f"INSERT INTO ice.{name} VALUES (50, NULL, 'r0')")
    delete_equal(spark, load(name), "id", [2, 3, 4], "r0")  # 3 is in the other partition, and stays
    spark.sql(f"INSERT INTO ice.{name} VALUES (2, 'again', 'r0')")  # later than the delete, so it stays
    load(name).updateSpec().removeField("region").commit()
    delete_equal(spark, load(name), "name", ["name 5", "name 6", None], None)
    spark.sql(f"ALTER TABLE ice.{name} RENAME COLUMN id TO key")

    name = "iceberg_default"
    spark.sql(f"CREATE TABLE ice.{name} USING iceberg TBLPROPERTIES ('format-version' = 3) AS {PEOPLE.format(0, 4)}")
    load(name).updateSchema().addColumn(
        "tier", iceberg.types.Types.StringType.get(), iceberg.expressions.Literal.of("it's basic")
    ).commit()
    spark.sql(f"REFRESH TABLE ice.{name}")
    spark.sql(f"INSERT INTO ice.{name} VALUES (9, 'late', 'r1', NULL)")

    # Hive's files, which leave their partition's values to the manifest.
    name = "iceberg_migrated"
    rows = f"SELECT *, date'2024-01-31' + id % 2 AS day, id % 2 AS shard FROM ({PEOPLE.format(0, 6)})"
    spark.sql(f"CREATE TABLE ice.{name} USING iceberg PARTITIONED BY (region, day, shard) AS {rows} LIMIT 0")
    spark.sql(rows).write.partitionBy("region", "day", "shard").parquet(str(root / name / "hive"))
    spark.sql(f"CALL ice.system.add_files(table => 'ice.{name}', source_table => '`parquet`.`{root / name}/hive`')")
    return ["iceberg_equality", "iceberg_default", "iceberg_migrated"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as scratch:
        root = Path(folder)
        settings = {
            "spark.driver.extraClassPath": f"{Path(sys.argv[2]).resolve()}/*",
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.warehouse.dir": scratch,
            "spark.sql.session.timeZone": "UTC",
            "spark.sql.shuffle.partitions": "1",
            "spark.databricks.delta.snapshotPartitions": "1",
            "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension,"
            "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
            "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
            "spark.sql.catalog.ice": "org.apache.iceberg.spark.SparkCatalog",
            "spark.sql.catalog.ice.type": "hadoop",
            "spark.sql.catalog.ice.warehouse": folder,
            "spark.sql.catalog.ice.cache-enabled": "false",
        }
        spark = SparkSession.builder.master("local[1]").config(map=dict(settings)).getOrCreate()
        tables = {name: f"ice.{name}" for name in tables_through_java(spark, root)}
        for name, statements in (DELTA | ICEBERG).items():
            tables[name] = f"delta.`{root / name}`" if name in DELTA else f"ice.{name}"
            for statement in statements:
                spark.sql(statement.replace("{t}", tables[name])).collect()
        for name, table in tables.items():
            pq.write_table(spark.sql(f"FROM {table}").toArrow(), root / f"{name}.rows.parquet")
        spark.stop()
        for checksum in root.rglob("*.crc"):
            checksum.unlink()
        shutil.make_archive(sys.argv[1].removesuffix(".zip"), "zip", root)


if __name__ == "__main__":
    main()
