"""The HTML report in headless Chromium. Set GBKMV_SCREENSHOTS to a folder to keep a picture from each test."""

import csv
import itertools
import os
import random
from pathlib import Path

import duckdb
import pytest
from conftest import ROOT, SHOP, SHOP_KEYS, export, need_command, need_module, run

import gbkmv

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
    page = browser.new_page(viewport={"width": 1600, "height": 950}, offline=True)
    page.set_default_timeout(120_000)
    path = tmp_path_factory.mktemp("report") / "report.html"
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda sent: sent.url != path.as_uri() and faults.append(sent.url))

    def open_report(source):
        if isinstance(source, dict):
            gbkmv.report(source, path)
        else:
            run(command, "fks", source, "-o", path)
        page.goto(path.as_uri())
        return page

    yield open_report
    if folder := os.environ.get("GBKMV_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"))
    page.close()
    assert faults == []


def table(page, name):
    return page.locator(".table").filter(has=page.locator(".title").get_by_text(name, exact=True))


def choose_key(page, text):
    page.keyboard.press("Escape")
    page.locator("#panel li button", has_text=text).first.click()


def scale(page):
    return page.evaluate("document.getElementById('scene').getCTM().a")


def save(page):
    with page.expect_download() as download:
        page.click("#save")
    path = download.value.path()
    with path.open(newline="", encoding="utf-8") as file:
        return path, {tuple(row[:4]) for row in list(csv.reader(file))[1:]}


def assert_laid_out(page, count):
    boxes = page.eval_on_selector_all(".table .frame", "all => all.map(node => node.getBoundingClientRect().toJSON())")
    frame = page.locator("#diagram").bounding_box()
    assert len(boxes) == count
    for box in boxes:
        assert frame["x"] <= box["left"] < box["right"] <= frame["x"] + frame["width"]
        assert frame["y"] <= box["top"] < box["bottom"] <= frame["y"] + frame["height"]
    for a, b in itertools.combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


def test_a_table_shows_its_columns(report, shop):
    page = report(shop)
    assert_laid_out(page, 3)
    table(page, "customer").click()
    rows = [" ".join(text.split()) for text in page.locator("#panel tbody tr").all_inner_texts()]
    assert rows[:2] == ["customer_id PK BIGINT · 1000 … 3793 400 0", "region_code FK VARCHAR · R0 … R7 8 0"]


def test_a_key_shows_its_evidence_and_sql_that_runs(report, tmp_path):
    page = report(export(SHOP + "UPDATE orders SET customer_id = 5 WHERE order_id < 50003", tmp_path))
    x, y = page.locator(".key.dirty .wire").evaluate(
        """wire => {
            const point = wire.getPointAtLength(wire.getTotalLength() / 2).matrixTransform(wire.getScreenCTM());
            return [point.x, point.y];
        }"""
    )
    page.mouse.click(x, y)
    facts = dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))
    assert facts["Containment"] == "99.73%, exact"  # 380 of 381
    assert facts["Orphans"] == "1 value with no parent, in 3 rows"
    assert facts["Parent's keys"] == "380 of 400 used"
    assert "name" in facts["Reason"]
    assert [len(duckdb.sql(sql).fetchall()) for sql in page.locator("#panel pre").all_inner_texts()] == [2997, 3]


def test_pan_zoom_and_search(report, shop):
    page = report(shop)
    start, box = scale(page), table(page, "orders").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 120, box["y"] + 60, steps=3)
    page.mouse.up()
    assert table(page, "orders").bounding_box()["x"] == pytest.approx(box["x"] + 100, abs=3)
    assert page.locator(".selected").count() == 0
    moved = page.get_attribute("#scene", "transform")
    page.mouse.wheel(0, -200)
    page.wait_for_selector(f'#scene:not([transform="{moved}"])')  # the wheel's event arrives with a later frame
    assert scale(page) > start
    page.click("#fit")
    assert scale(page) == pytest.approx(start)

    page.keyboard.type("/REGION_c")
    assert sorted(page.locator(".table.found .title").all_text_contents()) == ["customer", "region"]
    page.fill("#search", "nothing like it")
    assert "No table or column matches" in page.inner_text("#panel")


