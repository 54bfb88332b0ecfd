"""What the tests of the report share: ways to read the page, and models written out in place of a search."""

import csv
import itertools
import json
import re


def table(page, name):
    return page.locator(".table").filter(has=page.locator(".title").get_by_text(name, exact=True))


def choose_key(page, text):
    page.keyboard.press("Escape")
    page.locator("#panel li button", has_text=text).first.click()


def scale(page):
    return page.evaluate("document.getElementById('scene').getCTM().a")


def save(page):
    """Returns the saved file, and the ends of the keys that it keeps."""
    with page.expect_download() as download:
        page.click("#save")
    path = download.value.path()
    with path.open(newline="", encoding="utf-8") as file:
        return path, {tuple(row.values())[:4] for row in csv.DictReader(file) if row["is_chosen"] == "true"}


def assert_laid_out(page, count):
    boxes = page.eval_on_selector_all(".table .frame", "all => all.map(node => node.getBoundingClientRect().toJSON())")
    frame = page.locator("#diagram").bounding_box()
    assert len(boxes) == count
    for box in boxes:
        assert frame["x"] <= box["left"] < box["right"] <= frame["x"] + frame["width"]
        assert frame["y"] <= box["top"] < box["bottom"] <= frame["y"] + frame["height"]
    for a, b in itertools.combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


def facts(page):
    return dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))


def change_model(path, change):
    before, data, after = re.split(r'(?<=id="schema">)(.*?)(?=</script>)', path.read_text(), maxsplit=1)
    path.write_text(before + json.dumps(change(json.loads(data))) + after)


def key(ends, score=0.9, **members):
    """A clean, chosen key, from words such as orders.customer_id>customers. Every parent's key is its id."""
    child, parent = ends.split(">")
    name, column = child.split(".")
    return {
        **{"from_table": name, "from_columns": [column], "to_table": parent, "to_columns": ["id"]},
        **{"containment": 1, "is_exact": True, "from_distinct": 5, "to_distinct": 9, "orphans": 0, "duplicates": 0},
        **{"score": score, "reason": "names agree", "chosen": True, "is_plain": True},
        **members,
    }


def with_keys(keys, **tables):
    """Gives a report these keys, and the tables and columns that they name. A keyword adds members to its table."""
    columns = {name: {"id": None} for name in tables}
    for one in keys:
        columns.setdefault(one["to_table"], {"id": None})
        columns.setdefault(one["from_table"], {"id": None})[one["from_columns"][0]] = None

    def described(name):
        members = dict(tables.get(name, {}))
        figures = {"type": "BIGINT", "null_count": 0, "distinct_count": 9, "is_exact": True, "min_value": None}
        listed = [{"name": column, **figures} for column in [*members.pop("more_columns", []), *columns[name]]]
        return {"name": name, "row_count": 9, "primary_key": ["id"], "unique_keys": [], "columns": listed, **members}

    def change(model):
        header = model["saved"]["columns"]
        saved = {"columns": header, "rows": [[one.get(name) for name in header] for one in keys]}
        return model | {"tables": [described(name) for name in columns], "foreign_keys": keys, "saved": saved}

    return change


def decisions_in(text):
    """The decision of each key in a saved CSV, under the words that key takes."""
    rows = csv.DictReader(text.splitlines())
    return {f"{row['from_table']}.{row['from_columns']}>{row['to_table']}": row["decision"] for row in rows}


def saved_decisions(page):
    return decisions_in(save(page)[0].read_text())


def opened(page):
    """The table or key whose details are open, the latter in the words that key takes."""
    return page.text_content("#panel h2").replace("→ ", ">").removesuffix(".id")


def drawn(page):
    return sorted(page.locator(".table .title").all_text_contents())
