"""Uses the extension in a database file, and says whether another process can open it before and after it is closed."""

import subprocess
import sys

import duckdb


def report():
    opener = "import duckdb; duckdb.connect('mine.duckdb')"
    other = subprocess.run([sys.executable, "-c", opener], capture_output=True, check=False)
    print("locked" if other.returncode else "free")


connection = duckdb.connect("mine.duckdb", config={"allow_unsigned_extensions": "true"})
connection.load_extension(sys.argv[1])
connection.execute("CREATE TABLE t AS SELECT i, [i] AS items FROM range(10) r(i); COPY t TO 't.parquet'")
connection.execute("COPY t TO 't.gbkmv' (FORMAT gbkmv)")
for query in [
    "SELECT gbkmv_build(i) FROM t",
    "FROM gbkmv_inclusions('t.parquet')",
    "FROM gbkmv_contains('t.gbkmv', [1])",
    "SELECT gbkmv_search('t.gbkmv', items) FROM t",
]:
    connection.execute(query).fetchall()
report()
connection.close()
report()
