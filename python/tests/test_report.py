"""The HTML report in headless Chromium. Set GBKMV_SCREENSHOTS to a folder to keep a picture from each test."""

import random
import re

import duckdb
import pytest
from conftest import ROOT, SHOP, SHOP_KEYS, export, run
from reports import assert_laid_out, choose_key, facts, key, save, scale, table, with_keys


def test_a_table_shows_its_columns(report, shop):
    page = report(shop)
    assert "3793" not in page.locator("#schema").text_content()
    table(page, "customer").click()
    assert "…" not in page.inner_text("#panel tbody")
    assert "--values" in page.inner_text("#panel")

    page = report(shop, "--values")
    assert_laid_out(page, 3)
    table(page, "customer").click()
    rows = [" ".join(text.split()) for text in page.locator("#panel tbody tr").all_inner_texts()]
    assert rows[:2] == [
        "customer_id PK BIGINT · 1000 … 3793 400 0",
        "region_code FK VARCHAR · R0 … R7 → region.region_code 8 0",
    ]


def test_a_key_shows_its_evidence_and_sql_that_runs(report, tmp_path):
    page = report(export(SHOP + "UPDATE orders SET customer_id = 5 WHERE order_id < 50003", tmp_path))
    x, y = page.locator(".key.dirty .wire").evaluate(
        """wire => {
            const point = wire.getPointAtLength(wire.getTotalLength() / 2).matrixTransform(wire.getScreenCTM());
            return [point.x, point.y];
        }"""
    )
    page.mouse.click(x, y)
    shown = facts(page)
    assert shown["Containment"] == "99.73%, exact"  # 380 of 381
    assert shown["Orphans"] == "1 value with no parent, in 3 rows"
    assert "--values" in shown["Such as"]
    assert shown["Parent's keys"] == "380 of 400 used"
    assert "name" in shown["Reason"]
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
    assert "1 accepted" in page.inner_text("#summary")
    path, kept = save(page)
    assert ("customer", "region_code", "region", "region_code") in chosen - kept
    assert len(kept - chosen) == 1
    run(command, "fks", tmp_path, "--check", path)


def test_names_and_values_stay_text(report, command, tmp_path):
    column = "</script><img src=x onerror=alert(1)>, _id"
    page = report(
        export(
            f"""CREATE TABLE "<script>" AS SELECT '<b>' || i AS "{column}" FROM range(50) t(i);
                CREATE TABLE "__proto__ ""'" AS SELECT '<b>' || i % 50 AS "{column}", i AS id FROM range(200) t(i)""",
            tmp_path,
        ),
        "--values",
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


def test_a_dirty_key_shows_how_to_join_and_is_saved_with_its_rule(report, command, tmp_path):
    dirt = """INSERT INTO customer VALUES (1000, 'R0', 'again');
        CREATE OR REPLACE TABLE orders AS SELECT * REPLACE ('CUST-' || customer_id AS customer_id) FROM orders"""
    page = report(export(SHOP + dirt, tmp_path))
    choose_key(page, "orders.customer_id")
    assert "a plain join loses rows" in facts(page)["Spelling"]
    assert facts(page)["Duplicates"] == "the parent repeats 1 value, so a join multiplies rows"
    condition, join = page.locator("#panel pre").all_inner_texts()
    assert "CUST-" in condition
    assert len(duckdb.sql(join).fetchall()) > 3000
    saved = save(page)[0]
    run(command, "fks", tmp_path, "--check", saved)
    assert "CUST-" in run(command, "path", saved, "orders", "region")


def test_declared_keys_are_told_apart(report, tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as con:
        con.execute(SHOP)
        con.execute("""CREATE TABLE shelf (n INTEGER PRIMARY KEY); CREATE TABLE box (place INTEGER REFERENCES shelf);
            INSERT INTO shelf VALUES (-1), (-2); INSERT INTO box VALUES (-1)""")
    page = report(tmp_path / "shop.duckdb")
    assert "3 keys (1 declared)" in page.inner_text("#summary")
    assert (page.locator(".key").count(), page.locator(".key.declared").count()) == (3, 1)
    choose_key(page, "box.place")
    assert facts(page)["Source"] == "declared by the database"
    assert page.inner_text(".position") == "3 of 3"


def test_unreadable_files_are_listed(report, tmp_path):
    (export(SHOP, tmp_path) / "<b>cut.parquet").write_bytes(b"PAR1\0 and no more")
    page = report(tmp_path, status=3)
    assert "1 file not read" in page.inner_text("#summary")
    assert "<b>cut.parquet: " in page.inner_text("#unread")


@pytest.mark.parametrize(("flags", "name"), [([], "'=orders"), (["--verbatim"], "=orders")])
def test_the_saved_csv_escapes_formulas(report, command, tmp_path, flags, name):
    path, kept = save(report(export(SHOP + 'ALTER TABLE orders RENAME TO "=orders"', tmp_path), *flags))
    assert (name, "customer_id", "customer", "customer_id") in kept
    run(command, "fks", tmp_path, "--check", path)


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
        references = "".join(f", 't{p}-' || hash(i, {p}, {i}) % 20 AS thing{p}_id" for p in parents)
        references += f", NULL AS note{i}"  # tables with the same columns would be folded as parts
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


def many_tables(parents_of):
    """Gives a report 4,000 tables, of which table i refers to those that parents_of(i) lists."""
    keys = [key(f"t{i}.t{p}_id>t{p}") for i in range(4000) for p in parents_of(i)]
    return with_keys(keys, **{f"t{i}": {} for i in range(4000)})


def test_four_thousand_tables_open_as_areas(report, shop):
    pick = random.Random(2)
    page = report(shop, change=many_tables(lambda i: {pick.randrange(i % 100, i, 100) for _ in range(2 * (i >= 100))}))
    assert (page.locator(".tile").count(), page.locator(".table").count()) == (100, 0)
    assert 16 * scale(page) >= 9  # the height of an area's name, in pixels
    page.locator(".tile").first.click()
    assert_laid_out(page, 40)
    page.keyboard.press("Escape")

    page.keyboard.type("jjj")  # the review goes through every key, and the diagram follows
    assert re.fullmatch(r"3 of 7,\d+", page.inner_text(".position"))
    assert page.locator(".key.selected").count() == 1
    page.fill("#search", "t3999")
    page.keyboard.press("Enter")
    assert page.locator(".table.selected .title").text_content() == "t3999"
    page.click("#unfocus")
    assert page.locator(".tile.found").count() == 1
    assert len(save(page)[1]) > 7000


@pytest.mark.parametrize("parents", [[0], []], ids=["one hub", "no keys"])
def test_four_thousand_tables_without_areas_are_drawn_in_part(report, shop, parents):
    page = report(shop, change=many_tables(lambda i: parents if i else []))
    assert_laid_out(page, 120)
    assert "120 of 4,000 tables" in page.inner_text("#notice")
    page.fill("#search", "t3999")
    page.keyboard.press("Enter")
    assert_laid_out(page, 1 + len(parents))
