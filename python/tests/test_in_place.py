"""A connection's tables and data frames are read where they are, if the extension can be loaded."""

import sys
from html.parser import HTMLParser

import duckdb
import pytest
from conftest import SHOP, SHOP_KEYS, comparable, ends, need_module, run

import gbkmv
from gbkmv import _command

FAILS_IN_ITS_LAST_ROW = "SELECT if(i < 9999, i, error('the last row')) AS n FROM range(10000) t(i)"


@pytest.fixture
def con():
    with duckdb.connect(config={"allow_unsigned_extensions": True}) as con:
        con.execute(SHOP.replace("TABLE region", "TEMP TABLE region").replace("TABLE orders", "VIEW orders"))
        yield con


def frames(con):
    for module in ("pandas", "polars", "pyarrow"):
        need_module(module)
    return {
        "customer": con.table("customer").df(),
        "orders": con.sql("FROM orders").pl(),
        "region": con.table("region").to_arrow_table(),
    }


def without_the_command(monkeypatch):
    monkeypatch.setattr(_command, "run", lambda *_: pytest.fail("the tables were copied for the command"))


@pytest.mark.parametrize("make", [lambda con: con, frames], ids=["connection", "frames"])
def test_the_rows_are_the_commands(con, shop, monkeypatch, make):
    calls = [
        (gbkmv.foreign_keys, {"runners_up": True}),
        (gbkmv.inclusions, {"threshold": 0.9, "min_distinct": 5, "exclude": "region"}),
        (gbkmv.inclusions, {"estimate": True, "include": ["orders", "customer.customer_id"]}),
        (gbkmv.inclusions, {"include": {"orders", "customer"}, "exclude": [], "no_values": True}),
        (gbkmv.foreign_keys, {"views": True, "offline": True, "row_names": False, "catalog": []}),
    ]
    wanted = [function(shop, **options) for function, options in calls]
    without_the_command(monkeypatch)
    for (function, options), want in zip(calls, wanted, strict=True):
        got = function(make(con), **options)
        assert comparable(got) == comparable(want)


def test_a_transaction_that_began_before_the_load_stays_open(con):
    con.execute("BEGIN; UPDATE customer SET region_code = 'R9' WHERE customer_id = 1000")
    assert gbkmv.foreign_keys(con).filter("orphans > 0").select("from_table").fetchall() == [("customer",)]
    con.execute("COMMIT")
    assert con.sql("SELECT count(*) FROM customer WHERE region_code = 'R9'").fetchall() == [(1,)]


def test_tables_of_one_name_are_told_apart(con, monkeypatch):
    con.execute("CREATE TABLE region AS SELECT 'R1' AS region_code; CREATE SCHEMA s; CREATE TABLE s.few AS SELECT 'R2'")
    without_the_command(monkeypatch)
    found = gbkmv.inclusions(con, exclude=["customer", "orders"]).select("from_table, to_table").fetchall()
    assert sorted(found) == [("few", "temp.main.region"), ("memory.main.region", "temp.main.region")]


def test_a_bad_option_leaves_the_transaction_open(con, monkeypatch):
    gbkmv.load(con)
    con.execute("BEGIN; UPDATE customer SET region_code = 'R9' WHERE customer_id = 1000")
    without_the_command(monkeypatch)
    with pytest.raises(ValueError, match=r"^threshold must be above 0 and at most 1"):
        gbkmv.foreign_keys(con, 95)
    [(sql,)] = gbkmv.foreign_keys(con).filter("orphans > 0").select("orphan_sql").fetchall()
    assert [row[0] for row in con.sql(sql).fetchall()] == [1000]


@pytest.mark.parametrize(
    "options", [{"include": []}, {"min_distinct": "few"}, {"threads": 0}, {"memory_limit": "lots"}]
)
def test_a_bad_option_is_refused_without_a_copy(con, monkeypatch, options):
    without_the_command(monkeypatch)
    [name] = options
    with pytest.raises(ValueError, match=name):
        gbkmv.inclusions(frames(con), **options)


def test_frames_are_read_in_place_under_a_limit(con, monkeypatch):
    without_the_command(monkeypatch)
    assert ends(gbkmv.foreign_keys(frames(con), threads=1, memory_limit="2GB").fetchall()) == SHOP_KEYS


@pytest.mark.parametrize("make", [lambda con: con, frames], ids=["connection", "frames"])
def test_no_values_needs_no_copy(con, monkeypatch, make):
    con.execute("UPDATE customer SET region_code = 'R9' WHERE customer_id = 1000")
    without_the_command(monkeypatch)
    shown = gbkmv.foreign_keys(make(con)).filter("orphans > 0").fetchall()
    hidden = gbkmv.foreign_keys(make(con), no_values=True).filter("orphans > 0").fetchall()
    assert len(shown) == len(hidden) == 1
    assert "R9" in str(shown)
    assert "R9" not in str(hidden)


def test_a_failure_of_the_work_is_raised_without_a_copy(con, monkeypatch):
    without_the_command(monkeypatch)
    with pytest.raises(gbkmv.Error, match="nowhere"):
        gbkmv.foreign_keys(con, include="nowhere")


