"""A stock DuckDB with the extension loaded, for the Go tests to drive.

Each line of input is a JSON string of SQL. Each line of output is a JSON object with rows or an error.
"""

import json
import sys

import duckdb


def main(extension: str) -> None:
    connection = duckdb.connect(config={"allow_unsigned_extensions": "true"})
    connection.execute("SET enable_progress_bar = false")
    connection.load_extension(extension)
    for line in sys.stdin:
        try:
            reply = {"rows": connection.execute(json.loads(line)).fetchall()}
            print(json.dumps(reply, default=str), flush=True)
        except duckdb.Error as error:
            print(json.dumps({"error": str(error)}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
