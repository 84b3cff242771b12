"""Two tabs, two people and an earlier version's outbox: each value is shown, asked about and kept."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.bench import another_tab, cell, in_history
from tests.support.browser import all_saved, away_from, fill, keep_mine, paste, press, type_readings

UNSAVED = "Typed, but not saved"


@pytest.mark.parametrize("other", ["tab", "person"])
def test_a_reading_that_came_while_the_window_was_away_is_not_replaced_unasked(bench, other):
    first = bench(measured=False)
    second = another_tab(first) if other == "tab" else bench("manager", first.run)
    expect(cell(second, 1, 5)).to_be_focused()
    with away_from(second):
        type_readings(first, "6.08")
        expect(cell(second, 1, 5)).to_have_value("6.08")
    type_readings(second, "8.08")
    expect(second.get_by_role("button", name="Keep mine: 8.08")).to_be_visible()
    press(second, "Keep theirs: 6.08")
    all_saved(second)
    assert first.stored()["5"]["indication_1"] == "6.08"
    assert in_history(first, UNSAVED, "M1 ↑ gauge at 5", "8.08")


def test_a_reading_left_without_enter_in_one_tab_outlasts_typing_in_the_other(bench):
    first = bench(measured=False)
    second = another_tab(first)
    first.keyboard.type("6.08")
    with away_from(first):
        expect(cell(second, 1, 5)).to_have_value("6.08")
        type_readings(second, "8.08")
        expect(second.get_by_role("button", name="Keep theirs: 8.08")).to_be_visible()
        keep_mine(second, "6.08")
    all_saved(second)
    assert in_history(first, "8.08 → 6.08")


@pytest.mark.parametrize("trouble", ["offline", "hanging"])
def test_each_value_typed_without_an_answer_reaches_the_history(bench, trouble):
    first = bench(measured=False)
    second, held = another_tab(first), []
    if trouble == "offline":
        first.context.set_offline(True)
    else:
        first.context.route("**/bench/readings/", lambda route: held.append(route))
    with away_from(second):
        type_readings(first, "10.11")
        first.keyboard.press("Shift+Enter")
        type_readings(first, "10.12")
        expect(cell(second, 1, 5)).to_have_value("10.12")
    type_readings(second, "8.33")
    expect(second.get_by_role("button", name="Keep theirs: 10.12")).to_be_visible()
    keep_mine(second, "8.33")
    first.context.set_offline(False)
    first.context.route("**/bench/readings/", lambda route: route.continue_())
    while held:
        held.pop().continue_()
    all_saved(second)
    assert first.stored()["5"]["indication_1"] == "8.33"
    assert in_history(first, "10.11 → 10.12")
    assert in_history(first, "10.12 → 8.33")


def test_a_condition_is_guarded_like_a_reading(bench):
    first = bench()
    second = another_tab(first)
    second.get_by_label("Relative humidity").focus()
    with away_from(second):
        first.context.set_offline(True)
        fill(first, {"Relative humidity": "41"})
        fill(first, {"Relative humidity": "42"})
        first.context.set_offline(False)
        all_saved(first)
        expect(second.get_by_label("Relative humidity")).to_have_value("42")
    second.keyboard.press("Control+a")
    type_readings(second, "55")
    expect(second.get_by_role("button", name="Keep mine: 55")).to_be_visible()
    press(second, "Keep theirs: 42")
    all_saved(second)
    expect(second.get_by_label("Relative humidity")).to_have_value("42")
    assert in_history(first, "41 % → 42 %")
    assert in_history(first, UNSAVED, "Relative humidity", "55")


def test_a_paste_replaces_nothing_unseen_and_a_removed_point_leaves_its_values_in_the_history(bench):
    first = bench(measured=False)
    second = bench("manager", first.run)
    second.on("dialog", lambda dialog: dialog.accept())
    with away_from(second):
        type_readings(first, "5.1")
        expect(cell(second, 1, 5)).to_have_value("5.1")
    paste(second, "5.3\n2o.3")
    expect(second.locator("#problems")).to_contain_text("entered 5.1 here meanwhile")
    keep_mine(second, "5.3")
    press(second, "Remove the point 20")
    expect(cell(second, 1, 20)).to_have_count(0)
    all_saved(second)
    assert in_history(first, "5.1 → 5.3")
    assert in_history(first, UNSAVED, "2o.3")


def test_what_the_first_release_left_in_the_browser_is_sent(bench, served):
    page = bench(measured=False)
    run, store = f"runs/{page.run['id']}/", page.locator("#bench").get_attribute("data-store")
    point = served.api("erp").get(f"{run}points/")[0]["id"]
    humidity, common = "setup.conditions.humidity", {"round": "", "tab": 0.5, "at": 1_700_000_000_000, "typing": False}
    seen = page.locator(f"[name='seen:{humidity}']").input_value()
    items = {
        f"cell:{point}:indication_1": {"text": "5.2", "sent": "5.1", "seen": "", "nominal": "5", "label": "M1"},
        f"field:{humidity}": {"text": f"{humidity}=57", "sent": f"{humidity}=56", "seen": seen, "label": "Humidity"},
    }
    page.goto("/calculators/")
    for key, item in items.items():
        page.evaluate("([key, item]) => localStorage.setItem(key, item)", [f"{store}:{key}", json.dumps(common | item)])
    page.goto(f"/{run}")
    assert in_history(page, "5.1 → 5.2")
    assert in_history(page, "56 % → 57 %")
    all_saved(page)
    assert page.evaluate("localStorage.length") == 0