def test_a_failure_that_ends_the_transaction_is_raised_with_its_cause(con, monkeypatch):
    gbkmv.load(con).execute(f"CREATE VIEW broken AS {FAILS_IN_ITS_LAST_ROW}; BEGIN")
    without_the_command(monkeypatch)
    with pytest.raises(gbkmv.Error, match="the last row"):
        gbkmv.foreign_keys(con)


def test_the_tables_of_an_init_script_are_read_beside_the_connections(con, tmp_path):
    script = tmp_path / "init.sql"
    script.write_text("CREATE TABLE few AS SELECT 'R1' AS code")
    found = gbkmv.inclusions(con, init=str(script), catalog="memory").select("from_table, to_table").fetchall()
    assert ("few", "region") in found


def test_a_view_that_fails_while_it_is_read_is_left_out(con):
    con.execute(f"CREATE VIEW broken AS {FAILS_IN_ITS_LAST_ROW}")
    with pytest.warns(gbkmv.SourceWarning, match="broken.*the last row"):
        assert ends(gbkmv.foreign_keys(con).fetchall()) == SHOP_KEYS


def test_warnings_come_through(con, monkeypatch):
    con.execute("INSERT INTO customer FROM customer LIMIT 1")
    without_the_command(monkeypatch)
    with pytest.warns(gbkmv.SourceWarning, match="customer_id") as caught:
        gbkmv.foreign_keys(con)
    assert caught[0].filename == __file__


def test_a_view_that_cannot_be_read_is_left_out(con, tmp_path):
    (tmp_path / "gone.csv").write_text("id\n1\n")
    con.execute(f"CREATE VIEW gone AS FROM '{tmp_path}/gone.csv'")
    (tmp_path / "gone.csv").unlink()
    with pytest.warns(gbkmv.SourceWarning, match="gone"):
        assert ends(gbkmv.foreign_keys(con).fetchall()) == SHOP_KEYS


@pytest.mark.parametrize("rows", [100, 400_000])
def test_a_stream_is_copied_by_the_package_and_refused_in_sql(rows):
    need_module("pyarrow")
    table = duckdb.sql(f"SELECT i AS a, i // 2 AS b FROM range({rows}) t(i)").to_arrow_table()
    with gbkmv.connect() as con:
        con.register("once", table.to_reader(1000))
        assert gbkmv.inclusions(con).select("from_distinct, to_distinct").fetchall() == [(rows // 2, rows)]
        con.register("once", table.to_reader(1000))
        with pytest.raises(duckdb.Error, match="read only once"):
            con.execute("FROM query(gbkmv_inclusions_sql(['once']))").fetchall()


def keys_in_sql(con, names):
    return con.execute("SELECT from_table, to_table, orphans FROM query(gbkmv_foreign_keys_sql(?))", [names]).fetchall()


def test_a_file_system_that_only_the_host_has_is_read(con):
    need_module("fsspec")
    import fsspec

    gbkmv.load(con).register_filesystem(fsspec.filesystem("memory"))
    con.execute("COPY orders TO 'memory://store/orders.parquet'; COPY customer TO 'memory://store/customer.csv'")
    con.execute("DROP VIEW orders; DROP TABLE customer")
    names = ["memory://store/orders.parquet", "memory://store/customer.csv"]
    assert keys_in_sql(con, names) == [("orders", "customer", 0)]


def test_a_delta_table_is_read_through_the_hosts_own_reader(con, tmp_path):
    need_module("deltalake")
    import deltalake

    deltalake.write_deltalake(tmp_path, con.table("customer").to_arrow_table())
    delta = deltalake.DeltaTable(tmp_path)
    delta.delete("customer_id < 1021")
    con.execute("DROP TABLE customer")
    gbkmv.load(con).register("customer", delta.to_pyarrow_dataset())
    assert keys_in_sql(con, ["orders", "customer"]) == [("orders", "customer", 3)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and fork")
def test_ctrl_c_stops_the_statement_and_a_forked_child_uses_the_command(shop):
    script = f"""if True:
        import duckdb, gbkmv, os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        con = duckdb.connect(config={{"allow_unsigned_extensions": True}})
        con.execute("SET enable_progress_bar = false; CREATE VIEW small AS SELECT 1")
        gbkmv.foreign_keys(con)
        con.execute("CREATE VIEW endless AS FROM range(1000000000000000)")
        execute = gbkmv._caller._execute
        def execute_until_ctrl_c(*arguments):
            threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
            execute(*arguments)
        gbkmv._caller._execute = execute_until_ctrl_c
        try: gbkmv.foreign_keys(con)
        except KeyboardInterrupt: print(con.execute("SELECT 'usable'").fetchone()[0], flush=True)
        if os.fork() == 0:
            signal.alarm(120)
            print(len(gbkmv.foreign_keys({str(shop)!r}).fetchall()), flush=True)
            os._exit(0)
        os.wait()"""
    assert run(sys.executable, "-c", script).split() == ["usable", "2"]


def test_a_report_without_a_path_is_one_frame_that_holds_the_page(shop):
    page, tags = gbkmv.report(shop), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["srcdoc"]) == ("iframe", page.html)
    assert "allow-same-origin" not in attributes["sandbox"]
    assert "region_code" in page.html
