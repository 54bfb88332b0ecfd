"""The options that package discover declares. Written by: go test ./tests -run TestPythonOptions -rewrite"""

# ruff: noqa: E501
# fmt: off

from collections.abc import Sequence
from typing import TypedDict

INCLUSION_THRESHOLD: float = 1
KEY_THRESHOLD: float = 0.5
TABLE_THRESHOLD: float = 0.5
CONTEXT_THRESHOLD: float = 0.5

# The command's flag for each keyword.
FLAGS = {
    "include": "include",
    "exclude": "exclude",
    "views": "views",
    "init": "init",
    "catalog": "catalog",
    "offline": "offline",
    "delimiter": "delimiter",
    "quote": "quote",
    "header": "header",
    "skip": "skip",
    "encoding": "encoding",
    "row_names": "row-names",
    "null": "null",
    "decimal": "decimal",
    "date_order": "date-order",
    "no_values": "no-values",
    "strict": "strict",
    "threads": "threads",
    "memory_limit": "memory-limit",
    "header_rows": "header-rows",
    "footer": "footer",
    "state": "state",
    "k": "k",
    "json_fields": "json-fields",
    "threshold": "threshold",
    "min_distinct": "min-distinct",
    "estimate": "estimate",
    "max_columns": "max-columns",
    "maximal": "maximal",
    "runners_up": "all",
    "ignore_declared": "ignore-declared",
    "keys": "keys",
    "queries": "queries",
    "manifest": "manifest",
    "layer": "layer",
    "around": "around",
    "via": "via",
    "left": "left",
    "column": "column",
    "top": "top",
    "verify": "verify",
    "max_jump": "max-jump",
    "max_shrink": "max-shrink",
    "max_orphans": "max-orphans",
}


class Options(TypedDict, total=False):
    """How to read a source. None leaves an option's default."""

    quiet: bool | None  # give no warnings about how files were read
    include: str | Sequence[str] | None  # read only the tables or columns that match this 'pattern': TABLE or TABLE.COLUMN, with * and ? (repeatable)
    exclude: str | Sequence[str] | None  # leave out the tables or columns that match this 'pattern' (repeatable)
    views: bool | None  # also read the views that only read a database's own tables
    init: str | None  # a 'file' of SQL to run first, such as LOAD, CREATE SECRET, ATTACH and CREATE VIEW
    catalog: str | Sequence[str] | None  # read the tables of this 'name[.schema]', which the SQL has attached; memory has those it made (repeatable)
    offline: bool | None  # never download an extension of DuckDB
    delimiter: str | None  # the 'characters' between fields, or tab, or spaces for columns that are lined up (default: detect)
    quote: str | None  # the 'character' around fields, or none, or backslash for escapes (default: detect)
    header: bool | None  # whether the first row names the columns: 'yes|no' (default: detect)
    skip: int | None  # the number of 'lines' above the table (default: detect)
    encoding: str | None  # the 'name' of the text's encoding, such as windows-1251 (default: detect)
    row_names: bool | None  # whether a header that is one name short leaves the first column unnamed, as R writes it: 'yes|no' (default: detect)
    null: str | Sequence[str] | None  # a 'word' that means NULL, in place of NA, NULL, \N and the like (repeatable)
    decimal: str | None  # the decimal 'mark', a point or a comma (default: detect)
    date_order: str | None  # how to read 01/02/2024: 'dmy|mdy' (default: detect)
    no_values: bool | None  # show no values of cells: no minimum, maximum or example, in output or in messages
    strict: bool | None  # stop at the first unreadable file
    threads: int | None  # threads to use (default: one for each CPU)
    memory_limit: str | None  # memory to aim for, such as 2GB; less means more scans
    header_rows: int | None  # the number of 'rows' in the header, with any units or questions under the names (default: detect)
    footer: int | None  # the number of 'lines' under the table (default: detect)
    state: str | None  # keep counts in this 'folder', so that the next run reads only the files that changed


class ProfileOptions(Options, total=False):
    k: int | None  # hashes kept for each column; counts up to this are exact
    json_fields: bool | None  # add a column for each field of the JSON in cells


class InclusionOptions(Options, total=False):
    min_distinct: int | None  # leave out contained columns with fewer distinct values
    estimate: bool | None  # read the data only once, and give estimates with 95% bounds
    max_columns: int | None  # also find inclusions of several columns, up to this many
    maximal: bool | None  # hide the inclusions that are part of a wider one
    json_fields: bool | None  # add a column for each field of the JSON in cells


class KeyOptions(Options, total=False):
    runners_up: bool | None  # list the runners-up too, and why each was not chosen
    ignore_declared: bool | None  # search as if the databases declared no keys
    keys: str | None  # follow the decisions in this 'file' of saved keys, and mark the keys that it lacks as new
    queries: str | None  # learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements
    manifest: str | None  # learn from the lineage and the tests in this 'file', the manifest.json of a dbt project


class TableOptions(Options, total=False):
    ignore_declared: bool | None  # search as if the databases declared no keys
    keys: str | None  # follow the decisions in this 'file' of saved keys
    queries: str | None  # learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements
    manifest: str | None  # learn from the lineage and the tests in this 'file', the manifest.json of a dbt project


class ContextOptions(Options, total=False):
    layer: str | Sequence[str] | None  # describe only the tables of this 'layer' (repeatable)
    around: str | Sequence[str] | None  # describe only this 'table' and those that it joins (repeatable)
    ignore_declared: bool | None  # search as if the databases declared no keys
    keys: str | None  # follow the decisions in this 'file' of saved keys
    queries: str | None  # learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements
    manifest: str | None  # learn from the lineage and the tests in this 'file', the manifest.json of a dbt project


class PathOptions(Options, total=False):
    via: str | Sequence[str] | None  # use the key that starts at this 'table.column' (repeatable, or with commas between)
    left: bool | None  # keep the rows of the first table that have no match, with LEFT JOIN
    keys: str | None  # use the keys saved in this 'file', and search for no others
    threshold: float | None  # the least share of a key's distinct values that its parent must have
    ignore_declared: bool | None  # search as if the databases declared no keys
    queries: str | None  # learn from the joins in this 'path': a file of SQL, a folder of them, or a table with a column of statements


class JoinOptions(Options, total=False):
    top: int | None  # the most joins to list for each column
    threshold: float | None  # the least share of one column's distinct values that the other must have (default: any, and the score decides)
    verify: bool | None  # read the files of the best matches, and make their figures exact


class CheckOptions(Options, total=False):
    max_jump: float | None  # in a check, how far the 'share' of rows with a NULL, a marker or an orphan, or that repeat another, may rise
    max_shrink: float | None  # in a check, the 'share' of its rows that a table may lose; 1 lets it be empty
    max_orphans: float | None  # in a check, how far the 'share' of a key's values that are orphans may rise (default: no new orphan)
