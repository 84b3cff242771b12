"""The bench on a bad connection, or none."""

import pytest
from playwright.sync_api import Error, expect

from labsys.core.ui.errors import server_error
from tests.support.bench import cell
from tests.support.browser import all_saved, fill, press, type_readings
from tests.support.processes import eventually
from tests.support.remote import start_example


def close_offline(page):
    """Chromium's offline mode ends a moment before the tab does, which is long enough to send a reading."""
    page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
    page.close()


def test_readings_typed_offline_outlast_the_tab_and_are_sent_later(bench):
    page = bench(measured=False)
    context = page.context
    context.set_offline(True)
    type_readings(page, "", "20.4")
    expect(page.locator("#problems")).to_contain_text("No connection")
    expect(page.locator("#saving")).to_have_text("Not saved yet")
    close_offline(page)
    assert "indication_1" not in page.stored()["20"]
    context.set_offline(False)
    again = context.new_page()
    again.goto("/calculators/")
    again.get_by_text("Show the values").click()
    expect(again.locator("#unsent")).to_contain_text("M1 ↑ gauge at 20: 20.4")
    press(again, f"Open run {page.run['id']} to send them.")
    expect(cell(again, 1, 20)).to_have_attribute("data-state", "saved")
    expect(cell(again, 1, 40)).to_be_focused()
    assert page.stored()["20"]["indication_1"] == "20.4"


def test_two_tabs_share_what_is_unsaved_and_no_reading_goes_to_a_point_that_was_moved(bench, served):
    page = bench(measured=False)
    context, run = page.context, f"runs/{page.run['id']}/"
    expect(page.get_by_text("can open the run without a connection")).to_be_visible()
    context.set_offline(True)
    type_readings(page, "5.0")
    other = context.new_page()
    other.goto(f"/{run}")
    cell(other, 1, 5).click()
    type_readings(other, "5.2", "20.4", "40.4", "60.4")
    other.keyboard.type("8")
    close_offline(other)
    cell(page, 1, 5).click()
    expect(page.locator("#problems")).to_contain_text("M1 ↑ gauge at 80: This was typed earlier")
    press(page, "Discard")
    page.get_by_label("Nominal kPa at 40").fill("41")
    page.keyboard.press("Enter")
    manager = served.api("manager")
    moved = {"point": manager.get(f"{run}points/")[3]["id"], "column": "nominal", "value": "70"}
    manager.post(f"{run}readings/", {"readings": [moved]})

    context.set_offline(False)
    expect(page.locator("#problems")).to_contain_text("at 70: Demo Manager moved this point from 60 to 70")
    firsts = {nominal: values.get("indication_1") for nominal, values in page.stored().items()}
    assert firsts == {"5": "5.2", "20": "20.4", "41": "40.4", "70": None, "80": None, "100": None}
    press(page, "Keep mine: 60.4")
    all_saved(page)
    assert page.stored()["70"]["indication_1"] == "60.4"

    cell(page, 1, 80).fill("8")
    manager.post(f"{run}points/{manager.get(f'{run}points/')[4]['id']}/remove/", {})
    expect(page.locator("#problems")).to_contain_text("the cell that you were in is gone")
    expect(page.locator("#problems")).to_contain_text("M1 ↑ gauge at 80 (8)")


def copy_holds(page, text):
    read = "async () => (await caches.match(location.pathname))?.text()"
    eventually(lambda: text in (page.evaluate(read) or ""))


# Of 30 runs that were first opened after this one, and last opened before it.
MORE_COPIES = """async () => {
    const [, user] = (await caches.keys())[0].split(" ");
    for (let n = 9001; n <= 9030; n++) {
        const cache = await caches.open(`bench ${user} /runs/${n}/`);
        await cache.put(`/runs/${n}/`, new Response("", { headers: { "Kept-At": n } }));
    }
}"""


