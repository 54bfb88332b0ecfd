"""The process behind a Host. Each line of input is a script, and a file for the rows of its last statement."""

import json
import sys
from pathlib import Path

import duckdb


def run(connection: duckdb.DuckDBPyConnection, script: str, path: str) -> bool:
    """Reports whether there are rows."""
    *before, last = connection.extract_statements(script)
    for statement in before:
        connection.execute(statement)
    if last.type != duckdb.StatementType.SELECT:
        connection.execute(last)
        return False
    connection.execute(f"COPY (FROM ({last.query}\n)) TO '{path}' (COMPRESSION uncompressed)")
    return True


def main(packages: str, endpoint: str) -> None:
    database = duckdb.connect(
        config={
            "allow_unsigned_extensions": True,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        }
    )
    # LOAD finds these where INSTALL would have put them.
    [(release, platform)] = database.sql("SELECT version(), platform FROM pragma_platform()").fetchall()
    installed = Path.home() / ".duckdb/extensions" / release / platform
    installed.mkdir(parents=True)
    for file in Path(packages).glob("duckdb_extension_*/extensions/*/*.duckdb_extension"):
        (installed / file.name).symlink_to(file)
    database.execute(f"LOAD httpfs; SET GLOBAL s3_endpoint = '{endpoint}'")
    database.execute("SET GLOBAL s3_url_style = 'path'; SET GLOBAL s3_use_ssl = false")
    for line in sys.stdin:
        try:
            with database.cursor() as connection:
                connection.execute("SET enable_progress_bar = false")
                print(json.dumps({"hasRows": run(connection, *json.loads(line))}), flush=True)
        except duckdb.Error as error:
            print(json.dumps({"error": str(error)}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
