"""Copies the tables that the benchmarks printed into the docs.

A line `<!-- NAME N -->` in the page stands above the Nth table of the output file NAME.md.
"""

import argparse
import re
from pathlib import Path

TABLE = r"(?:^\|.*\n)+"


def publish(page: str, outputs: Path) -> str:
    def replace(match: re.Match[str]) -> str:
        output, number = outputs / f"{match['name']}.md", int(match["number"])
        if not output.exists():
            return match[0]
        tables: list[str] = re.findall(TABLE, output.read_text(), re.MULTILINE)
        if len(tables) < number:
            raise SystemExit(f"the page wants table {number} of {output}, which has {len(tables)}")
        return f"{match['marker']}\n{tables[number - 1]}"

    marker = r"(?P<marker>^<!-- (?P<name>[\w-]+) (?P<number>\d+) -->\n)"
    return re.sub(rf"{marker}(?:\n?{TABLE})?", replace, page, flags=re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path, help="the folder of output files")
    parser.add_argument("page", type=Path)
    arguments = parser.parse_args()
    arguments.page.write_text(publish(arguments.page.read_text(), arguments.outputs))


if __name__ == "__main__":
    main()
