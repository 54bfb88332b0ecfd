"""gbkmv.spark on a real cluster of two executor processes, against DuckDB on one machine."""

import os
import sys

import duckdb
import pytest
from conftest import ends, export, need_command, need_module

import gbkmv

TABLES = """
CREATE TABLE parent AS
    SELECT i AS id, 'k' || i AS code, (i - 500.25)::DECIMAL(12, 2) AS "a.b `c`", DATE '1999-12-25' + i::INT AS day,
           TIMESTAMPTZ '2020-01-01 00:00:00+00' + to_seconds(i) AS moment, i % 2 = 0 AS flag,
           CASE WHEN i = 7 THEN 'NaN'::DOUBLE ELSE 1.5 * i + 0.1 END AS ratio, encode('é' || i) AS bytes,
           NULL::INTEGER AS nothing
    FROM range(20000) t(i);
CREATE TABLE child AS
    SELECT (i * 3 % 15000)::VARCHAR AS id_as_text, CASE WHEN i % 9 > 0 THEN 'k' || i % 3 END AS tiny,
           'k' || i + 11001 AS one_orphan, (i + 11400)::DOUBLE AS mostly, lpad((i % 4)::VARCHAR, 3, '0') AS padded,
           {'codes': ['k' || i % 50, 'k19999'], 'n': (i % 5)::INTEGER} AS nested
    FROM range(9000) t(i);
"""


@pytest.fixture(scope="module")
def spark():
    need_module("pyspark")
    need_command("java")
    import pyspark

    brief = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"  # short runs repay neither the slower compiler nor GC threads
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": False,
        "spark.master.rest.enabled": False,
        # Work waits until both executors are up, and then goes to whichever is free.
        "spark.cores.max": 2,
        "spark.scheduler.minRegisteredResourcesRatio": 1.0,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
        "spark.locality.wait": 0,
        "spark.sql.shuffle.partitions": 3,
        "spark.sql.execution.arrow.maxRecordsPerBatch": 1000,
        "spark.executor.extraJavaOptions": brief,
        "spark.driver.extraJavaOptions": brief,
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_HOME", os.path.dirname(pyspark.__file__))  # noqa: PTH120
        with pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate() as s:
            yield s


@pytest.fixture(scope="module")
def gs(spark):
    import gbkmv.spark

    return gbkmv.spark


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return export(TABLES, tmp_path_factory.mktemp("tables"))


def failing_once(frame, marks):
    """The first attempt at one partition dies after passing on some rows. Each attempt leaves its executor's mark."""

    def pass_on(batches):
        from pyspark import TaskContext

        task = TaskContext.get()
        (marks / f"{task.attemptNumber()}-{os.getppid()}").touch()
        for batch in batches:
            yield batch
            if task.partitionId() == 1 and task.attemptNumber() == 0:
                raise RuntimeError("this attempt is meant to fail")

    plain = frame.toDF(*(f"c{i}" for i in range(len(frame.columns))))  # mapInArrow cannot take every name
    return plain.mapInArrow(pass_on, plain.schema).toDF(*frame.columns)


def test_profiles_are_those_of_one_machine_even_after_a_retry(spark, gs, folder, tmp_path):
    path = str(folder / "parent.parquet")
    got = gs.profile(failing_once(spark.read.parquet(path).repartition(5), tmp_path), k=512)
    want = gbkmv.connect().sql(
        "SELECT unnest(gbkmv_profile(t, 512), max_depth := 2) FROM read_parquet(?) t", params=[path]
    )
    assert got.columns == want.columns
    assert [tuple(row) for row in got.collect()] == want.fetchall()

    attempts, executors = zip(*(mark.name.split("-") for mark in tmp_path.iterdir()), strict=True)
    assert "1" in attempts
    assert len(set(executors)) == 2


def test_an_empty_frame_keeps_its_columns(spark, gs):
    frame = spark.createDataFrame([], "a int, m map<string, date>, v void").selectExpr("*", "make_interval(a) i")
    got = [(row.column_name, row.row_count, row.distinct_count) for row in gs.profile(frame).collect()]
    assert got == [(name, 0, 0) for name in ("a", "m.key", "m.value", "v", "i")]
    assert gs.inclusions({"empty": frame}).collect() == []


