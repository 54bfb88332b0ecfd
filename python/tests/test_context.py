"""The page of context is the same from the command, SQL and Python."""

import duckdb
import pytest
from conftest import SHOP, run

import gbkmv


def test_every_front_end_gives_one_page(command, shop):
    page = run(command, "fks", shop, "--format", "markdown", "--around", "region")
    assert "`region USING (region_code)` N:1" in page and "orders" not in page
    assert gbkmv.context(shop, around="region") == page
    with duckdb.connect(config={"allow_unsigned_extensions": True}) as con:
        con.execute(SHOP)
        assert gbkmv.context(con, around=["region"]) == page
        assert gbkmv.load(con).execute("FROM gbkmv_context(?, around := 'region')", [str(shop)]).fetchall() == [(page,)]
    with pytest.raises(gbkmv.Error, match='no layer "marts"'):
        gbkmv.context(shop, layer="marts")
