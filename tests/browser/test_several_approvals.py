"""Two certificates with one password, and then a label."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support.browser import fill, press
from tests.support.pdf import pages_of
from tests.support.processes import PASSWORD
from tests.support.remote import start_example


def test_a_manager_accepts_two_runs_gives_one_password_and_prints_a_label(served, visit):
    erp = served.api("erp")
    first, last = (erp.post(f"runs/{start_example(erp)['id']}/submit/")["id"] for _ in range(2))
    page = visit(served, "manager")
    page.goto(f"/approvals/{first}/")
    press(page, "Accept and open the next")
    page.wait_for_url(f"**/approvals/{last}/")
    press(page, "Accept and finish")
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue 2 certificates")
    expect(page.get_by_text("2 certificates are issued")).to_be_visible()

    link = page.locator("main tbody a").first
    number = link.inner_text()
    link.click()
    press(page, "Label")
    expect(page.get_by_label("First free label")).to_be_hidden()
    fill(
        page, {"Size": "A4 sheet, 21 of 63.5 × 38.1 mm (Avery L7160)", "Copies of each": "3", "First free label": "21"}
    )
    with page.expect_download(timeout=90_000) as download:
        press(page, "Download the PDF")
    assert [text.count(number) for text in pages_of(Path(download.value.path()).read_bytes())] == [1, 2]
