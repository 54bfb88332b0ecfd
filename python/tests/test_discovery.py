import inspect
import os
import re
import signal
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import duckdb
import pytest
from conftest import SHOP, SHOP_KEYS, comparable, ends, need_module, run

import gbkmv
from gbkmv._options import FLAGS, Options

FUNCTIONS = {"profile": gbkmv.profile, "inds": gbkmv.inclusions, "fks": gbkmv.foreign_keys}


def own_tables(_):
    con = duckdb.connect()  # it need not allow the extension
    con.execute(SHOP.replace("TABLE region", "TEMP TABLE region").replace("TABLE orders", "VIEW orders"))
    con.execute("CREATE VIEW derived AS FROM customer WHERE customer_id < 2000")
    return con


def duckdb_file(folder):
    path = folder.with_name("shop.duckdb")
    if not path.exists():
        with duckdb.connect(path) as con:
            con.execute(SHOP)
    return path


def frames(module, convert):
    def make(folder):
        need_module(module)
        return {path.stem: convert(duckdb.read_parquet(str(path))) for path in sorted(folder.iterdir())}

    return make


SOURCES = {
    "folder": lambda folder: folder,
    "glob": lambda folder: f"{folder}/*.parquet",
    "files": lambda folder: (path for path in sorted(folder.iterdir())),
    "named files": lambda folder: {path.stem: path for path in sorted(folder.iterdir())},
    "database": duckdb_file,
    "connection": own_tables,
    "relations": frames("duckdb", lambda relation: relation),
    "pandas": frames("pandas", lambda relation: relation.df()),
    "polars": frames("polars", lambda relation: relation.pl()),
    "lazy polars": frames("polars", lambda relation: relation.pl().lazy()),
    "arrow": frames("pyarrow", lambda relation: relation.to_arrow_table()),
    "arrow stream": frames("pyarrow", lambda relation: relation.to_arrow_table().to_reader()),
}
MAIN_SOURCES = ["folder", "database", "connection", "pandas", "polars", "arrow"]


@pytest.fixture(scope="module")
def printed(command, shop, tmp_path_factory):
    """The columns and rows that the command line gives."""
    results = {}
    for name in FUNCTIONS:
        path = tmp_path_factory.mktemp(name) / "out.parquet"
        run(command, name, shop, "-o", path)
        relation = duckdb.read_parquet(str(path))
        results[name] = comparable(relation)
    assert ends(results["fks"][1]) == SHOP_KEYS
    return results


@pytest.mark.parametrize(
    ("name", "source"), [("profile", source) for source in SOURCES] + list(product(["inds", "fks"], MAIN_SOURCES))
)
def test_every_source_gives_what_the_command_line_does(name, source, shop, printed):
    assert comparable(FUNCTIONS[name](SOURCES[source](shop))) == printed[name]


def test_the_result_holds_its_rows_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    con = own_tables(None)
    before = con.sql("SHOW ALL TABLES").fetchall()
    keys = gbkmv.foreign_keys(con)
    assert con.sql("SHOW ALL TABLES").fetchall() == before
    assert list(tmp_path.iterdir()) == []
    con.execute("DROP TABLE region")
    assert ends(keys.fetchall()) == ends(con.sql("FROM keys").fetchall()) == SHOP_KEYS


def test_the_result_belongs_to_the_default_connection_or_the_given_one(shop):
    columns = gbkmv.profile(shop)
    assert duckdb.sql("SELECT count(*) FROM columns").fetchall() == [(8,)]
    columns = gbkmv.profile(shop, connection=gbkmv.connect())
    assert columns.filter("gbkmv_cardinality(sketch) = distinct_count").shape[0] == 8


def test_threads_do_not_share_a_connection(shop):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(gbkmv.foreign_keys, [shop] * 3))
    assert [ends(result.fetchall()) for result in results] == [SHOP_KEYS] * 3


def test_a_query_for_orphans_reads_the_callers_tables():
    con = duckdb.connect()
    con.execute(SHOP + "UPDATE orders SET customer_id = 5 WHERE order_id < 50003")
    for source in (con, {name: con.table(name) for name in ("customer", "orders")}):
        [(sql,)] = gbkmv.foreign_keys(source).filter("orphan_sql IS NOT NULL").select("orphan_sql").fetchall()
        assert sorted(row[0] for row in con.sql(sql).fetchall()) == [50000, 50001, 50002]


def test_sqlite(tmp_path):
    con = sqlite3.connect(tmp_path / "-odd.sqlite")
    con.executescript("CREATE TABLE a (x); INSERT INTO a VALUES (1), (2); CREATE TABLE b AS SELECT 2 AS y")
    con.close()
    assert ends(gbkmv.inclusions(tmp_path / "-odd.sqlite").fetchall()) == {("b", "y", "a", "x")}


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


