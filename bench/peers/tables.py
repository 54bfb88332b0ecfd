"""Copies of tables as plain CSV, which every finder of inclusion dependencies can read."""

import csv
import io
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import harness

Column = tuple[int, int]  # the numbers of a table and of its column
Pair = tuple[Column, Column]  # contained, container


@dataclass(frozen=True)
class Tables:
    """Files named t0, t1 and so on, whose columns are named c0, c1 and so on."""

    folder: Path
    suffix: str = ".csv"

    def paths(self) -> list[Path]:
        return sorted(self.folder.glob("t*" + self.suffix), key=lambda path: int(path.stem[1:]))

    def names(self, table: int) -> list[str]:
        with (self.folder / f"t{table}.csv").open(encoding="utf-8") as file:
            return file.readline().strip().split(",")

    def source(self, table: int) -> str:
        """SQL that reads a table. CSV is read as text, with nothing to detect, and an empty cell is NULL."""
        path = harness.literal(self.folder / f"t{table}{self.suffix}")
        if self.suffix != ".csv":
            return path
        columns = dict.fromkeys(self.names(table), "VARCHAR")
        return f"""read_csv({path}, auto_detect = false, header = true, escape = '"', columns = {columns})"""

    def cells(self, columns: set[Column]) -> dict[Column, set[str]]:
        """The distinct cells of some columns."""
        db, cells = harness.connect(), defaultdict(set)
        for table, group in groupby(sorted(columns), key=lambda column: column[0]):
            numbers = [number for _, number in group]
            values = ", ".join(f"coalesce(c{number}, '')" for number in numbers)
            pairs = f"SELECT unnest({numbers}), unnest([{values}]) FROM {self.source(table)}"
            for number, cell in db.execute(f"SELECT DISTINCT * FROM ({pairs})").fetchall():
                cells[table, number].add(cell)
        return cells


def parse_column(table: str, column: str) -> Column:
    return int(table[1:]), int(column[1:])


def _rows(path: Path) -> Iterator[list[str]]:
    data = path.read_bytes()
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return filter(None, csv.reader(io.StringIO(text, newline=None)))


def _tidy(source: Path, target: Path) -> None:
    """Desbordante needs UTF-8, one line for each row, and rows of one length."""
    rows = list(_rows(source))
    width = max(map(len, rows))
    with target.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(f"c{i}" for i in range(width))
        writer.writerows([cell.replace("\n", " ") for cell in row] + [""] * (width - len(row)) for row in rows[1:])


def _convert(source: Path, target: Path) -> None:
    db = harness.connect()
    names = ", ".join(f"c{i}" for i in range(len(db.read_parquet(str(source)).columns)))
    for path in (target, target.with_suffix(".parquet")):
        db.execute(f"COPY (FROM {harness.literal(source)} t({names})) TO {harness.literal(path)}")


def copy(source: Path) -> Path:
    """Copies the CSV and Parquet files under a folder, once. Parquet gives a file of each kind."""
    folder = harness.KEPT / f"plain-{source.name}"
    if not folder.exists():
        files = sorted(path for path in source.rglob("*") if path.suffix in (".csv", ".parquet"))
        if not files:
            raise SystemExit(f"{source} has no CSV or Parquet files")
        harness.KEPT.mkdir(exist_ok=True)
        partial = Path(tempfile.mkdtemp(dir=harness.KEPT))
        for number, path in enumerate(files):
            (_tidy if path.suffix == ".csv" else _convert)(path, partial / f"t{number}.csv")
        partial.rename(folder)
    return folder
