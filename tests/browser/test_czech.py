"""Decimal commas, from a Czech bench to a Czech certificate."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.browser import fill, press
from tests.support.pdf import text_of
from tests.support.processes import PASSWORD


def in_czech(served, visit, username):
    """By the browser's cookie, since other tests share these users' profiles."""
    page = visit(served, username)
    page.context.add_cookies([{"name": "django_language", "value": "cs", "url": served.url}])
    return page


def test_commas_typed_in_czech_reach_a_czech_certificate(served, visit):
    page = in_czech(served, visit, "technician")
    page.goto("/search/?search=SG-2002")
    press(page, "Zahájit měření")
    fill(page, {"Datum přijetí": page.get_by_label("Datum kalibrace").input_value()})
    press(page, "Zahájit toto měření")
    fill(page, {"Výsledek": ["V pořádku"], "Teplota okolí": ("20,4", "21,1")})
    for cell in page.locator("input[data-order]").all():
        nominal = cell.get_attribute("aria-label").rpartition(" ")[2]
        cell.fill("0,00" if nominal == "0" else f"{float(nominal.replace(',', '.')) - 0.04:.2f}".replace(".", ","))
        cell.blur()
    expect(page.locator("#saving")).to_have_text("Vše uloženo")
    expect(page.locator("#busy")).to_be_hidden()
    press(page, "Předat ke schválení")
    page.wait_for_url("**/submit/")
    for box in page.locator("main textarea").all():
        box.fill("Prověřeno.")
    press(page, "Předat ke schválení")
    expect(page.get_by_text("je předáno ke schválení")).to_be_visible()

    manager = visit(served, "manager")
    manager.goto(f"/approvals/{re.search(r'/runs/([0-9]+)/', page.url)[1]}/")
    manager.get_by_label("Your password").fill(PASSWORD)
    press(manager, "Approve and issue")
    with manager.expect_download(timeout=90_000) as download:
        manager.get_by_role("link", name="Download the PDF").click(timeout=90_000)
    text = text_of(Path(download.value.path()).read_bytes())
    assert all(words in text for words in ("Kalibrační list", "20,4 až 21,1 °C", "15,96", "Konec kalibračního listu"))
    assert "Calibration certificate" not in text
