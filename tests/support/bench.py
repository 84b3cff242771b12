"""The published gauge's bench page, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.processes import eventually
from tests.support.remote import start_example


@pytest.fixture
def bench(served, visit):
    def open_run(username="technician", run=None, touch=False, **options):
        run = run or start_example(served.api("technician"), **options)
        page = visit(served, username, f"/runs/{run['id']}/", has_touch=touch)
        page.run = run
        page.stored = lambda: {
            point["values"]["nominal"]: point["values"] for point in served.api("erp").get(f"runs/{run['id']}/points/")
        }
        return page

    return open_run


def cell(page, series, nominal):
    return page.get_by_label(f"M{series} {'↑' if series % 2 else '↓'} gauge at {nominal}", exact=True)


def another_tab(page):
    tab = page.context.new_page()
    tab.goto(page.url)
    expect(tab.locator("#loading")).to_be_hidden()
    return tab


def history_of(page):
    """The rows of the run's history page, as text."""
    tab = page.context.new_page()
    tab.goto(f"/runs/{page.run['id']}/history/")
    rows = [" ".join(row.split()) for row in tab.locator("tbody tr").all_inner_texts()]
    tab.close()
    return rows


def in_history(page, *words):
    """Waits for a row with all these words."""
    return eventually(lambda: any(all(word in row for word in words) for row in history_of(page)))
