"""The command line's page of Markdown, as a function."""

from typing import Unpack

import duckdb

from gbkmv._discovery import _ROWS, _run
from gbkmv._options import CONTEXT_THRESHOLD, ContextOptions
from gbkmv._source import Source


def context(source: Source, threshold: float = CONTEXT_THRESHOLD, **options: Unpack[ContextOptions]) -> str:
    """Returns one page of Markdown for whoever writes SQL against the tables: grains, columns, joins and their traps.

    layer and around cut it to some layers, or to some tables and those that they join. The other arguments are those
    of foreign_keys.
    """
    with _run("context", source, options, ContextOptions, threshold=threshold) as result:
        page = result.read_bytes()
        if not page.startswith(b"PAR1"):
            return page.decode()
        with duckdb.connect() as con:  # tables that were read in place give a row
            [(text,)] = con.execute(_ROWS, [str(result)]).fetchall()
        return str(text)
