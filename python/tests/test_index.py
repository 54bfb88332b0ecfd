import shutil
import warnings

import duckdb
import pytest
from conftest import need_module

import gbkmv


@pytest.fixture(scope="module")
def lake(shop, tmp_path_factory):
    path = tmp_path_factory.mktemp("index") / "lake.gbkmv"
    info = gbkmv.build_index(shop, path)
    assert (info["records"], info["is_exact"]) == (8, True)
    return path


def test_search_takes_values_and_columns(lake, shop):
    def keys(*query, **options):
        return [row[0] for row in gbkmv.search(lake, *query, **options).fetchall()]

    regions = ["customer.region_code", "region.region_code"]
    assert keys(["R1", "R2", "nowhere"]) == regions
    assert keys({"R1", "R2", "nowhere"}, 1) == []
    assert keys([]) == []
    assert keys(shop / "region.parquet", column="region_code", top=1) == regions[:1]
    assert keys(duckdb.sql("SELECT 1007 AS id"), column="id") == ["customer.customer_id", "orders.customer_id"]
    with pytest.raises(TypeError, match="name its column"):
        keys(shop / "region.parquet")


def test_joins_of_a_file_and_of_a_frame(lake, shop):
    columns = "from_table, from_columns, to_table, to_columns, path, row_count, cardinality"
    parent = ("customer", ["customer_id"], str(shop / "customer.parquet"), 400, "many to one")
    found = gbkmv.joins(lake, shop / "orders.parquet", "customer_id", verify=True)
    assert found.select(columns).fetchall()[0] == ("orders", ["customer_id"], *parent)
    visits = duckdb.sql("SELECT 1000 + 7 * (i % 90) AS customer_id FROM range(200) t(i)")
    assert gbkmv.joins(lake, {"visits": visits}, top=1).select(columns).fetchall() == [
        ("visits", ["customer_id"], *parent)
    ]
    with pytest.warns(gbkmv.SourceWarning, match="nothing in the index"):
        assert gbkmv.joins(lake, duckdb.sql("SELECT 'x' AS word")).fetchall() == []
    with pytest.raises(ValueError, match=r"^top must be at least 1"):
        gbkmv.joins(lake, shop / "orders.parquet", top=0)


def test_an_index_of_frames(tmp_path):
    need_module("pandas")
    import pandas as pd

    baskets = pd.DataFrame({"basket": [1, 1, 2, 2], "item": ["milk", "eggs", "milk", "tea"]})
    gbkmv.build_index(baskets, tmp_path / "sets.gbkmv", key="basket", elements="item")
    assert gbkmv.search(tmp_path / "sets.gbkmv", pd.Series(["milk", "tea"]), 1).select("key").fetchall() == [(2,)]

    items = pd.DataFrame({"item": ["milk", "eggs", "tea", "rice"]})
    gbkmv.build_index({"baskets": baskets, "items": items}, tmp_path / "columns.gbkmv")
    found = gbkmv.joins(tmp_path / "columns.gbkmv", {"baskets": baskets}, "item")
    assert found.select("to_table, path").fetchall() == [("items", '"items"')]


def test_refresh(shop, tmp_path):
    folder, path = shutil.copytree(shop, tmp_path / "lake"), tmp_path / "lake.gbkmv"
    with warnings.catch_warnings(action="error"):
        assert gbkmv.build_index(folder, path, refresh=True)["records"] == 8
        (folder / "region.parquet").unlink()
        assert gbkmv.build_index(folder, path, refresh=True)["records"] == 6


def test_segments(tmp_path):
    def write(name, rows, **options):
        frame = duckdb.sql(f"FROM (VALUES {rows}) t(id, item)")
        return gbkmv.build_index(frame, tmp_path / name, key="id", elements="item", **options)

    def keys(index):
        return [row[0] for row in gbkmv.search(index, ["milk"]).fetchall()]

    write("1.gbkmv", "(1, 'milk'), (2, 'milk'), (3, 'milk')", merge=tmp_path / "1.gbkmv", missing_ok=True)
    write("2.gbkmv", "(1, 'tea')")
    assert gbkmv.build_index([], tmp_path / "3.gbkmv", remove=[2])["removals"] == 1
    assert keys([tmp_path / "1.gbkmv", tmp_path / "2.gbkmv"]) == [2, 3]
    assert keys(tmp_path / "*.gbkmv") == [3]
    assert gbkmv.build_index([], tmp_path / "all.index", merge=tmp_path / "*.gbkmv")["records"] == 2