def test_without_a_connection_the_page_reloads_and_reopens_and_then_shows_a_conflict(bench, served, rf):
    page = bench(measured=False)
    context, run = page.context, f"runs/{page.run['id']}/"
    context.on("dialog", lambda dialog: dialog.accept())
    type_readings(page, "5.0100")
    fill(page, {"Air pressure": "991"})
    all_saved(page)
    copy_holds(page, 'value="991"')

    context.set_offline(True)
    cell(page, 1, 20).click()
    type_readings(page, "20.4")
    cell(page, 1, 20).fill("9")
    page.keyboard.press("Escape")
    fill(page, {"Relative humidity": "55"})
    cell(page, 1, 20).fill("8")
    page.reload()
    press(page, "Discard")
    expect(page.get_by_text("the copy of the run that is kept on this device")).to_be_visible()
    expect(page.get_by_text("These results are not current")).to_be_visible()
    expect(cell(page, 1, 5)).to_have_value("5.0100")
    expect(cell(page, 1, 5)).to_have_attribute("data-state", "saved")
    expect(page.get_by_label("Air pressure")).to_have_value("991")
    type_readings(page, "40.4")
    press(page, "Adjust it, and measure as left")
    expect(page.locator("#problems")).to_contain_text("That needs a connection")
    cell(page, 1, 60).press("Enter")
    expect(page.locator("#problems")).not_to_contain_text("That needs a connection")
    page.get_by_role("link", name="Budget").first.click()
    expect(page.locator("#problems")).to_contain_text("That needs a connection")
    close_offline(page)

    again = context.new_page()
    again.goto("/")
    expect(cell(again, 1, 20)).to_have_value("20.4")
    expect(cell(again, 1, 40)).to_have_attribute("data-state", "unsaved")
    expect(again.get_by_label("Relative humidity")).to_have_value("55")
    manager = served.api("manager")
    theirs = {"point": manager.get(f"{run}points/")[2]["id"], "column": "indication_1", "value": "39.6"}
    manager.post(f"{run}readings/", {"readings": [theirs]})

    context.set_offline(False)
    expect(again.locator("#problems")).to_contain_text("Demo Manager entered 39.6 here meanwhile")
    press(again, "Keep theirs: 39.6")
    all_saved(again)
    expect(again.locator("#copy")).to_be_hidden()
    expect(again.locator("#not-current")).to_be_hidden()
    assert [page.stored()[nominal]["indication_1"] for nominal in ("5", "20", "40")] == ["5.0100", "20.4", "39.6"]
    assert manager.get(run)["setup"]["conditions"]["humidity"] == 55

    copy_holds(again, 'value="39.6"')
    again.evaluate(MORE_COPIES)
    nobodys = server_error(rf.get("/broken/")).content
    again.route("**/broken/", lambda route: route.fulfill(status=500, body=nobodys, content_type="text/html"))
    again.goto("/broken/")
    manager.patch(run, {"order_reference": "Changed after the copy"})
    assert "Changed after the copy" in again.goto(f"/{run}").text()
    eventually(lambda: len(again.evaluate("caches.keys()")) == 30)
    assert again.evaluate("caches.keys()")[0].endswith(run)
    again.get_by_role("button", name="Sign out").click()
    expect(again.get_by_label("Username")).to_be_visible()
    eventually(lambda: again.evaluate("caches.keys()") == [])
    context.set_offline(True)
    with pytest.raises(Error, match="net::ERR"):
        again.goto(f"/{run}")


