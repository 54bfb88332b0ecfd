"""The Python in the manual runs as it stands, beside a copy of the tutorial's files."""

import re
import shutil
import sys

import pytest
from conftest import ROOT, need_module, run

BLOCK = re.compile(r"(?<!<!-- not run -->\n)```python\n(.*?)```", re.DOTALL)
PAGES = [
    page for page in sorted([*ROOT.glob("docs/*.md"), ROOT / "python/README.md"]) if BLOCK.search(page.read_text())
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path):
    need_module("pandas")
    shutil.copytree(ROOT / "docs/exports", tmp_path / "exports")
    text = page.read_text()
    printed = run(sys.executable, "-c", "".join(BLOCK.findall(text)), cwd=tmp_path)
    assert printed and not re.search(r"\b0 rows", printed)
    for shown in re.findall(r"```text\n(.*?)```", text, re.DOTALL):
        assert shown in printed
