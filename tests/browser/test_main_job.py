"""The published example, from an empty form to the PDF, through the pages alone."""

import re

from playwright.sync_api import expect

from tests.support.browser import all_saved, approve, fill, press, submit, type_readings
from tests.support.remote import day


def register_standard(page, details, uncertainty, number):
    page.goto("/standards/")
    press(page, "Register a standard")
    press(page, "Reference pressure gauge, calibrator or barometer")
    fill(page, details)
    press(page, "Save")
    press(page, "Add a calibration")
    certificate = {"Issued by": "Example Institute", "Certificate number": number, "Traceable to": "National standard"}
    fill(page, {**certificate, "Date of calibration": day(-40), "Valid until": day(300)})
    fill(page, {"Expanded uncertainty U": uncertainty})
    press(page, "Save")
    expect(page.get_by_text(f"Valid until {day(300)}").first).to_be_visible()


def test_the_published_gauge_goes_from_the_bench_to_a_certificate(served, visit):
    page = visit(served, "technician")
    calibrator = {"Name": "Bench calibrator", "Serial number": "BC-7", "Unit": "bar", "Range": ("-1", "2")}
    register_standard(page, {**calibrator, "Permissible error": ("", "", "0,1")}, "0.0001", "EI-501")
    barometer = {"Name": "Wall barometer", "Serial number": "WB-8", "Unit": "Pa", "Range": ("80 000", "120000")}
    register_standard(page, {**barometer, "Permissible error": "50"}, "20", "EI-502")

    page.goto("/customers/")
    press(page, "Register a customer")
    fill(page, {"Name": "Vacuum Examples Ltd", "Address": "9 Invented Street\nExampleton"})
    press(page, "Save")
    press(page, "Register an instrument")
    press(page, "Pressure gauge")
    fill(page, {"Maker": "Sample Gauges", "Type": "AG 100", "Serial number": "AG-77", "Asset number": "INV-5"})
    fill(page, {"Unit": "kPa", "Range": ("0", "100"), "Kind of pressure": "Absolute pressure"})
    fill(page, {"Accuracy class": "1.6 (± 1.6 % of span)", "Scale division": "2"})
    press(page, "Save")

    press(page, "Start a run")
    if page.get_by_text("By which procedure?").count():
        page.get_by_role("link", name="P-01").click()
    fill(page, {"Reference": ["Bench calibrator"], "Barometer": ["Wall barometer"], "Date of receipt": day(-3)})
    fill(page, {"Customer's order number": "PO-4711"})
    press(page, "Start the run")

    nominals = page.locator("[data-cell$=':nominal']")
    assert [cell.input_value() for cell in nominals.all()] == ["0", "20", "40", "60", "80", "100"]
    fill(page, {"Outcome": ["In order"], "Room temperature": ("18", "22")})
    fill(page, {"Air pressure": "1000", "Relative humidity": "45"})
    nominals.first.fill("5")
    nominals.first.blur()
    page.get_by_label("M1 ↑ gauge at 5", exact=True).click()
    type_readings(page, "5,0", "20,0", "40,0", "60,0", "80,0", "99,6")
    type_readings(page, "100.0", "80.4", "60.8", "40.4", "20.4", "5.0")
    type_readings(page, "5.0", "40.0", "5.0", "40.0")
    for series in ("M4", "M6"):
        for nominal, value in (("40", "40.4"), ("5", "5.0")):
            page.get_by_label(f"{series} ↓ gauge at {nominal}", exact=True).click()
            type_readings(page, value)
    all_saved(page)

    falling = page.locator("#panel tbody tr").nth(5)
    expect(page.locator("#panel tbody tr").nth(4)).to_contain_text(re.compile(r"^\s*40\s*rising"))
    expect(falling.locator("td")).to_contain_text(["falling", "0.40", "0.56", "1.89", "Pass"])
    expect(page.locator("#panel figure svg")).to_be_visible()
    falling.get_by_role("link", name="Budget").click()
    budget = page.get_by_role("dialog")
    expect(budget).to_contain_text("Uncertainty budget at 40 kPa, falling")
    expect(budget.locator("tfoot")).to_contain_text("0.294")
    assert budget.locator("svg").count() == budget.locator("tbody tr").count() >= 6
    budget.get_by_role("button", name="Simulate").click()
    expect(budget).to_contain_text("1000000 trials with the seed 1")
    expect(budget.get_by_role("img", name="Histogram")).to_be_visible()
    budget.get_by_role("button", name="Close").click()

    text = approve(visit(served, "manager"), submit(page))

    assert "falling 40.00 40.40 0.40 0.56 1.89" in text
    number = re.search(r"DEMO-\d{4}-\d{4}", text)[0]
    pages = int(re.search(r"Page 1 of (\d+)", text)[1])
    assert text.count(f"Calibration certificate {number} Page") == pages
    required = [
        *("Specimen Calibration Laboratory", "1 Demonstration Way", "Place of calibration The laboratory"),
        *("Vacuum Examples Ltd 9 Invented Street Exampleton", "PO-4711", f"Page {pages} of {pages}"),
        *("Item Pressure gauge", "Maker Sample Gauges", "Type AG 100", "Serial number AG-77", "Asset number INV-5"),
        *("Range 0 to 100 kPa", "Calibrated range 5 to 100 kPa", "Accuracy class 1.6", "Scale division 2 kPa"),
        *("Condition In order", f"Date of receipt {day(-3)}", f"Date of calibration {day()}", f"Date of issue {day()}"),
        *("P-01, revision 1", "EURAMET cg-17, basic", "18 to 22 °C", "Relative humidity 45 %", "1000 hPa"),
        *("Pressure medium Air", "Dial vertical", "Bench calibrator (BC-7)", "EI-501", "Wall barometer", "EI-502"),
        *("traceable to the International System of Units", "Error / kPa", "Rising ± U"),
        *("k = 1.89", "trapezoidal distribution", "about 95 %", "Statement of conformity Pass"),
        *("Specification: accuracy class 1.6", "Non-binary statement with a guard band w = U"),
        *("apply only to the item named above", "copied only in full"),
        *("Calibrated by Demo Technician", "Approved by Demo Manager", "End of the certificate"),
    ]
    assert [item for item in required if item not in text] == []
    assert "Next calibration" not in text
