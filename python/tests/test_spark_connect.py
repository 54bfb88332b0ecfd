"""gbkmv.spark through a local Spark Connect server, where results without rows are the hard case."""

import sys

from conftest import need_command, need_module, run

# A process can have only one kind of session, and test_spark.py has a classic one.
SCRIPT = """
import os, pathlib, socket, sys
os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
from pyspark.sql import SparkSession
from pyspark.sql.connect.client import DefaultChannelBuilder
import gbkmv.spark

with socket.socket() as free:
    free.bind(("127.0.0.1", 0))
    port = free.getsockname()[1]
DefaultChannelBuilder.default_port = staticmethod(lambda: port)  # a local session's client takes no port
spark = (
    SparkSession.builder.remote("local[2,2]")
    .config("spark.connect.grpc.binding.address", "127.0.0.1").config("spark.connect.grpc.binding.port", port)
    .config("spark.ui.enabled", False).config("spark.sql.shuffle.partitions", 1)
    .config("spark.sql.warehouse.dir", sys.argv[1] + "-tables")
    .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC").getOrCreate()
)
assert "connect" in type(spark).__module__
sets = spark.range(3, numPartitions=1).selectExpr("id AS key", "array(id, id + 1) AS elements")
gbkmv.spark.build_index(sets, sys.argv[1])
print([row.key for row in gbkmv.spark.search(spark, sys.argv[1], [1], 1).collect()])
print(sorted((row.query, row.key) for row in gbkmv.spark.search_all(sets, sys.argv[1], 1).collect()))
for columns in (["id AS a", "id + 100 AS b"], ["id AS a", "id % 20 AS b"]):
    found = gbkmv.spark.inclusions({"t": spark.range(40, numPartitions=1).selectExpr(*columns)}, k=8)
    print(found.columns[:2], [(row.from_columns, row.from_distinct) for row in found.collect()])
spark.range(10, 60, numPartitions=1).write.saveAsTable("users")
print([(row.table_name, row.grain) for row in gbkmv.spark.tables("default").collect()])
mark = pathlib.Path(sys.argv[1] + "-failed")
def fail_once(batches):
    yield from batches
    if not mark.exists():
        mark.touch()
        raise RuntimeError("this attempt is meant to fail")
posts = spark.range(200, numPartitions=1).selectExpr("id", "10 + id * 7 % 45 AS user_id")
found = gbkmv.spark.foreign_keys({"users": spark.table("users"), "posts": posts.mapInArrow(fail_once, posts.schema)})
print(mark.exists(), [(row.from_columns, row.to_table, row.from_rows) for row in found.collect()])
spark.stop()
"""


def test_every_function_works_on_spark_connect(tmp_path):
    for module in ("pyspark", "grpc", "grpc_status", "zstandard"):
        need_module(module)
    need_command("java")
    assert run(sys.executable, "-c", SCRIPT, tmp_path / "index").splitlines()[-6:] == [
        "[0, 1]",
        "[(0, 0), (1, 1), (2, 2)]",
        "['from_table', 'from_columns'] []",
        "['from_table', 'from_columns'] [(['b'], 20)]",
        "[('users', ['id'])]",
        "True [(['user_id'], 'users', 200)]",
    ]
