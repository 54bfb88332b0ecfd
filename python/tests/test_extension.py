import sys

import duckdb
import pytest
from conftest import run

import gbkmv

COUNT = "SELECT gbkmv_cardinality(gbkmv_build(i % 10)) FROM range(100) t(i)"


def test_connect_loads_the_extension_and_releases_the_file(tmp_path):
    path = tmp_path / "it's.duckdb"
    with gbkmv.connect(path, config={"threads": 1}) as con:
        assert con.sql(COUNT).fetchall() == [(10,)]
        assert con.sql("SELECT current_setting('threads')").fetchall() == [(1,)]
        assert gbkmv.load(con) is con
    run(sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", path)
    with gbkmv.connect(path, read_only=True) as con:
        assert con.sql(COUNT).fetchall() == [(10,)]


@pytest.mark.parametrize(
    ("config", "advice"),
    [
        ({}, "allow_unsigned_extensions"),
        ({"allow_unsigned_extensions": True, "enable_external_access": False}, "enable_external_access"),
    ],
)
def test_a_refusal_says_what_to_do_and_spares_the_transaction(config, advice):
    con = duckdb.connect(config=config)
    con.execute("BEGIN; CREATE TABLE kept AS SELECT 1")
    with pytest.raises(gbkmv.LoadError, match=advice):
        gbkmv.load(con)
    assert con.execute("COMMIT; FROM kept").fetchall() == [(1,)]


def test_a_file_that_is_open_without_the_extension(tmp_path):
    with duckdb.connect(tmp_path / "a.duckdb"), pytest.raises(gbkmv.LoadError, match="already open"):
        gbkmv.connect(tmp_path / "a.duckdb")


def test_load_is_harmless_after_the_database_is_locked_down():
    con = gbkmv.connect()
    con.execute("SET enable_external_access = false")
    assert gbkmv.load(con).sql(COUNT).fetchall() == [(10,)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_too_little_address_space_is_an_error_and_not_a_crash():
    script = """if True:
        import resource, gbkmv
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for room in (1 << 30, 3 << 30):
            resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
            try:
                print(gbkmv.connect(config={"threads": 1}).sql("SELECT 'loaded'").fetchall()[0][0])
            except gbkmv.LoadError as error:
                print(error)"""
    refusal, success = run(sys.executable, "-c", script).splitlines()
    assert "address space" in refusal
    assert success == "loaded"


FORK = f"""
import os, signal, duckdb, gbkmv

def in_child(action):
    if os.fork() == 0:
        signal.alarm(30)  # a hang must end as a failure
        try:
            print(action(), flush=True)
        except duckdb.Error as error:
            print("refused" if "fork" in str(error) else error, flush=True)
        os._exit(0)
    assert os.wait()[1] == 0

def count_columns():
    return len(gbkmv.profile({{"t": duckdb.connect().sql("SELECT 1, 2")}}))

count_columns()
in_child(count_columns)
in_child(lambda: gbkmv.connect().sql({COUNT!r}).fetchall()[0][0])
con = gbkmv.connect(config={{"threads": 1}})
in_child(gbkmv.connect)
in_child(lambda: gbkmv.foreign_keys("."))
in_child(lambda: con.sql({COUNT!r}).fetchall())
in_child(lambda: con.sql("SELECT gbkmv_sketch([1, 2])").fetchall())
in_child(lambda: con.sql("FROM gbkmv_help()").fetchall())
unsigned = {{"allow_unsigned_extensions": True}}
in_child(lambda: duckdb.connect(config=unsigned).load_extension(str(gbkmv.extension_path())))
print(con.sql({COUNT!r}).fetchall()[0][0])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_fork_is_an_error_after_loading_and_fine_before():
    assert run(sys.executable, "-c", FORK).splitlines() == ["2", "10", *["refused"] * 6, "10"]
