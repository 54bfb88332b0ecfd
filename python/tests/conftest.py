"""These tests run against the installed package and its command: `pip install ./python` comes first."""

import importlib.util
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import duckdb
import pytest
from reports import change_model

ROOT = Path(__file__).resolve().parents[2]

SHOP = """
CREATE TABLE region AS SELECT 'R' || i AS region_code, 'region ' || i AS title FROM range(8) t(i);
CREATE TABLE customer AS
    SELECT 1000 + 7 * i AS customer_id, 'R' || i % 8 AS region_code, 'name ' || i AS name FROM range(400) t(i);
CREATE TABLE orders AS
    SELECT 50000 + i AS order_id, 1000 + 7 * (i * 13 % 380) AS customer_id, (i * 37 % 1000 + 0.5)::DOUBLE AS total
    FROM range(3000) t(i);
"""
SHOP_KEYS = {
    ("customer", "region_code", "region", "region_code"),
    ("orders", "customer_id", "customer", "customer_id"),
}


def need(present, what):
    """Skips a test that lacks a tool, except in CI, where a skip would hide a broken set-up."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return present


def need_module(name):
    need(importlib.util.find_spec(name), f"the Python package {name}")


def need_command(*names):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return need(next(filter(None, (shutil.which(name, path=path) for name in names)), None), f"{names[0]} on the PATH")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, f"{command} exited with {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done.stdout


def comparable(relation):
    """A result's columns and rows, but for the cells that name a table's folder or schema."""
    placed = ("from_full_name", "to_full_name", "other_tables")
    kept = [i for i, name in enumerate(relation.columns) if name not in placed]
    return relation.columns, [tuple(row[i] for i in kept) for row in relation.fetchall()]


def export(script, folder):
    """Writes each table that the script creates as a Parquet file of its name."""
    with duckdb.connect() as con:
        con.execute(script)
        for (name,) in con.sql("SHOW TABLES").fetchall():
            con.sql('FROM "{}"'.format(name.replace('"', '""'))).write_parquet(str(folder / f"{name}.parquet"))
    return folder


def ends(rows):
    return {(row[0], "+".join(row[1]), row[2], "+".join(row[3])) for row in rows}


@pytest.fixture(scope="session")
def command():
    return need_command("gbkmv")


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    return export(SHOP, tmp_path_factory.mktemp("shop"))


OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    need_module("playwright")
    from playwright.sync_api import sync_playwright

    chromium = need_command("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--no-first-run", *OFFLINE])


@pytest.fixture
def report(browser, command, tmp_path_factory, request):
    """Opens the report of a source. Any script error, dialog or request for another file fails the test."""
    page = browser.new_context(viewport={"width": 1600, "height": 950}, offline=True).new_page()
    page.set_default_timeout(120_000)
    path = tmp_path_factory.mktemp("report") / "report.html"
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda sent: sent.url != path.as_uri() and faults.append(sent.url))

    def open_report(source, *flags, status=0, change=None):
        if isinstance(source, dict):
            importlib.import_module("gbkmv").report(source, path)
        else:
            done = subprocess.run([command, "fks", source, "-o", path, *flags], capture_output=True, text=True)
            assert done.returncode == status, done.stderr
        if change:
            change_model(path, change)
        page.goto(path.as_uri())
        return page

    yield open_report
    if folder := os.environ.get("GBKMV_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"))
    page.context.close()
    assert faults == []
