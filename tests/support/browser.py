"""Chromium, and the steps that many browser tests share."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.support.pdf import text_of
from tests.support.processes import PASSWORD, eventually, program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=30_000)


@contextmanager
def launch():
    # The same engine, without the windows and toolbars that take most of the time to open a page.
    path = shutil.which("chromium-headless-shell") or program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])
        yield browser
        browser.close()


def sign_in(page, username):
    page.goto("/sign-in/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def press(page, name):
    """Clicks the page's button or link of exactly that name, and lets any page that it leads to load."""
    main = page.locator("main")
    main.get_by_role("button", name=name, exact=True).or_(main.get_by_role("link", name=name, exact=True)).click()
    page.wait_for_load_state()


def fill(page, values):
    """Fills in a form by its labels. A tuple fills the parts of one field; a list ticks choices in it."""
    for label, value in values.items():
        named = page.locator(":scope > label, legend", has_text=re.compile(rf"^\s*{re.escape(label)}\*?\s*$"))
        field = page.locator("main .field").filter(has=named)
        expect(field).to_have_count(1)
        page.wait_for_load_state()
        field.evaluate("field => { const fold = field.closest('details'); if (fold) fold.open = true; }")
        if isinstance(value, list):
            for choice in value:
                field.get_by_label(choice).check()
            continue
        controls = field.locator("input:not([type=hidden]), select, textarea").all()
        for control, part in zip(controls, value if isinstance(value, tuple) else (value,), strict=False):
            if isinstance(part, bool):
                control.set_checked(part)
            elif control.evaluate("control => control.tagName") == "SELECT":
                control.select_option(label=part)
            else:
                control.fill(part)
        controls[0].evaluate("() => document.activeElement.blur()")


def type_readings(page, *values):
    """Types from the focused cell on, with Enter after each value."""
    for value in values:
        page.keyboard.type(value)
        page.keyboard.press("Enter")


def type_nominals(page):
    """As a faultless instrument would read, from the first cell on."""
    cells = page.locator("input[data-order]").evaluate_all(
        "all => all.map(cell => [Number(cell.dataset.order), cell.closest('tr').querySelector('input').value])"
    )
    expect(page.locator("input[data-order='1']")).to_be_focused()
    type_readings(page, *(nominal for _order, nominal in sorted(cells)))


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
        }""",  # noqa: E501
        text,
    )


def all_saved(page):
    expect(page.locator("#saving")).to_have_text("All saved")
    expect(page.locator("#busy")).to_be_hidden()


def submit(page, reason="Looked into, and sound."):
    """From the bench, giving this reason for each warning."""
    all_saved(page)
    press(page, "Submit for approval")
    page.wait_for_url("**/submit/")
    for box in page.locator("main textarea").all():
        box.fill(reason)
    press(page, "Submit for approval")
    expect(page.get_by_text("is submitted for approval")).to_be_visible()
    return int(re.search(r"/runs/(\d+)/", page.url)[1])


def approve(page, run_id):
    """As a signed-in manager. Gives the text of the certificate's PDF."""
    page.goto("/approvals/")
    press(page, f"Run {run_id}")
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue")
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("link", name="Download the PDF").click(timeout=90_000)
    return text_of(Path(download.value.path()).read_bytes())


@contextmanager
def away_from(page):
    """Turns to another window, and back. Playwright otherwise lets every page believe that it has the focus."""
    session = page.context.new_cdp_session(page)
    for enabled in (True, False):  # A session can only turn off what it has turned on.
        session.send("Emulation.setFocusEmulationEnabled", {"enabled": enabled})
    window = session.send("Browser.getWindowForTarget")["windowId"]

    def set_state(state, *, focused):
        session.send("Browser.setWindowBounds", {"windowId": window, "bounds": {"windowState": state}})
        eventually(lambda: page.evaluate("document.hasFocus()") == focused)

    set_state("minimized", focused=False)
    yield
    set_state("normal", focused=True)


def keep_mine(page, value):
    """Answers a conflict once the page shows the other value too. An answer before that is asked about again."""
    expect(page.get_by_role("button", name="Keep theirs")).to_be_visible()
    press(page, f"Keep mine: {value}")
