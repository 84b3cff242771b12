"""An order, from a register that was imported to its handover."""

import re

from playwright.sync_api import expect

from tests.support.browser import all_saved, fill, press, submit
from tests.support.processes import PASSWORD
from tests.support.remote import day

REGISTER = """Customer,Address,Instrument,Serial number,Range,Division,Class,Kind of pressure,Sensing element,Interval
Invented Dairy,5 Pretend Road,Pressure gauge,ID-1,0 to 10 bar,0.1,1.6,gauge,bourdon,12
Invented Dairy,5 Pretend Road,Pressure gauge,ID-2,0 to 16 bar,0.2,1.6,gauge,bourdon,12
"""


def test_an_order_goes_from_an_imported_register_to_handover(served, visit):
    page = visit(served, "technician")
    page.goto("/instruments/")
    press(page, "Import")
    page.get_by_label("Spreadsheet").set_input_files(
        {"name": "register.csv", "mimeType": "text/csv", "buffer": REGISTER.encode()}
    )
    press(page, "Check the file")
    expect(page.get_by_role("cell", name="ID-2")).to_be_visible()
    press(page, "Import as previewed")
    expect(page.get_by_text("Added to the register")).to_be_visible()

    page.goto("/")
    press(page, "Take in an order")
    page.get_by_label("Customer", exact=True).select_option(label="Invented Dairy")
    press(page, "Continue")
    fill(page, {"Their instruments": ["ID-1"], "Or scan or paste serial or asset numbers": "ID-2\tGlass cracked"})
    fill(page, {"Condition on receipt": "Clean", "Requested range or points": "The whole range"})
    fill(page, {"Customer's order number": "MILK-7", "Promised for": day(5), "Decision rule": "Simple acceptance"})
    press(page, "Take in the order")
    order = page.url
    press(page, "Receipt")
    expect(page.get_by_role("row", name="ID-2")).to_contain_text("Glass cracked")
    expect(page.locator("article")).to_contain_text("Not consented to")

    press(page, "Back to the order")
    page.get_by_role("row", name="ID-1").get_by_role("link", name="Start a run").click()
    page.wait_for_url("**/runs/new/")
    if page.get_by_text("By which procedure?").count():
        page.get_by_role("link", name="P-01").click()
    fill(page, {"Reference": ["TG-20"]})
    press(page, "Start the run")
    expect(page.locator(".lead")).to_contain_text("Requested: The whole range")
    fill(page, {"Outcome": ["In order"], "Room temperature": ("20", "21")})
    for cell in page.locator("input[data-order]").all():
        cell.fill(cell.get_attribute("aria-label").rpartition(" ")[2] + ".00")
        cell.blur()
    all_saved(page)
    run, manager = submit(page), visit(served, "manager")
    manager.goto(f"/approvals/{run}/")
    manager.get_by_label("Your password").fill(PASSWORD)
    press(manager, "Approve and issue")
    manager.wait_for_url("**/certificates/*/")
    number = re.search(r"DEMO-\d{4}-\d{4}", manager.locator("h1").inner_text())[0]

    page.goto(order)
    expect(page.locator(".lead")).to_contain_text("In progress")
    press(page, "Hand over")
    fill(page, {"Items": ["ID-2"], "Handed over to": "Example Couriers"})
    press(page, "Hand over")
    expect(page.get_by_role("row", name="ID-1")).to_contain_text(number)
    expect(page.get_by_role("row", name="ID-2")).to_contain_text("Not calibrated")
    press(page, "Back to the order")
    expect(page.locator(".lead")).to_contain_text("Handed over")

    page.goto("/search/?search=SG-2001")
    expect(page.get_by_role("img", name="largest result of each calibration")).to_be_visible()
    press(page, "Start a run")
    expect(page.get_by_role("group", name="Reference").get_by_label("TG-20")).to_be_checked()


def test_simple_acceptance_comes_with_a_least_ratio_of_three(served, visit):
    page = visit(served, "technician", "/orders/new/?customer=1")
    rule, ratio = page.get_by_label("Decision rule").first, page.get_by_label("least ratio of limit to U")
    rule.select_option("simple")
    assert ratio.input_value() == "3"
    rule.select_option("guard-band")
    assert ratio.input_value() == ""
    ratio.fill("4")
    rule.select_option("simple")
    assert ratio.input_value() == "4"