def test_options_reach_the_function(shop):
    partial = ("customer", "customer_id", "orders", "customer_id")
    assert partial not in ends(gbkmv.inclusions(shop).fetchall())
    assert ends(gbkmv.inclusions(shop, 0.9, min_distinct=390, threads=1).fetchall()) == {partial}
    assert gbkmv.inclusions(shop, estimate=True).columns[-2:] == ["lower", "upper"]
    assert gbkmv.profile(shop, k=16, include=["orders.total", "region.title"]).select("is_exact").fetchall() == [
        (False,),
        (True,),
    ]


@pytest.mark.filterwarnings("error::gbkmv.SourceWarning")
def test_no_keys_is_an_empty_result_and_no_warning(shop):
    assert gbkmv.foreign_keys(shop / "region.parquet").fetchall() == []


def test_options_for_text(tmp_path):
    (tmp_path / "t.csv").write_text("NA\n?\nNA\n")
    for null, count in [("?", 1), (["?", "NA"], 3), ([], 0)]:
        assert gbkmv.profile(tmp_path, header=False, null=null).select("row_count, null_count").fetchall() == [
            (3, count)
        ]


def test_what_cannot_be_read_is_a_warning_unless_strict(tmp_path):
    (tmp_path / "good.csv").write_text("id\n1\n")
    (tmp_path / "gone.csv").write_text("id\n1\n")
    con = duckdb.connect()
    con.execute(f"CREATE VIEW good AS FROM '{tmp_path}/good.csv'; CREATE VIEW gone AS FROM '{tmp_path}/gone.csv'")
    (tmp_path / "gone.csv").rename(tmp_path / "gone.parquet")
    for source in (tmp_path, con):
        with pytest.warns(gbkmv.SourceWarning) as caught:
            assert gbkmv.profile(source).select("table_name").fetchall() == [("good",)]
        assert ("gone" in str(caught[0].message), caught[0].filename) == (True, __file__)
        with pytest.raises(gbkmv.Error, match="gone"):
            gbkmv.profile(source, strict=True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_ends_the_command_and_leaves_nothing_behind(tmp_path):
    """The command reads standard input, so it is at work once it has drained a full pipe, and cannot finish."""
    script = """if True:
        import gbkmv, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
        try: gbkmv.profile("-")
        except KeyboardInterrupt: print("interrupted")"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(
        [sys.executable, "-c", script], env={**os.environ, "TMPDIR": str(tmp_path)}, **pipes
    ) as child:
        child.stdin.write(b"1\n" * 1_000_000)
        child.send_signal(signal.SIGINT)
        assert child.stdout.read() == b"interrupted\n"
        child.wait()
        with pytest.raises(BrokenPipeError):
            child.stdin.write(b"1\n" * 1_000_000)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("no/such/folder", {}, gbkmv.Error, "no/such/folder"),
        (".", {"treshold": 1}, TypeError, "did you mean 'threshold'"),
        (".", {"threshold": 95}, ValueError, "at most 1, not 95$"),
        (".", {"include": []}, ValueError, "include is empty"),
        ({}, {}, ValueError, "no tables"),
        ({"orders": [1, 2]}, {}, TypeError, "'orders' is a list"),
        ({"orders": None}, {}, TypeError, "'orders' is a NoneType"),
        (b"exports", {}, TypeError, "not bytes"),
        ({1: "a.csv"}, {}, TypeError, "must be a str"),
        (42, {}, TypeError, "not int"),
    ],
)
def test_bad_input_names_the_cause(source, options, error, message):
    with pytest.raises(error, match=message):
        gbkmv.inclusions(source, **options)


def test_a_report_needs_a_place(shop, tmp_path):
    with pytest.raises(ValueError, match="is HTML"):
        gbkmv.report(shop, tmp_path / "keys.csv")
    with pytest.raises(FileNotFoundError, match="no folder"):
        gbkmv.report(shop, tmp_path / "missing/report.html")


def test_the_options_and_defaults_are_the_commands(command):
    flags = {verb: run(command, verb, "--help") for verb in FUNCTIONS}
    shared = set.intersection(*(set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", text, re.M)) for text in flags.values()))
    ours = {FLAGS.get(name, name) for name in Options.__annotations__}
    assert ours == shared - {"format", "help", "name", "output", "verbatim"}
    for verb in ("inds", "fks"):
        default = re.search(r"--threshold .*\(default (.*)\)", flags[verb])[1]
        assert inspect.signature(FUNCTIONS[verb]).parameters["threshold"].default == float(default)
