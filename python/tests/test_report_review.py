"""The report's decisions, and the reader's place among the keys."""

import json

from reports import facts, key, opened, save, saved_decisions, with_keys

# In the order of review, with a runner-up for the second.
FIRST, SECOND, THIRD, RUNNER_UP = "sale.shop>shop", "sale.buyer>buyer", "buyer.land>land", "sale.buyer>clerk"
KEYS = [key(THIRD, 0.9), key(FIRST, 0.6), key(SECOND, 0.7), key(RUNNER_UP, 0.3, chosen=False)]


def listed(page):
    return page.locator("#panel .list button").evaluate_all("all => all.map(node => node.firstChild.firstChild.data)")


def test_two_tabs_keep_each_other_s_decisions(report, shop):
    page = report(shop, change=with_keys(KEYS))
    other = page.context.new_page()
    other.goto(page.url)
    page.keyboard.type("ja")
    other.keyboard.type("jjr")
    page.wait_for_selector("#summary:has-text('1 accepted · 1 rejected')")
    page.keyboard.type("jja")
    other.wait_for_selector("#summary:has-text('2 accepted · 1 rejected')")
    other.reload()
    assert saved_decisions(page) == saved_decisions(other) == {FIRST: "accepted", SECOND: "rejected", THIRD: "accepted"}


def test_accepting_a_runner_up_is_a_swap_and_keeps_the_place(report, shop):
    page = report(shop, change=with_keys(KEYS))
    page.keyboard.type("jaj")
    page.click("#panel .list button.runner")
    page.keyboard.type("a")
    assert facts(page)["Replaces"] == "buyer.id"
    page.keyboard.type("j")
    assert opened(page) == THIRD
    assert saved_decisions(page) == {FIRST: "accepted", SECOND: "rejected", RUNNER_UP: "accepted", THIRD: ""}

    page.keyboard.type("ka")  # which takes the swap back
    assert saved_decisions(page) == {FIRST: "accepted", SECOND: "", THIRD: ""}
    page.keyboard.type("aka")  # the first choice wins its column back
    assert saved_decisions(page) == {FIRST: "accepted", SECOND: "accepted", THIRD: ""}


def test_the_parents_of_a_polymorphic_column_are_no_rivals(report, shop):
    def about(parent, kind, **members):
        return key(f"note.about>{parent}", match_rule=json.dumps({"v": 1, "where": "kind", "is": kind}), **members)

    page = report(shop, change=with_keys([about("post", "P"), about("film", "F"), about("clip", "F", chosen=False)]))
    page.check("#runners")
    page.keyboard.type("ka")
    assert saved_decisions(page) == {
        "note.about>post": "",
        "note.about>film": "rejected",
        "note.about>clip": "accepted",
    }


def test_the_list_ends_with_a_word_and_escape_keeps_the_place(report, shop):
    page = report(shop, change=with_keys(KEYS))
    page.keyboard.type("jj")
    page.keyboard.press("Escape")
    assert "sale.buyer" in page.inner_text("[aria-current=true]")
    page.keyboard.type("ja")
    assert opened(page) == THIRD
    assert page.is_hidden("#message")
    page.keyboard.type("j")
    assert opened(page) == THIRD
    assert "the last key" in page.inner_text("#message")

    page.keyboard.type("nr")
    assert opened(page) == FIRST
    page.keyboard.type("nan")
    assert opened(page) == SECOND
    assert page.inner_text("#message") == "No key is undecided."


def test_a_letter_after_the_detail_menu_decides(report, shop):
    page = report(shop, change=with_keys(KEYS))
    page.keyboard.type("j")
    page.focus("#detail")
    page.select_option("#detail", "names")
    page.keyboard.type("a")
    assert page.input_value("#detail") == "names"
    assert saved_decisions(page)[FIRST] == "accepted"


def test_the_page_opens_with_earlier_decisions_and_marks_new_keys(report, shop):
    earlier = [key(FIRST, decision="accepted"), key(SECOND, chosen=False, decision="rejected"), key(THIRD, is_new=True)]
    page = report(shop, change=with_keys(earlier))
    assert saved_decisions(page) == {FIRST: "accepted", SECOND: "rejected", THIRD: ""}
    page.click("#filter-new")
    assert listed(page) == ["buyer.land"]
    page.click("#filter-all")
    page.keyboard.type("ja")
    page.reload()
    assert saved_decisions(page)[FIRST] == ""


def test_keys_with_problems_are_marked_and_can_be_listed_alone(report, shop):
    keys = [
        key("a.clean>p"),
        key("a.spelled>p", is_plain=False, match_rule='{"v":1,"from":"lower"}'),
        key("a.marked>p", is_plain=False, match_rule='{"v":1,"no_parent":[["-1"]]}'),
        key("a.orphaned>p", orphans=1),
        key("a.repeated>q", duplicates=2),
        key("a.versioned>q", duplicates=2, picks_version=True),
    ]
    page = report(shop, change=with_keys(keys))
    assert page.locator(".key.dirty").count() == 3
    page.click("#filter-problems")
    assert listed(page) == ["a.spelled", "a.orphaned", "a.repeated"]
    page.keyboard.type("jj")
    assert opened(page) == "a.orphaned>p"
    page.keyboard.press("Escape")
    page.click("#filter-all")
    page.click("#panel .list button:has-text('a.versioned')")
    assert facts(page)["Shape"] == "many to one"


def test_a_key_of_an_empty_table_has_no_shape(report, shop):
    page = report(shop, change=with_keys([key("a.b>p", from_distinct=0, one_to_one=True)], a={"row_count": 0}))
    page.keyboard.type("j")
    assert facts(page)["Shape"] == "unknown, since the child has no rows"


def test_the_next_report_opens_with_the_saved_decisions(report, shop):
    page = report(shop)
    page.keyboard.type("jajr")
    decided = saved_decisions(page)
    assert sorted(decided.values()) == ["accepted", "rejected"]
    page = report(shop, "--keys", save(page)[0])
    assert "1 accepted · 1 rejected" in page.inner_text("#summary")
    assert saved_decisions(page) == decided
