"""Layers, copies, parts and lineage in the report."""

import duckdb
import pytest
from conftest import run
from reports import assert_laid_out, drawn, facts, key, opened, saved_decisions, table, with_keys

RAW = {"layer": "raw"}
MARTS = {"layer": "marts", "layer_depth": 1}


def made(derivation, origin, layer):
    return {**layer, "derivation": derivation, "derived_from": [origin]}


WAREHOUSE = with_keys(
    [
        key("sale.buyer>buyer"),
        key("sale_old.buyer>buyer"),
        key("visit_1.buyer>buyer"),
        key("visit_2.buyer>buyer", orphans=1),
        key("click.visit>visit_1", to_whole="visit"),
        key("click.visit>visit_2", to_whole="visit"),
        key("fact.buyer>dim", 0.8),
        key("fact.shop>shop"),
    ],
    dim=made("copy", "buyer", MARTS),
    fact=made("copy", "sale", MARTS),
    sale_old=made("copy", "sale", RAW),
    visit_1={**RAW, "part_of": "visit"},
    visit_2={**RAW, "part_of": "visit"},
    **dict.fromkeys(["buyer", "sale", "click", "shop"], RAW),
)


@pytest.fixture
def page(report, shop):
    return report(shop, change=WAREHOUSE)


def test_the_page_opens_on_the_last_layer_with_the_parents_that_it_borrows(page):
    assert drawn(page) == ["dim", "fact", "shop"]
    assert "in raw" in page.text_content(".table.guest .note")
    assert page.locator("#layer option").all_inner_texts() == ["Layer raw (6)", "Layer marts (2)", "All layers"]
    page.select_option("#layer", label="All layers")
    assert_laid_out(page, 7)
    assert (page.locator(".table.hue0").count(), page.locator(".table.hue1").count()) == (2, 5)


def test_copies_and_parts_are_folded_and_saved_one_by_one(page):
    page.select_option("#layer", index=0)
    assert drawn(page) == ["buyer", "click", "sale", "shop", "visit"]
    assert table(page, "sale").locator(".note").text_content() == "+ 1 copy"
    assert (page.locator(".key").count(), page.locator(".key.dirty").count()) == (3, 1)
    page.click("#panel .list button:has-text('click.visit')")
    page.keyboard.type("r")
    saved = saved_decisions(page)
    assert (len(saved), saved["click.visit>visit_1"], saved["click.visit>visit_2"]) == (8, "rejected", "rejected")

    page.fill("#search", "visit_2")
    page.keyboard.press("Enter")
    assert (opened(page), facts(page)["Size"]) == ("visit", "18 rows, 2 columns")
    page.check("#copies")
    assert "sale_old" in drawn(page)


def test_a_copy_that_is_a_parent_is_not_folded(report, shop):
    keys = [key("sale.buyer>buyer_2")]
    page = report(shop, change=with_keys(keys, buyer={}, buyer_2=made("copy", "buyer", {})))
    assert drawn(page) == ["buyer", "buyer_2", "sale"]
    assert page.is_hidden("#layer")


def test_lineage_is_drawn_on_request_and_leads_to_other_layers(page):
    assert page.locator("#scene .descent").count() == 0
    page.check("#lineage")
    assert sorted(page.locator("#scene .descent").all_text_contents()) == [
        "dim is a copy of buyer",
        "fact is a copy of sale",
    ]
    assert_laid_out(page, 5)
    table(page, "dim").click()
    page.click("#panel dd button:has-text('buyer')")
    assert page.input_value("#layer") == "0"
    page.go_back()
    page.wait_for_selector("#panel h2:has-text('dim')")
    assert page.input_value("#layer") == "1"


def test_the_review_reaches_every_layer_and_copy(page):
    page.keyboard.type("na" * 6)
    assert set(saved_decisions(page).values()) == {"accepted"}


def test_the_join_to_a_table_in_parts_reads_them_all(report, command, tmp_path):
    run(command, "demo", "--warehouse", "--keep", tmp_path / "shop")
    page = report(tmp_path / "shop" / "raw")
    page.click("#panel .list button:has-text('page_views.visit_id')")
    assert len(duckdb.sql(page.inner_text("#panel pre")).fetchall()) == 9000
