"""gbkmv.path gives a query that DuckDB runs."""

import duckdb
import pytest
from conftest import SHOP

import gbkmv

BY_HAND = "SELECT orders.*, region.* FROM orders JOIN customer USING (customer_id) JOIN region USING (region_code)"


@pytest.fixture
def con():
    with duckdb.connect() as con:
        yield con.execute(SHOP)


def test_every_kind_of_source_gives_the_same_rows(con, shop):
    tables = {name: con.table(name) for name in ("orders", "customer", "region")}
    wanted = sorted(con.sql(BY_HAND).fetchall())
    for source in (shop, con, tables, gbkmv.foreign_keys(shop)):
        assert sorted(con.sql(gbkmv.path(source, "orders", "region")).fetchall()) == wanted


def test_warnings_and_errors_speak_python(con, shop):
    with pytest.warns(gbkmv.SourceWarning, match="joining orders multiplies rows") as caught:
        query = gbkmv.path(shop, "customer", "orders", left=True)
    assert caught[0].filename == __file__
    assert con.sql(query).count("*").fetchall() == [(3000 + 20,)]
    with pytest.raises(ValueError, match=r"via takes .* did you mean \"orders.customer_id\""):
        gbkmv.path(shop, "customer", "orders", via="orders.customer")
    with pytest.raises(TypeError, match="result of foreign_keys"):
        gbkmv.path(con.table("orders"), "customer", "orders")
