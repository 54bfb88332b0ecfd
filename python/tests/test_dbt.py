"""The real dbt runs what `gbkmv fks --format dbt` writes. Set GBKMV_DBT to a dbt that has the DuckDB adapter."""

import csv
import json
import os
import re
import shutil
import subprocess

import duckdb
import pytest
from conftest import SHOP, export, need_module, run

# A composite key, a key with orphans, and a parent with a repeated row.
MORE = """
CREATE TABLE shelf AS SELECT 'R' || i % 8 AS region_code, 100 + i // 8 AS shelf_no FROM range(160) t(i);
CREATE TABLE stock AS
    SELECT 900000 + i AS stock_id, 'R' || i * 3 % 8 AS region_code, 100 + i % 19 AS shelf_no FROM range(700) t(i);
UPDATE orders SET customer_id = 5 WHERE order_id < 50003;
INSERT INTO customer SELECT * FROM customer WHERE customer_id = 1007;
"""


class Project:
    """A dbt project on DuckDB, for which gbkmv writes tests."""

    def __init__(self, command, folder):
        self.program = os.environ.get("GBKMV_DBT") or shutil.which("dbt") or pytest.skip("needs dbt and dbt-duckdb")
        self.command = command
        self.folder = folder
        self.add({"dbt_project.yml": "name: keys\nprofile: keys\nflags: {send_anonymous_usage_stats: false}\n"})
        (folder / "models").mkdir()

    def add(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

    def write_tests(self, source, *flags):
        run(self.command, "fks", source, "-o", "models/keys.yml", *flags, cwd=self.folder)
        return (self.folder / "models/keys.yml").read_text()

    def dbt(self, verb, database=":memory:"):
        """Returns the status of each node that was run."""
        output = {"type": "duckdb", "path": str(database)}
        self.add({"profiles.yml": json.dumps({"keys": {"target": "t", "outputs": {"t": output}}})})
        environment = os.environ | {"DO_NOT_TRACK": "1"}
        done = subprocess.run([self.program, verb], cwd=self.folder, env=environment, capture_output=True, text=True)
        assert done.returncode in (0, 1) and "deprecat" not in done.stdout.lower(), done.stdout + done.stderr
        results = json.loads((self.folder / "target/run_results.json").read_text())["results"]
        assert {result["status"] for result in results} <= {"pass", "fail", "success"}, done.stdout
        return {result["unique_id"]: result["status"] for result in results}


@pytest.fixture
def project(command, tmp_path):
    return Project(command, tmp_path / "project")


def failed(statuses):
    return sorted(name.split(".")[2] for name, status in statuses.items() if status != "pass")


def test_a_database_passes_until_parents_go(project, tmp_path):
    database = tmp_path / "shop.duckdb"
    with duckdb.connect(database) as con:
        con.execute(SHOP + MORE)
        con.execute('CREATE SCHEMA "Sales 1"; CREATE TABLE "Sales 1"."order" AS FROM orders; DROP TABLE orders')
    written = project.write_tests(database)
    assert failed(project.dbt("test", database)) == []
    assert written.count("schema: ") == 4 and "Not tested" not in written  # two sources, each with its quoting

    with duckdb.connect(database) as con:
        con.execute("DELETE FROM customer WHERE customer_id = 1014")
        con.execute("DELETE FROM shelf WHERE region_code = 'R0' AND shelf_no = 100")
        con.execute("INSERT INTO customer SELECT * FROM customer WHERE customer_id = 1021")
    broken = failed(project.dbt("test", database))
    wanted = ["source_relationships_Sales_1_order", "source_relationships_main_stock", "source_unique_main_customer"]
    assert len(broken) == 3 and all(map(str.startswith, broken, wanted)), broken


def test_dirty_files_with_awkward_names_pass_until_a_parent_goes(project, tmp_path):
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
    written = project.write_tests(folder, "--dbt-tests", "tests")
    statuses = project.dbt("test")
    assert failed(statuses) == [] and any("gbkmv_stock" in name for name in statuses)
    assert "# Not tested: tour.region_codes -> region.region_code, since a cell holds several references" in written

    export(SHOP + MORE + dirt + "DELETE FROM customer WHERE customer_id = 1014", folder)
    assert failed(project.dbt("test")) == ["gbkmv_orders_customer_id_refers_to_customer"]


LAYERED = {
    "models/sources.yml": """
sources:
  - name: shop
    schema: main
    tables:
      - name: customer
        columns: [{name: customer_id, data_tests: [unique]}]
      - name: orders
        columns:
          - name: customer_id
            data_tests: [{relationships: {arguments: {to: "source('shop', 'customer')", field: customer_id}}}]
""",
    "seeds/tier.csv": "tier_code,title\n" + "".join(f"T{i},tier {i}\n" for i in range(5)),
    "models/int_customers.sql": "{{ config(materialized='ephemeral') }} FROM {{ source('shop', 'customer') }}",
    "models/stg_customers.sql": "SELECT *, 'T' || customer_id % 5 AS tier_code FROM {{ ref('int_customers') }}",
    "models/stg_orders.sql": "FROM {{ source('shop', 'orders') }}",
    "models/customers.sql": "{{ config(alias='dim_customers') }} FROM {{ ref('stg_customers') }}",
    "models/fct_orders.sql": "SELECT *, 1000 + 7 * (order_id % 3) AS quota FROM {{ ref('stg_orders') }}",
    "models/marts.yml": """
models:
  - name: fct_orders
    description: Described already.
    columns:
      - name: order_id
        data_tests: [unique]
      - name: quota
        data_tests: [{relationships: {arguments: {to: "ref('customers')", field: customer_id}}}]
""",
}


def test_a_layered_project_gets_the_tests_that_it_lacks(project, command, tmp_path):
    database = tmp_path / "shop.duckdb"
    with duckdb.connect(database) as con:
        con.execute(SHOP)
    project.add(LAYERED)
    with (project.folder / "dbt_project.yml").open("a") as file:
        file.write("models: {+materialized: table}\n")
    own = {name for name in project.dbt("build", database) if name.startswith("test.")}

    flags = ["--manifest", project.folder / "target/manifest.json"]
    keys = {tuple(row[:3]): row for row in csv.reader(run(command, "fks", database, *flags).splitlines())}
    assert "tested in the dbt project" in keys["fct_orders", "quota", "dim_customers"][9]
    assert "tested in the dbt project" in keys["orders", "customer_id", "customer"][9]

    written = project.write_tests(database, *flags, "--dbt-tests", "tests/gbkmv")
    singular = sorted(path.stem for path in project.folder.glob("tests/gbkmv/*"))
    assert singular == ["gbkmv_fct_orders_customer_id_refers_to_dim_customers", "gbkmv_orders_order_id_is_unique"]
    assert "to: ref('stg_customers')" in written and "seeds:" in written and "name: fct_orders" not in written
    statuses = project.dbt("test", database)
    assert failed(statuses) == [] and own < set(statuses)

    # The manifest now has those tests too, and they must not be taken for the project's own.
    assert project.write_tests(database, *flags, "--dbt-tests", "tests/gbkmv") == written

    with duckdb.connect(database) as con:
        con.execute("DELETE FROM dim_customers WHERE customer_id = 1070; DELETE FROM tier WHERE tier_code = 'T1'")
    wanted = ["gbkmv_fct_orders_customer_id", "relationships_customers__tier", "relationships_stg_customers__tier"]
    broken = failed(project.dbt("test", database))
    assert len(broken) == 3 and all(map(str.startswith, broken, wanted)), broken


QUOTES = {
    "duckdb": '"',
    "postgres": '"',
    "snowflake": '"',
    "spark": "`",
    "databricks": "`",
    "bigquery": "`",
    "mysql": "`",
}


@pytest.mark.parametrize("flags", [[], ["--dbt-tests", "tests"]])
def test_each_name_is_a_column_in_every_dialect(command, tmp_path, flags):
    """Renders the tests as each adapter would. No name may come out as a string, which could never fail a test."""
    need_module("sqlglot")
    from sqlglot import exp, parse_one

    dirt = """
        UPDATE customer SET region_code = lower(region_code) WHERE customer_id % 2 = 0;
        ALTER TABLE orders RENAME customer_id TO "Customer Id";
    """
    with duckdb.connect(tmp_path / "shop.duckdb") as con:
        con.execute(SHOP + MORE + dirt)
        names = {name for (name,) in con.sql("SELECT column_name FROM duckdb_columns() WHERE NOT internal").fetchall()}
    written = run(command, "fks", "shop.duckdb", "--format", "dbt", *flags, cwd=tmp_path)
    texts = [json.loads(text) for text in re.findall(r"(?:column_name|field): (.*)", written)]
    texts += [path.read_text() for path in tmp_path.glob("tests/*")]
    assert any("lower(" in text for text in texts) and any("shelf_no" in text for text in texts)

    for dialect, mark in QUOTES.items():
        for text in texts:
            sql = re.sub(r"\{\{ adapter\.quote\('(.*?)'\) \}\}", rf"{mark}\1{mark}", text)
            sql = re.sub(r"\{\{ source.*? \}\}", "t", re.sub(r"\{\{ config.*", "", sql))
            tree = parse_one(sql, dialect=dialect)
            columns = {column.name for column in tree.find_all(exp.Column)}
            strings = {literal.name for literal in tree.find_all(exp.Literal)}
            assert columns and columns <= names and not strings & names and not tree.find(exp.Or), (dialect, sql)