def test_decisions_are_saved_as_the_csv_that_check_reads(report, command, tmp_path):
    page = report(export(SHOP + "CREATE TABLE customer_card AS SELECT customer_id FROM customer", tmp_path))
    _, chosen = save(page)
    assert chosen >= SHOP_KEYS
    assert page.locator(".key.runner").count() == 0
    page.check("#runners")
    assert page.locator(".key.runner").count() > 0

    page.locator("#panel li button.runner").first.click()
    page.click("#accept")
    choose_key(page, "customer.region_code")
    page.keyboard.press("r")
    page.reload()
    assert "1 accepted · 1 rejected" in page.inner_text("#summary")
    path, kept = save(page)
    assert chosen - kept == {("customer", "region_code", "region", "region_code")}
    assert len(kept - chosen) == 1
    run(command, "fks", tmp_path, "--check", path)


def test_names_and_values_stay_text(report, command, tmp_path):
    column = "</script><img src=x onerror=alert(1)>, _id"
    page = report(
        export(
            f"""CREATE TABLE "<script>" AS SELECT '<b>' || i AS "{column}" FROM range(50) t(i);
                CREATE TABLE "__proto__ ""'" AS SELECT '<b>' || i % 50 AS "{column}", i AS id FROM range(200) t(i)""",
            tmp_path,
        )
    )
    table(page, "<script>").click()
    assert page.inner_text("#panel h2") == "<script>"
    assert "<b>0 … <b>9" in page.inner_text("#panel tbody")
    choose_key(page, "→ <script>")
    assert column in page.inner_text("#panel h2")
    assert len(duckdb.sql(page.inner_text("#panel pre")).fetchall()) == 200
    assert page.locator("img, b").count() == 0
    path, kept = save(page)
    assert kept == {("__proto__ \"'", column, "<script>", column)}
    run(command, "fks", tmp_path, "--check", path)


def test_the_keyboard_reviews_every_key(report, shop):
    page = report(shop)
    page.keyboard.type("jajr")
    assert page.inner_text(".position") == "2 of 2"
    assert "1 key · 1 accepted · 1 rejected" in page.inner_text("#summary")
    page.keyboard.type("rk")  # a second press takes a decision back
    assert page.get_attribute("#accept", "aria-pressed") == "true"
    assert save(page)[1] == SHOP_KEYS


def test_a_report_of_data_frames_joins_them_by_name(report, shop):
    con = duckdb.connect()
    tables = {f"<{path.stem}>": con.read_parquet(str(path)) for path in shop.iterdir()}
    page = report(tables)
    for name, relation in tables.items():
        relation.create_view(name)
    choose_key(page, "<orders>.customer_id")
    assert len(con.sql(page.inner_text("#panel pre")).fetchall()) == 3000


def test_a_key_with_duplicates_is_warned_of(report, tmp_path):
    page = report(export(SHOP + "INSERT INTO customer VALUES (1000, 'R0', 'again')", tmp_path))
    assert "customer_id" in page.inner_text("#panel details p")


def test_no_keys(report, tmp_path):
    page = report(export("CREATE TABLE alone (i INTEGER)", tmp_path))
    page.keyboard.type("jar")
    assert "No foreign keys were found" in page.inner_text("#panel")
    assert save(page)[1] == set()


def test_adventureworks_is_legible_whole(report):
    source = ROOT.parent / "shared/data/schemas/adventureworks/tables"
    if not source.is_dir():
        pytest.skip(f"needs the data in {source}")
    page = report(source)
    assert_laid_out(page, 61)
    assert 15 * scale(page) >= 9  # the height of a table's name, in pixels


def test_two_hundred_tables_are_usable(report, tmp_path):
    """Table i belongs to subject i % 10, and most of its keys stay in that subject."""
    pick = random.Random(1)
    script = ""
    for i in range(200):
        parents = {pick.randrange(i % 10, i, 10) for _ in range(3)} if i >= 10 else set()
        parents |= {pick.randrange(i)} if i % 7 == 3 else set()
        references = "".join(f", 't{p}-' || i % 20 AS thing{p}_id" for p in parents)
        script += f"CREATE TABLE thing{i} AS SELECT 't{i}-' || i AS id {references} FROM range(30) t(i);"
    page = report(export(script, tmp_path))
    assert_laid_out(page, 200)
    assert page.locator(".key").count() == script.count("_id")

    assert page.locator(".area").count() == 10
    page.locator(".area text").first.click(force=True)
    assert_laid_out(page, 20)
    assert len({name[-1] for name in page.locator(".title").all_text_contents()}) == 1
    assert scale(page) >= 0.5
    page.keyboard.press("Escape")

    page.fill("#search", "thing199")
    page.keyboard.press("Enter")
    assert page.inner_text("#panel h2") == "thing199"
    assert scale(page) > 0.75
    page.click("#focus")
    assert_laid_out(page, 1 + len(parents))
    page.click("#unfocus")
    page.select_option("#detail", "all")
    assert_laid_out(page, 200)
