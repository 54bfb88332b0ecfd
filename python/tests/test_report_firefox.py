"""The review and its saving in Firefox, from a file. Marionette drives it, as Playwright needs its own build."""

import pytest
from conftest import need_command, need_module, run
from reports import change_model, decisions_in, key, with_keys


@pytest.fixture
def firefox(tmp_path):
    need_module("marionette_driver")
    from marionette_driver.marionette import Marionette

    preferences = {
        "browser.download.folderList": 2,  # which means the folder below
        "browser.download.dir": str(tmp_path),
        "browser.download.alwaysOpenPanel": False,
        "network.dns.disabled": True,
    }
    binary = need_command("firefox-esr", "firefox")
    driver = Marionette(bin=binary, headless=True, port=0, prefs=preferences, gecko_log=str(tmp_path / "gecko.log"))
    try:
        driver.start_session()
        yield driver
    finally:
        driver.cleanup()


def test_a_review_in_two_tabs_is_saved(firefox, command, shop, tmp_path):
    from marionette_driver import Wait

    def press(letters):
        firefox.actions.sequence("key", "keyboard").send_keys(letters).perform()

    def element(selector):
        return firefox.find_element("css selector", selector)

    def wait_for(is_done):
        Wait(firefox, timeout=120).until(lambda _: is_done())

    page, saved = tmp_path / "report.html", tmp_path / "foreign_keys.csv"
    run(command, "fks", shop, "-o", page)
    keys = [key("a.x>p", 0.6), key("a.y>q", 0.7), key("a.y>p", 0.3, chosen=False), key("b.z>p"), key("c.z>p")]
    change_model(page, with_keys(keys))
    firefox.navigate(page.as_uri())
    first = firefox.current_window_handle
    firefox.execute_script("document.getElementById('detail').focus()")
    press("jkaj")
    assert element("#detail").get_property("value") == "all"  # and not "Key columns"
    element("#panel .list button.runner").click()
    press("a")
    firefox.go_back()
    assert element("#panel h2").text.split() == ["a.y", "→", "q.id"]

    firefox.switch_to_window(firefox.open(type="tab")["handle"])
    firefox.navigate(page.as_uri())
    press("nr")
    firefox.switch_to_window(first)
    wait_for(lambda: "2 accepted · 2 rejected" in element("#summary").text)
    element("#save").click()
    wait_for(lambda: saved.exists() and saved.stat().st_size)
    assert decisions_in(saved.read_text()) == {
        "a.x>p": "accepted",
        "a.y>q": "rejected",
        "a.y>p": "accepted",
        "b.z>p": "rejected",
        "c.z>p": "",
    }
