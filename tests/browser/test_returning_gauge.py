"""From the label on a gauge to its next submission."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.browser import all_saved, press, type_nominals, type_readings

COUNT = "addEventListener('pointerdown', () => sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + 1, true)"


@pytest.mark.parametrize("scanner", ["keyboard", "camera"])
def test_a_returning_gauge_takes_five_clicks_and_nothing_observed_comes_from_last_time(served, visit, scanner):
    api = served.api("technician")
    gauge = api.one("instruments/?search=PG-1001")
    label = api.get(f"certificates/?instrument={gauge['id']}")["results"][0]["check_url"]
    page = visit(served, "technician")
    page.add_init_script(COUNT)
    if scanner == "camera":
        page.goto(urlsplit(label).path)
    else:
        page.goto("/")
        page.keyboard.press("/")
        type_readings(page, label)

    press(page, "Start a run")
    press(page, "Start the run")

    expect(page.locator("#bench")).to_be_visible()
    observed = page.locator("input[data-order], #details input.number").evaluate_all("all => all.map(e => e.value)")
    assert [value for value in observed if value] == ["9.81012"]  # The procedure's local gravity.
    expect(page.locator("#details input:checked")).to_have_count(0)
    type_nominals(page)
    page.get_by_label("In order").click()
    for end, value in zip(page.locator("[data-path$='.temperature'] input.number").all(), ("20", "21"), strict=True):
        end.fill(value)
        end.blur()
    all_saved(page)
    press(page, "Submit for approval")
    page.wait_for_url("**/submit/")
    press(page, "Submit for approval")

    expect(page.get_by_text("is submitted for approval")).to_be_visible()
    assert page.evaluate("sessionStorage.clicks") == "5"
