import duckdb
import pytest
from conftest import SHOP, run

import gbkmv

GRAINS = [("customer", 400, ["customer_id"]), ("orders", 3000, ["order_id"]), ("region", 8, ["region_code"])]


def test_files_and_a_connection_give_the_rows_of_the_command(shop, command, tmp_path):
    run(command, "tables", shop, "-o", tmp_path / "tables.parquet")
    rows = duckdb.read_parquet(str(tmp_path / "tables.parquet")).fetchall()
    assert [row[:3] for row in rows] == GRAINS
    assert gbkmv.tables(shop).fetchall() == rows
    with gbkmv.connect() as con:
        con.execute(SHOP)
        assert gbkmv.tables(con).fetchall() == rows


def test_an_option_of_keys_alone_is_refused(shop):
    with pytest.raises(TypeError, match="runners_up"):
        gbkmv.tables(shop, runners_up=True)
