"""The real parsers read the expected DBML and Mermaid files.

Set GBKMV_NODE_MODULES to the folder in which `npm install @dbml/core mermaid` put them.
"""

import json
import os
import re
from pathlib import Path

import pytest
from conftest import ROOT, need_command, run

EXPECTED = ROOT / "internal/report/testdata"

COUNT_REFS = """
const { Parser } = require(process.argv[1] + "/@dbml/core");
const text = require("fs").readFileSync(process.argv[2], "utf8");
console.log(new Parser().parse(text, "dbmlv2").schemas.flatMap((schema) => schema.refs).length);
"""


@pytest.fixture(scope="module")
def modules():
    return Path(os.environ.get("GBKMV_NODE_MODULES") or pytest.skip("needs @dbml/core and mermaid from npm"))


@pytest.mark.parametrize("name", ["shop", "dirty", "hostile"])
def test_dbml_has_every_key(modules, name):
    file = EXPECTED / f"{name}.dbml"
    written = len(re.findall(r"^Ref\b", file.read_text(), re.MULTILINE))
    assert json.loads(run(need_command("node"), "-e", COUNT_REFS, modules, file)) == written > 0


def test_mermaid_draws_every_key(modules, browser):
    page = browser.new_page(offline=True)
    page.add_script_tag(path=modules / "mermaid/dist/mermaid.min.js")
    for file in EXPECTED.glob("*.mmd"):
        text = file.read_text()
        picture = page.evaluate("async ([id, text]) => (await mermaid.render(id, text)).svg", [file.stem, text])
        written = len(re.findall(r" [|}][|o](?:--|\.\.)o[|{] ", text))
        assert len(re.findall(r'<\w+ [^>]*class="[^"]*relationshipLine', picture)) == written > 0, file.name