@pytest.mark.parametrize("threshold", [1, 0.9])
def test_inclusions_are_those_of_one_machine(spark, gs, folder, threshold):
    tables = {path.stem: spark.read.parquet(str(path)).repartition(2) for path in folder.iterdir()}
    got = gs.inclusions(tables, threshold, k=256).collect()
    want = gbkmv.inclusions(folder, threshold).fetchall()
    assert sorted(map(tuple, got)) == sorted(want)

    pairs = ends(got)
    assert ("child", "tiny", "parent", "code") in pairs  # the sketches alone have no evidence on it
    assert ("child", "id_as_text", "parent", "id") in pairs
    assert ("child", "padded", "parent", "id") not in pairs  # though Spark's own = takes '001' for 1
    assert (("child", "one_orphan", "parent", "code") in pairs) == (threshold < 1)


# The lines are larger than a sample. There are orphans, a marker, a composite key, a spelling, and an id in JSON.
# The payments are so many that two of their columns are idle, and their first sample goes by one of those.
SHOP = """
CREATE TABLE customers AS SELECT 'C' || 7 * i AS code, i AS number FROM range(5000) t(i);
CREATE TABLE orders AS
    SELECT 3 * i AS id, 'c' || 7 * (i * 13 % 5010) AS customer_code, '{"customer_number": ' || i % 4000 || '}' AS extra
    FROM range(12000) t(i);
CREATE TABLE lines AS
    SELECT i % 50 AS quantity, 3 * (i // 3) AS order_id, i % 3 AS line_no,
           i * 7919 % 900001 AS sparse, {'tags': [i % 7]} AS nested
    FROM range(36000) t(i);
CREATE TABLE shipments AS
    SELECT i AS id, if(i % 999 = 0, -1, 3 * (i // 2)) AS order_id, i % 3 AS line_no FROM range(9000) t(i);
CREATE TABLE payments AS
    SELECT 3 * (i % 3000) AS order_id, i / 8 + 0.01 AS amount, i AS id,
           'paid at the ' || translate(i::VARCHAR, '0123456789', 'abcdefghij') || ' counter' AS comment
    FROM range(132000) t(i);
"""


def test_keys_are_those_of_one_machine_even_after_a_retry(spark, gs, tmp_path):
    (marks := tmp_path / "marks").mkdir()
    files = {path.stem: str(path) for path in sorted(export(SHOP, tmp_path).glob("*.parquet"))}
    tables = {name: spark.read.parquet(path) for name, path in files.items()}
    tables["lines"] = failing_once(tables["lines"].repartition(2), marks)
    got = gs.foreign_keys(tables, runners_up=True)
    con = gbkmv.connect()
    local = {name: con.read_parquet(path).to_arrow_table() for name, path in files.items()}
    want = gbkmv.foreign_keys(local, runners_up=True)
    assert got.columns == want.columns
    rows = got.collect()
    assert [tuple(row) for row in rows] == want.fetchall()
    chosen = {(row.from_table, *row.from_columns): row for row in rows if row.is_chosen}
    assert chosen["orders", "customer_code"].orphan_rows > 0
    assert chosen["payments", "order_id"].to_table == "orders"
    assert {("orders", "extra.customer_number"), ("shipments", "order_id", "line_no")} <= chosen.keys()
    assert any(mark.name.startswith("1-") for mark in marks.iterdir())


def test_a_table_that_changes_is_refused(spark, gs, tmp_path):
    def grow(batches):
        for batch in batches:
            yield batch.slice(0 if (tmp_path / "read").exists() else 1)
        (tmp_path / "read").touch()

    pairs = spark.range(0, 40_000, 1, 1).selectExpr("concat('k', id) AS a", "concat('k', id % 30000) AS b")
    with pytest.raises(gbkmv.Error, match="changed while it was being read"):
        gs.inclusions({"t": pairs.mapInArrow(grow, pairs.schema)})


def test_estimates_have_bounds(spark, gs):
    tables = {"a": spark.range(0, 10_000, 1, 1), "b": spark.range(2_000, 50_000, 1, 1)}
    tables = {name: numbers.selectExpr("id * 1000003") for name, numbers in tables.items()}  # too sparse for a bitmap
    [row] = gs.inclusions(tables, 0.5, estimate=True).collect()
    assert (row.from_table, row.is_exact) == ("a", False)
    assert 0.7 < row.lower < 0.8 < row.upper < 0.9


