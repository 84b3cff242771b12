"""Follows the tour of docs/README.md in a fresh demo, and writes its pictures: `python -m scripts.screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from tests.support.browser import all_saved, fill, launch, press, sign_in, type_readings
from tests.support.processes import PASSWORD, ROOT, Server

IMAGES = ROOT / "docs" / "images"
# Rising from 0 to 10 bar, falling again, and two repeats at 0 and 4 bar.
READINGS = "0 2.02 4.02 6.04 8.04 10.04 10.04 8.06 6.06 4.04 2.04 0 0 4.02 0 4.04"


def save_picture(page: Page, name: str) -> None:
    """Saves the top of the page, with a palette that keeps the file small."""
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def open_from_sidebar(page: Page, name: str) -> None:
    page.locator(".sidebar").get_by_role("link", name=name, exact=True).click()
    page.wait_for_load_state()


def sign_out(page: Page) -> None:
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_load_state()


def search(page: Page, number: str) -> None:
    page.get_by_label("Search or scan").fill(number)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def measure(page: Page) -> str:
    """Calibrates a returning gauge as the technician, and returns the run's name."""
    sign_in(page, "technician")
    search(page, "PG-1001")
    press(page, "Start a run")
    press(page, "Start the run")
    expect(page.locator("input[data-order='1']")).to_be_focused()
    name = f"Run {page.url.split('/')[4]}"
    type_readings(page, *READINGS.split())
    page.get_by_label("In order").click()
    fill(page, {"Room temperature": ("20", "21")})
    page.get_by_role("checkbox", name="Soaked and preloaded").check()
    all_saved(page)
    expect(page.get_by_text("Pass", exact=True).first).to_be_visible()
    save_picture(page, "bench")
    press(page, "Submit for approval")
    page.wait_for_url("**/submit/")
    press(page, "Submit for approval")
    expect(page.get_by_text("is submitted for approval")).to_be_visible()
    return name


def approve(page: Page, run: str) -> None:
    sign_in(page, "manager")
    open_from_sidebar(page, "Approvals")
    press(page, run)
    save_picture(page, "review")
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue")
    with page.expect_download(timeout=90_000):
        page.get_by_role("link", name="Download the PDF").click(timeout=90_000)
    press(page, "The public page")
    expect(page.locator("main")).to_contain_text("valid", ignore_case=True)
    page.go_back()


def trace(page: Page) -> None:
    """Opens the impact analysis of the reference that was out of tolerance, and the audit log."""
    open_from_sidebar(page, "Standards")
    page.locator("main tr", has_text="RC-20").get_by_role("link").first.click()
    press(page, "Impact")
    page.locator("main a[href*='/impact-analyses/']").first.click()
    expect(page.get_by_role("heading", name="What was found")).to_be_visible()
    save_picture(page, "impact")
    open_from_sidebar(page, "Audit log")
    expect(page.locator("main")).to_contain_text("PG-1001")


def follow_tour(page: Page) -> None:
    run = measure(page)
    sign_out(page)
    approve(page, run)
    trace(page)
    sign_out(page)
    sign_in(page, "customer")
    page.get_by_role("link", name="Certificates", exact=True).first.click()
    expect(page.locator("main")).to_contain_text("PG-0250")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), "--demo").seeded("demo") as server,
        launch() as browser,
    ):
        follow_tour(browser.new_page(base_url=server.url, viewport={"width": 1440, "height": 900}))


if __name__ == "__main__":
    main()
