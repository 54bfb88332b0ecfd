"""Decisions, queries and checks, on files and on a connection's own tables."""

from pathlib import Path

import duckdb
import pytest

import gbkmv

TABLES = """
CREATE TABLE customers AS SELECT 100 + 7 * i AS id, 'customer ' || i AS name FROM range(200) t(i);
CREATE TABLE orders AS SELECT 9000 + i AS id, 100 + 7 * (i * 13 % 150) AS customer_id FROM range(1000) t(i);
"""


def export(con: duckdb.DuckDBPyConnection, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for name in ("customers", "orders"):
        con.table(name).write_parquet(str(folder / f"{name}.parquet"))
    return folder


@pytest.mark.parametrize("in_place", [True, False])
def test_a_check_returns_what_broke(tmp_path: Path, in_place: bool) -> None:
    con = gbkmv.connect()
    con.execute(TABLES)
    source = con if in_place else export(con, tmp_path / "tables")
    keys = gbkmv.foreign_keys(source)
    assert gbkmv.check(source, keys).select("holds").fetchall() == [(True,)]

    con.execute("UPDATE orders SET customer_id = NULL WHERE id % 5 = 0")
    export(con, tmp_path / "tables")
    problem = "NULLs rose from 0% to 20% of the rows"
    assert gbkmv.check(source, keys).select("holds, problem").fetchall() == [(False, problem)]
    assert gbkmv.check(source, keys, max_jump=0.3).select("holds").fetchall() == [(True,)]


@pytest.mark.parametrize("in_place", [True, False])
def test_decisions_and_queries(tmp_path: Path, in_place: bool) -> None:
    con = gbkmv.connect()
    con.execute(TABLES)
    source = con if in_place else export(con, tmp_path / "tables")
    queries = tmp_path / "Reports"
    queries.mkdir()
    (queries / "Sales.sql").write_text("SELECT 1 FROM orders o JOIN customers c ON o.customer_id = c.id")
    [(reason,)] = gbkmv.foreign_keys(source, queries=str(queries)).select("reason").fetchall()
    assert reason.startswith("joined in 1 query")

    keys = tmp_path / "Keys.csv"
    keys.write_text("from_table,from_columns,to_table,to_columns,decision\norders,customer_id,customers,id,rejected\n")
    assert gbkmv.foreign_keys(source, keys=str(keys)).fetchall() == []
