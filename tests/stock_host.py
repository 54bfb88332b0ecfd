"""A stock DuckDB with the extension loaded, for the Go tests to drive.

Each line of input is a JSON string of SQL. Each line of output is a JSON object with rows or an error. Two comments
are commands: "-- held" gives the number of Go values that DuckDB holds, and a statement that starts with
"-- interrupt" is interrupted after a moment.
"""

import ctypes
import json
import sys
import threading

import duckdb


def run(connection: duckdb.DuckDBPyConnection, extension: str, sql: str) -> list[tuple[object, ...]]:
    if sql == "-- held":
        return [(ctypes.CDLL(extension).gbkmvHeld(),)]
    if sql.startswith("-- interrupt"):
        threading.Timer(0.5, connection.interrupt).start()
    return connection.execute(sql).fetchall()


def main(extension: str) -> None:
    connection = duckdb.connect(config={"allow_unsigned_extensions": "true"})
    connection.execute("SET enable_progress_bar = false")
    connection.load_extension(extension)
    for line in sys.stdin:
        try:
            print(json.dumps({"rows": run(connection, extension, json.loads(line))}, default=str), flush=True)
        except duckdb.Error as error:
            print(json.dumps({"error": str(error)}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
