"""Explains why gbkmv and a peer that compares cells as text disagree about a pair of columns.

The rules by which gbkmv reads cells are applied here one after another, to plain sets. A difference is put down to
the rule from which on the sets give gbkmv's answer. Only each column's type and distinct count are taken from gbkmv.
"""

import csv
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cache
from pathlib import Path

import dateutil.parser
import finders
from tables import Column, Pair, Tables, parse_column

NULL_WORDS = {"NULL", "null", "(null)", "\\N", "<NA>", "#N/A"}
# These are values in some text columns.
DOUBTFUL_WORDS = {"NA", "N/A", "n/a", "NaN", "nan", "NaT", "None", "Null", "-", "--", ".", "?", "#DIV/0!", "#VALUE!"}
UNEXPLAINED = "Unexplained"
PEER_MISTAKE = "The peer's answer is wrong for the text"


@dataclass(frozen=True)
class Profile:
    type: str
    distinct: int


def _no_empty(cells: set[str], _: Profile) -> set[str]:
    return cells - {""}


def _no_spaces(cells: set[str], _: Profile) -> set[str]:
    return {cell.strip() for cell in cells} - {""}


def _no_null_words(cells: set[str], profile: Profile) -> set[str]:
    cells = cells - NULL_WORDS
    for words in ({"NA"}, DOUBTFUL_WORDS):
        if profile.type != "VARCHAR" or len(cells) > profile.distinct:
            cells = cells - words
    return cells


def _numbers(cells: set[str], profile: Profile) -> set[str]:
    def plain(cell: str) -> str:
        if cell.isdigit():
            return cell.lstrip("0") or "0"
        try:
            number = Decimal(cell.replace(",", ""))
        except InvalidOperation:
            return cell
        return f"{(Decimal(repr(float(number))) if profile.type == 'DOUBLE' else number).normalize() + 0:f}"

    return set(map(plain, cells)) if profile.type.startswith(("BIGINT", "HUGEINT", "DOUBLE", "DECIMAL")) else cells


def _fractions(cells: set[str], profile: Profile) -> set[str]:
    return {"text " + cell if "." in cell else cell for cell in cells} if profile.type == "VARCHAR" else cells


def _moments(cells: set[str], profile: Profile) -> set[str]:
    if profile.type == "BOOLEAN":
        return {"truth " + cell.lower() for cell in cells}
    if profile.type.startswith(("DATE", "TIME")):
        return {f"moment {dateutil.parser.parse(cell, ignoretz=True)}" for cell in cells}
    return cells


RULES: dict[str, Callable[[set[str], Profile], set[str]]] = {
    "An empty cell is NULL": _no_empty,
    "Spaces around a cell are ignored": _no_spaces,
    "`NA` and the like are NULL": _no_null_words,
    "Numbers are equal by value": _numbers,
    "So are dates, times and truth values": _moments,
    "A fraction in a column of text is no number": _fractions,
}


class Explainer:
    def __init__(self, program: Path, tables: Tables, pairs: set[Pair], scratch: Path) -> None:
        finders.gbkmv_csv(program, "profile", tables, scratch / "profile.csv")
        with (scratch / "profile.csv").open(newline="", encoding="utf-8") as file:
            self._profiles = {
                parse_column(row["table_name"], row["column_name"]): Profile(
                    row["column_type"], int(row["distinct_count"])
                )
                for row in csv.DictReader(file)
            }
        self._cells = tables.cells({column for pair in pairs for column in pair})
        self._readings = cache(self._read)

    def _read(self, column: Column) -> list[set[str]]:
        """The column's cells, and its values after each rule."""
        readings = [self._cells[column]]
        for rule in RULES.values():
            values = rule(readings[-1], self._profiles.get(column, Profile("VARCHAR", 0)))
            readings.append(readings[-1] if values == readings[-1] else values)
        return readings

    def _cause(self, pair: Pair, ours: bool, empty_is_null: bool) -> str:
        child, parent = map(self._readings, pair)
        holds = [bool(a) and a <= b and a != {""} for a, b in zip(child, parent, strict=True)]
        same_characters = holds[1]  # gbkmv finds these too, whatever values it made of them
        if (holds[-1] or same_characters) != ours:
            return UNEXPLAINED
        if holds[empty_is_null] == ours:
            return PEER_MISTAKE
        if same_characters:
            return next(iter(RULES))
        return list(RULES)[max(i for i, verdict in enumerate(holds) if verdict != ours)]

    def causes(self, ours: set[Pair], theirs: set[Pair], empty_is_null: bool) -> Counter[str]:
        return Counter(self._cause(pair, pair in ours, empty_is_null) for pair in ours ^ theirs)
