"""The real dbt runs what `gbkmv fks --format dbt` writes. Set GBKMV_DBT to a dbt that has the DuckDB adapter."""

import json
import os
import shutil
import subprocess

import duckdb
import pytest
from conftest import SHOP, export, run

# A composite key, a key with orphans, and a parent with a repeated row.
MORE = """
CREATE TABLE shelf AS SELECT 'R' || i % 8 AS region_code, 100 + i // 8 AS shelf_no FROM range(160) t(i);
CREATE TABLE stock AS
    SELECT 900000 + i AS stock_id, 'R' || i * 3 % 8 AS region_code, 100 + i % 19 AS shelf_no FROM range(700) t(i);
UPDATE orders SET customer_id = 5 WHERE order_id < 50003;
INSERT INTO customer SELECT * FROM customer WHERE customer_id = 1007;
"""


@pytest.fixture
def dbt(command, tmp_path):
    """Runs the tests that gbkmv wrote for a source at the first call, and returns the status of each."""
    program = os.environ.get("GBKMV_DBT") or shutil.which("dbt") or pytest.skip("needs dbt-core and dbt-duckdb")
    project = tmp_path / "project"
    (project / "models").mkdir(parents=True)
    (project / "dbt_project.yml").write_text("name: keys\nprofile: keys\nflags: {send_anonymous_usage_stats: false}\n")

    def test(source, database=":memory:"):
        sources = project / "models/sources.yml"
        if not sources.exists():
            run(command, "fks", source, "-o", sources)
        profile = {"keys": {"target": "t", "outputs": {"t": {"type": "duckdb", "path": str(database)}}}}
        (project / "profiles.yml").write_text(json.dumps(profile))
        environment = os.environ | {"DO_NOT_TRACK": "1"}
        done = subprocess.run([program, "test"], cwd=project, env=environment, capture_output=True, text=True)
        assert done.returncode in (0, 1) and "deprecat" not in done.stdout.lower(), done.stdout + done.stderr
        results = json.loads((project / "target/run_results.json").read_text())["results"]
        assert {result["status"] for result in results} <= {"pass", "fail"}, done.stdout
        return {result["unique_id"]: result["status"] for result in results}, sources.read_text()

    return test


def failed(statuses):
    return sorted(name.split(".")[2] for name, status in statuses.items() if status != "pass")


def test_a_database_passes_until_parents_go(dbt, tmp_path):
    database = tmp_path / "shop.duckdb"
    with duckdb.connect(database) as con:
        con.execute(SHOP + MORE)
        con.execute('CREATE SCHEMA "Sales 1"; CREATE TABLE "Sales 1"."order" AS FROM orders; DROP TABLE orders')
    statuses, written = dbt(database, database)
    assert failed(statuses) == []
    assert written.count("schema: ") == 4 and "Not tested" not in written  # two sources, each with its quoting

    with duckdb.connect(database) as con:
        con.execute("DELETE FROM customer WHERE customer_id = 1014")
        con.execute("DELETE FROM shelf WHERE region_code = 'R0' AND shelf_no = 100")
        con.execute("INSERT INTO customer SELECT * FROM customer WHERE customer_id = 1021")
    broken = failed(dbt(database, database)[0])
    wanted = ["source_relationships_Sales_1_order", "source_relationships_main_stock", "source_unique_main_customer"]
    assert len(broken) == 3 and all(map(str.startswith, broken, wanted)), broken


def test_dirty_files_with_awkward_names_pass_until_a_parent_goes(dbt, tmp_path):
    folder = tmp_path / "{{ it's }} {% raw"
    folder.mkdir()
    dirt = """
        CREATE OR REPLACE TABLE orders AS SELECT * REPLACE ('CUST-' || customer_id AS customer_id) FROM orders;
        CREATE TABLE tour AS SELECT 70000 + i AS tour_id, ['R' || i % 8, 'R1'] AS region_codes FROM range(90) t(i);
        ALTER TABLE shelf RENAME shelf_no TO "shelf ""{{no}}"" no";
        ALTER TABLE stock RENAME shelf_no TO "shelf ""{{no}}"" no";
        ALTER TABLE stock RENAME TO "stock: {{ 1 }} é";
    """
    export(SHOP + MORE + dirt, folder)
    statuses, written = dbt(folder)
    assert failed(statuses) == []
    assert "# Not tested: tour.region_codes -> region.region_code, since a cell holds several references" in written

    export(SHOP + MORE + dirt + "DELETE FROM customer WHERE customer_id = 1014", folder)
    (broken,) = failed(dbt(folder)[0])
    assert broken.startswith("source_relationships_main_orders")
