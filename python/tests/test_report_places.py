"""Getting about in the report: search, going back, and the size at which things open."""

import html

import pytest
from reports import drawn, key, opened, scale, table, with_keys


def search(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")


def test_exact_matches_come_first_and_a_found_column_is_in_sight(report, shop):
    keys = [key("asset_product.maker>maker"), key("product.maker>maker"), key("a_maker.maker_note>asset_product")]
    page = report(shop, change=with_keys(keys, product={"more_columns": [f"filler{i}" for i in range(90)]}))
    search(page, "maker")
    assert opened(page) == "maker"
    search(page, "product.maker")
    assert opened(page) == "product"
    row = page.locator("#panel tr", has=page.locator("mark"))
    assert 0 < row.bounding_box()["y"] < page.viewport_size["height"] - 40
    row.locator("button").click()
    assert opened(page) == "maker"


@pytest.mark.parametrize(
    "back", [lambda page: page.click("#back"), lambda page: page.go_back()], ids=["ours", "browser"]
)
def test_back_returns_to_the_list_as_it_was(report, shop, back):
    page = report(shop, change=with_keys([key(f"sale.c{i}>p{i % 5}", orphans=int(i > 0)) for i in range(260)]))
    page.click("#filter-problems")
    page.click("text=Show more")
    entry = page.locator("#panel .list button", has_text="sale.c230")
    entry.scroll_into_view_if_needed()
    place, camera = entry.bounding_box(), page.get_attribute("#scene", "transform")
    entry.click()
    page.keyboard.type("jj")
    page.click("#panel h2 button:has-text('p2')")
    page.click("#focus")
    assert drawn(page) == ["p2", "sale"]

    back(page)
    page.wait_for_selector(".table:has-text('p4')")
    back(page)
    page.wait_for_selector("#panel h2:has-text('sale.c232')")
    back(page)
    page.wait_for_selector("#filter-problems[aria-pressed=true]")
    assert (entry.bounding_box(), page.get_attribute("#scene", "transform")) == (place, camera)
    assert page.locator("#panel .list button").count() == 259
    page.go_forward()
    page.wait_for_selector("#panel h2:has-text('sale.c232')")


def test_back_works_in_a_notebook_s_frame_and_leaves_its_history_alone(report, shop):
    page = report(shop)
    source = html.escape(page.context.new_page().goto(page.url).text())
    notebook = page.context.new_page()
    notebook.set_content(f'<iframe srcdoc="{source}" sandbox="allow-scripts" width="1200" height="700"></iframe>')
    frame, length = notebook.frame_locator("iframe"), notebook.evaluate("history.length")
    frame.locator("#panel .list button").first.click()
    frame.locator("#accept").click()
    frame.locator("#back").click()
    assert frame.locator("#panel .list button.accepted").count() == 1
    assert notebook.evaluate("history.length") == length


def test_every_key_opens_at_a_size_that_can_be_read(report, shop):
    """The ends of a long chain are far apart, and so are the hub and most of its children."""
    keys = [key(f"link{i}.next>link{i + 1}") for i in range(30)] + [key("link0.last>link30", 0.5)]
    keys += [key(f"hub.spoke{i}>spoke{i}", 0.6) for i in range(3)] + [key(f"leaf{i}.hub>hub") for i in range(45)]
    page = report(shop, change=with_keys(keys))
    frame = page.locator("#diagram").bounding_box()
    for _ in range(6):
        page.keyboard.press("j")
        assert scale(page) >= 0.6, opened(page)
        child, parent = opened(page).split(">")
        for name in child.split(".")[0], parent:
            box = table(page, name).bounding_box()
            assert frame["x"] <= box["x"] <= frame["x"] + frame["width"] - box["width"]
    page.click("#unfocus")
    assert len(drawn(page)) == 80


def test_a_narrow_page_keeps_its_legend_and_explains_its_marks(report, shop):
    page = report(shop)
    page.set_viewport_size({"width": 420, "height": 800})
    legend, zoom = page.locator("#legend").bounding_box(), page.locator("#zoom").bounding_box()
    assert 0 <= legend["x"] < legend["x"] + legend["width"] <= zoom["x"]
    page.click("#guide summary")
    assert {"Score", "PK", "UK"} <= set(page.locator("#guide dt").all_inner_texts())