def test_bad_arguments_fail_on_the_driver(spark, gs):
    with pytest.raises(duckdb.Error, match="k must"):
        gs.profile(spark.range(1), k=0)
    with pytest.raises(ValueError, match="threshold"):
        gs.inclusions({"a": spark.range(1)}, 95)
    with pytest.raises(TypeError, match="Spark DataFrame"):
        gs.inclusions({"a": [1, 2]})
    with pytest.raises(ValueError, match="no tables"):
        gs.foreign_keys({})
    with pytest.raises(gbkmv.Error, match="absent"):
        gs.tables({"a": spark.range(1)}, keys="absent.csv")


# Record r holds a run of numbers, so that many records overlap, and ten numbers that most records have.
RECORDS = """
CREATE TABLE records AS
    SELECT i AS id, range(i * 7, i * 7 + 20 + i * 31 % 400) || range(-(i % 11), 0) AS items FROM range(1500) t(i)
"""
QUERY = list(range(700, 900))


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return str(export(RECORDS, tmp_path_factory.mktemp("records")) / "records.parquet")


def test_shards_are_searched_as_one_index_even_after_a_retry(spark, gs, records, tmp_path):
    (marks := tmp_path / "marks").mkdir()
    pairs = failing_once(spark.read.parquet(records).repartition(2), marks).selectExpr("id", "explode(items) AS item")
    shards = gs.build_index(pairs, tmp_path / "index", key="id", elements="item", budget=0.1, shards=3)
    assert any(mark.name.startswith("1-") for mark in marks.iterdir())
    assert sorted((tmp_path / "index").iterdir()) == [*shards, tmp_path / "index/plan.pilot"]

    con = gbkmv.connect()
    whole, merged = tmp_path / "whole.gbkmv", tmp_path / "again.gbkmv"
    con.execute(f"COPY (FROM '{records}') TO '{whole}' (BUDGET 0.1)")
    assert (tmp_path / "index/plan.pilot").read_bytes() == whole.read_bytes()
    keys = spark.read.parquet(records).selectExpr("id").where("pmod(hash(id), 3) = 1").toArrow()
    con.register("keys", keys)
    con.execute(f"COPY (FROM '{records}' SEMI JOIN keys USING (id)) TO '{merged}' (PLAN '{whole}')")
    assert shards[1].read_bytes() == merged.read_bytes()

    want = con.execute("FROM gbkmv_contains(?, ?, threshold := 0.6)", [str(whole), QUERY]).fetchall()
    assert len(want) > 5
    assert [tuple(row) for row in gs.search(spark, tmp_path / "index", QUERY, 0.6).collect()] == want
    assert [tuple(row) for row in gs.search(spark, tmp_path / "index", QUERY, 0.6, top=4).collect()] == want[:4]

    shards[1].unlink()
    with pytest.raises(FileNotFoundError, match="one whole index"):
        gs.search(spark, tmp_path / "index", QUERY)
    with pytest.raises(FileExistsError):
        gs.build_index(pairs, tmp_path / "index", key="id", elements="item")


def test_an_exact_index_with_an_empty_shard_agrees_with_plain_sql(spark, gs, records, tmp_path):
    few = spark.read.parquet(records).where("id IN (12, 13, 25)")
    gs.build_index(few, tmp_path, key="id", elements="items", budget="exact", shards=4)
    got = gs.search_all(few, tmp_path, 0.5, key="id", elements="items").collect()
    want = duckdb.sql(
        f"""WITH few AS (FROM '{records}' WHERE id IN (12, 13, 25))
            SELECT q.id, r.id, len(list_intersect(q.items, r.items)) / len(q.items) AS share
            FROM few q, few r WHERE share >= 0.5"""
    ).fetchall()
    assert len(want) > 3
    assert sorted((row.query, row.key, row.containment) for row in got) == sorted(want)
    best = gs.search_all(few, tmp_path, key="id", elements="items", top=1).collect()
    firsts = [
        min((row for row in want if row[0] == query), key=lambda row: (-row[2], row[1])) for query in (12, 13, 25)
    ]
    assert sorted((row.query, row.key, row.containment) for row in best) == firsts


def test_a_failed_build_leaves_no_shards(spark, gs, records, tmp_path):
    with pytest.raises(duckdb.Error, match="budget"):
        gs.build_index(spark.read.parquet(records), tmp_path, key="id", elements="items", budget="plenty")
    assert list(tmp_path.iterdir()) == []