def test_only_the_servers_own_answer_counts_as_saved_and_a_lost_one_is_no_conflict(bench):
    page = bench(measured=False)
    others = [
        {"status": 502, "body": "<h1>Bad Gateway</h1>"},
        {"status": 200, "body": "<h1>Guest network</h1>"},
        {"status": 200, "json": {"captive": True}},
        {"status": 403, "json": {"error": "blocked"}},
    ]
    held = []
    page.route("**/bench/readings/", lambda route: held.append(route))

    def next_try():
        eventually(lambda: page.evaluate("dispatchEvent(new Event('online'))") and held)
        return held.pop()

    type_readings(page, "5.0")
    expect(page.locator("#problems")).to_contain_text("No connection")  # The request hangs.
    for answer in others:
        next_try().fulfill(**answer)
    lost = next_try()
    expect(page.locator("#saving")).to_have_text("Not saved yet")
    assert lost.fetch().ok
    cell(page, 1, 5).fill("5.2")
    page.keyboard.press("Enter")
    lost.abort()
    next_try().continue_()
    all_saved(page)
    assert page.stored()["5"]["indication_1"] == "5.2"


def test_a_full_storage_is_told_of_and_the_readings_are_still_sent(bench):
    page = bench(measured=False)
    page.evaluate(
        """() => {
            for (let size = 2 ** 22, n = 0; size >= 1; n++) {
                try { localStorage[n] = "x".repeat(size); } catch { size /= 2; }
            }
        }"""
    )
    page.context.set_offline(True)
    type_readings(page, "5.0")
    expect(page.locator("#problems")).to_contain_text("storage is full or turned off")
    expect(page.locator("#problems")).not_to_contain_text("kept on this device")
    page.context.set_offline(False)
    all_saved(page)
    assert page.stored()["5"]["indication_1"] == "5.0"


def test_the_page_takes_nothing_until_its_scripts_have_come_and_a_proxys_refusal_signs_nobody_out(served, visit):
    run = start_example(served.api("technician"), measured=False)
    page, held = visit(served, "technician", "/calculators/"), []
    page.route("**/bench/main.js", lambda route: held.append(route))
    page.goto(f"/runs/{run['id']}/", wait_until="commit")
    expect(page.get_by_text("takes no readings yet")).to_be_visible()
    # A forced click does not wait for the page to be laid out.
    eventually(lambda: page.evaluate("document.readyState !== 'loading' && document.styleSheets.length > 0"))
    cell(page, 1, 20).click(force=True)
    page.keyboard.type("20.4")
    expect(cell(page, 1, 20)).to_have_value("")
    eventually(lambda: page.evaluate("true") and held)
    held[0].continue_()
    expect(cell(page, 1, 5)).to_be_focused()
    expect(page.get_by_text("takes no readings yet")).to_be_hidden()

    page.evaluate(
        """() => {
            const notice = document.querySelector("#signed-out");
            new MutationObserver(() => notice.hidden || (window.signedOut = true)).observe(notice, {attributes: true});
        }"""
    )
    page.route("**/account/activity/", lambda route: route.fulfill(status=403, body="Blocked"))
    with page.expect_request_finished(lambda request: request.url.endswith("/activity/")):
        page.evaluate("document.dispatchEvent(new CustomEvent('htmx:responseError', {detail: {xhr: {status: 403}}}))")
    type_readings(page, "5.0")
    expect(cell(page, 1, 5)).to_have_attribute("data-state", "saved")
    assert page.evaluate("window.signedOut") is None


def test_a_copy_that_the_browser_silently_drops_is_not_promised_and_is_made_anew(served, visit):
    page = visit(served, "technician", "/calculators/")
    page.add_init_script(
        """const put = Cache.prototype.put;
        window.dropped = 0;
        Cache.prototype.put = async function (...given) { return window.mended ? put.apply(this, given) : window.dropped++; };"""  # noqa: E501
    )
    page.goto(f"/runs/{start_example(served.api('technician'), measured=False)['id']}/")
    eventually(lambda: page.evaluate("window.dropped") >= 2)
    promise = page.get_by_text("can open the run without a connection")
    assert promise.is_hidden()
    page.evaluate("window.mended = true")
    expect(promise).to_be_visible()
    assert page.evaluate("async () => (await caches.match(location.pathname)).ok")
