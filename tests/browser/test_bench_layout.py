"""Every kind's bench on a laptop's screen."""

import pytest
from playwright.sync_api import expect

from instruments.equipment.kinds import INSTRUMENT_KINDS
from tests.support.processes import Server

MAX_LENGTH = {"en": "Conditional pass", "cs": "Podmíněně nevyhovuje"}
# Gives each verdict the longest words, and lists the tables that then have a verdict or a figure out of view.
CUT_OFF = """longest => {
    const badges = [...document.querySelectorAll("#panel .badge")];
    for (const badge of badges) {
        badge.textContent = longest;
        badge.classList.add("conditional-fail");
    }
    const judged = new Set(badges.map(badge => badge.closest(".scroll") ?? badge.closest(".live")));
    const overflows = box => box.scrollWidth > box.clientWidth || box.getBoundingClientRect().right > innerWidth;
    return [...judged].filter(overflows).map(box => `${box.ariaLabel}: ${box.scrollWidth} > ${box.clientWidth}`);
}"""


@pytest.fixture(scope="module")
def reopened(tmp_path_factory):
    """A demo of its own, and by procedure an amendment's run, which has all its readings."""
    with Server(tmp_path_factory.mktemp("reopened"), "--demo").seeded("demo") as server:
        api, runs = server.api("manager"), {}
        for certificate in api.get("certificates/?page_size=200")["results"]:
            kind = api.get(f"instruments/{certificate['instrument']}/")["kind"]
            key = kind, api.get(f"runs/{certificate['run']}/")["procedure"]
            if key not in runs and certificate["status"] == "valid":
                amended = api.send("POST", f"certificates/{certificate['id']}/amend/", {"reason": "Misread."})
                if amended.ok:
                    runs[key] = amended.json()
        yield server, runs


@pytest.mark.parametrize("language", MAX_LENGTH)
def test_no_verdict_is_cut_off_or_out_of_view_at_1280_px(reopened, visit, language):
    server, runs = reopened
    page = visit(server, "technician", viewport={"width": 1280, "height": 800})
    page.context.add_cookies([{"name": "django_language", "value": language, "url": server.url}])
    cut_off = {}
    for key, run in runs.items():
        page.goto(f"/runs/{run['id']}/")
        expect(page.locator("#panel .results").first).to_be_visible()
        page.evaluate("document.fonts.ready")
        cut_off[key] = page.evaluate(CUT_OFF, MAX_LENGTH[language])
    assert {kind for kind, _procedure in cut_off} == set(INSTRUMENT_KINDS.kinds)
    assert {key: tables for key, tables in cut_off.items() if tables} == {}
