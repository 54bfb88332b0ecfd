import gc
import tempfile

import duckdb
import pytest
from conftest import SHOP, SHOP_KEYS, ends, need_module, run

import gbkmv

FUNCTIONS = {"profile": gbkmv.profile, "inds": gbkmv.inclusions, "fks": gbkmv.foreign_keys}


def own_tables(_):
    con = duckdb.connect()  # it need not allow the extension
    con.execute(SHOP.replace("TABLE region", "TEMP TABLE region").replace("TABLE orders", "VIEW orders"))
    return con


def frames(module, convert):
    def make(folder):
        need_module(module)
        return {path.stem: convert(duckdb.read_parquet(str(path))) for path in sorted(folder.iterdir())}

    return make


SOURCES = {
    "folder": lambda folder: folder,
    "glob": lambda folder: f"{folder}/*.parquet",
    "files": lambda folder: sorted(folder.iterdir()),
    "named files": lambda folder: {path.stem: path for path in sorted(folder.iterdir())},
    "connection": own_tables,
    "relations": frames("duckdb", lambda relation: relation),
    "pandas": frames("pandas", lambda relation: relation.df()),
    "polars": frames("polars", lambda relation: relation.pl()),
    "lazy polars": frames("polars", lambda relation: relation.pl().lazy()),
    "arrow": frames("pyarrow", lambda relation: relation.to_arrow_table()),
    "arrow stream": frames("pyarrow", lambda relation: relation.to_arrow_table().to_reader()),
}


@pytest.fixture(scope="module")
def printed(command, shop, tmp_path_factory):
    """The columns and rows that the command line gives."""
    results = {}
    for name in FUNCTIONS:
        path = tmp_path_factory.mktemp(name) / "out.parquet"
        run(command, name, shop, "-o", path)
        relation = duckdb.read_parquet(str(path))
        results[name] = relation.columns, relation.fetchall()
    assert ends(results["fks"][1]) == SHOP_KEYS
    return results


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_source_gives_what_the_command_line_does(name, source, shop, printed):
    columns, rows = printed[name]
    relation = FUNCTIONS[name](SOURCES[source](shop))
    assert relation.columns[: len(columns)] == columns
    assert [row[: len(columns)] for row in relation.fetchall()] == rows


def test_the_result_outlives_its_input_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    con = own_tables(None)
    before = con.sql("SHOW ALL TABLES").fetchall()
    relation = gbkmv.foreign_keys(con).filter("from_table = 'orders'")
    assert con.sql("SHOW ALL TABLES").fetchall() == before
    con.close()
    gc.collect()
    assert list(tmp_path.iterdir()) == []
    assert ends(relation.fetchall()) == ends(relation.fetchall()) == {key for key in SHOP_KEYS if key[0] == "orders"}


def test_a_read_only_file_and_an_open_transaction(tmp_path):
    path = str(tmp_path / "shop.duckdb")
    with duckdb.connect(path) as con:
        con.execute("BEGIN;" + SHOP)
        assert ends(gbkmv.foreign_keys(con).fetchall()) == SHOP_KEYS
        con.execute("COMMIT")
    with duckdb.connect(path, read_only=True) as con:
        assert ends(gbkmv.foreign_keys(con).fetchall()) == SHOP_KEYS


def test_names_are_kept():
    names = ["../up", "<script>", 'it\'s "so"', "part-0", "part-1", "_hidden", "a*", "顧客"]
    tables = {name: duckdb.sql('SELECT 1 AS "x\'""y"') for name in names}
    assert set(gbkmv.profile(tables).select("#1, #2").fetchall()) == {(name, "x'\"y") for name in names}

    con = duckdb.connect()
    con.execute("CREATE SCHEMA s; CREATE TABLE t (i INT); CREATE TABLE s.t (i INT); CREATE TABLE s.u (i INT)")
    assert [name for (name,) in gbkmv.profile(con).select("#1").order("1").fetchall()] == ["main.t", "s.t", "u"]


def test_wide_integers_are_not_rounded():
    con = duckdb.connect()
    con.execute(
        """CREATE TABLE a AS SELECT 2::HUGEINT * 10000000000000000000000000 + i AS v FROM range(5) t(i);
           CREATE TABLE b AS SELECT {'in': [v + 5]} AS s FROM a UNION ALL SELECT {'in': [v]} FROM a"""
    )
    assert ends(gbkmv.inclusions(con).fetchall()) == {("a", "v", "b", "s.in")}


def test_a_named_pandas_index_is_a_column(shop):
    tables = SOURCES["pandas"](shop)
    tables["customer"] = tables["customer"].set_index("customer_id")
    assert ends(gbkmv.foreign_keys(tables).fetchall()) == SHOP_KEYS


def test_options_reach_the_function(shop):
    partial = ("customer", "customer_id", "orders", "customer_id")
    assert partial not in ends(gbkmv.inclusions(shop).fetchall())
    assert ends(gbkmv.inclusions(shop, 0.9, min_distinct=390, config={"threads": 1}).fetchall()) == {partial}


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("no/such/folder", {}, duckdb.Error, "no/such/folder"),
        (".", {"treshold": 1}, duckdb.Error, "treshold"),
        ({}, {}, ValueError, "no tables"),
        ({"orders": [1, 2]}, {}, TypeError, "'orders' is a list"),
        ({1: "a.csv"}, {}, TypeError, "must be a str"),
        (42, {}, TypeError, "not int"),
    ],
)
def test_bad_input_names_the_cause(source, options, error, message):
    with pytest.raises(error, match=message):
        gbkmv.inclusions(source, **options)
