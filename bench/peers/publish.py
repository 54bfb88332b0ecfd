"""Copies the tables that the benchmarks printed into the docs.

A line `<!-- NAME N -->` in the page stands above the Nth table of the output file NAME.md.
With `<!-- NAME N some -->` it gets only the rows that the page has already, by their first cells.
"""

import argparse
import re
from pathlib import Path

TABLE = r"(?:^\|.*\n)+"


def some_rows(table: str, shown: str) -> str:
    lines = table.splitlines(keepends=True)
    rows = {line.split("|")[1]: line for line in lines[2:]}
    wanted = [line.split("|")[1] for line in shown.splitlines()[2:]]
    return "".join(lines[:2] + [rows[name] for name in wanted if name in rows])


def publish(page: str, outputs: Path) -> str:
    def replace(match: re.Match[str]) -> str:
        output, number = outputs / f"{match['name']}.md", int(match["number"])
        if not output.exists():
            return match[0]
        tables: list[str] = re.findall(TABLE, output.read_text(), re.MULTILINE)
        if len(tables) < number:
            raise SystemExit(f"the page wants table {number} of {output}, which has {len(tables)}")
        table = some_rows(tables[number - 1], match["shown"] or "") if match["some"] else tables[number - 1]
        return f"{match['marker']}\n{table}"

    marker = r"(?P<marker>^<!-- (?P<name>[\w-]+) (?P<number>\d+)(?P<some> some)? -->\n)"
    return re.sub(rf"{marker}(?:\n?(?P<shown>{TABLE}))?", replace, page, flags=re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path, help="the folder of output files")
    parser.add_argument("page", type=Path)
    arguments = parser.parse_args()
    arguments.page.write_text(publish(arguments.page.read_text(), arguments.outputs))


if __name__ == "__main__":
    main()
