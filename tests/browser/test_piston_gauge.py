"""A piston gauge, from its certificate to the calculator and to a gauge's certificate, through the pages alone."""

from playwright.sync_api import expect

from tests.support.browser import all_saved, approve, fill, press, submit, type_readings
from tests.support.remote import day

WEIGHTS = {"5A": "5,000021", "5B": "4,999987", "4,5": "4,500012", "2A": "2", "2B": "2", "1": "1", "0,5": "0,5"}
ROOM = {"Relative humidity": "45", "Air pressure": "987", "Temperature of the piston": "21,4"}


def register(page):
    page.goto("/standards/")
    press(page, "Register a standard")
    press(page, "Piston gauge with its weights")
    fill(page, {"Name": "Low balance", "Serial number": "LB-10", "Unit": "kPa"})
    fill(page, {"Typical uncertainties": "10 kPa/kg, with 35 kg of weights"})
    fill(page, {"Uncertainty: local gravity": ("0,000001", "m/s²")})
    press(page, "Save")
    press(page, "Add a calibration")
    fill(page, {"Issued by": "Example Institute", "Certificate number": "EI-710"})
    fill(page, {"Date of calibration": day(-40), "Valid until": day(300), "The certificate states": "True masses"})
    fill(page, {"Effective area at 20 °C": "980,512", "Thermal expansion": "10", "Elastic deformation": "5,38"})
    pasted = "Name\tMass, kg\tDensity\n" + "".join(f"{name}\t{mass}\t8000\n" for name, mass in WEIGHTS.items())
    fill(page, {"Always loaded": "piston\t0,2\t4659\nbell\t0,3\t4659", "Weights": pasted})
    press(page, "Save")
    expect(page.get_by_text("4.500012")).to_be_visible()
    return page.url.rstrip("/").rpartition("/")[2]


def test_a_piston_gauge_serves_the_calculator_and_a_certificate(served, visit):
    page = visit(served, "technician")
    page.goto(f"/calculators/piston-gauge/?standard={register(page)}")
    fill(page, {**ROOM, "Room temperature": "21", "Wanted pressure": "100"})
    press(page, "Find the weights")
    answer = page.locator("#answer")
    expect(answer).to_contain_text("piston + bell + 5A + 4,5")
    expect(answer.locator("h2").first).to_have_text("100.0348 ± 0.0019 kPa")
    expect(answer.locator("tr", has_text="Local gravity")).to_contain_text("0.102")
    page.locator("[name=weight][value='5A']").uncheck()
    expect(answer.locator("h2").first).to_contain_text("50.017")

    page.goto("/instruments/")
    press(page, "Register an instrument")
    press(page, "Pressure gauge")
    fill(page, {"Customer": "Example Boiler Works", "Serial number": "TG-5", "Unit": "kPa", "Range": ("0", "100")})
    fill(page, {"Accuracy class": "1 (± 1 % of span)", "Scale division": "1"})
    press(page, "Save")
    press(page, "Start a run")
    if page.get_by_text("By which procedure?").count():
        page.get_by_role("link", name="P-01").click()
    fill(page, {"Reference": ["Low balance"], "Date of receipt": day(-3), "Sequence": "DKD-R 6-1, sequence C"})
    press(page, "Start the run")
    fill(page, {"Outcome": ["In order"], "Room temperature": ("20,8", "21,2"), **ROOM})

    page.get_by_label("M1 ↑ gauge at 0", exact=True).click()
    type_readings(page, "0")
    for nominal in (25, 50, 75):
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text(f"This load makes about {nominal}.0")
        page.keyboard.press("Enter")
        expect(page.get_by_label(f"M1 ↑ gauge at {nominal}", exact=True)).to_be_focused()
        type_readings(page, f"{nominal},2")
    type_readings(page, "5a + 4,5", "100,2", "100,2", "75,4", "50,4", "25,2", "0")
    all_saved(page)
    expect(page.get_by_label("Load weights at 75", exact=True)).to_have_value("5A + 2A")

    expect(page.locator("#panel tbody tr")).to_have_count(10)
    page.locator("#panel tbody tr").last.get_by_role("link", name="Budget").click()
    expect(page.get_by_role("dialog").locator("tbody tr").first).to_contain_text("Pressure of the piston gauge")
    expect(page.get_by_role("dialog").locator("tbody tr").first).to_contain_text("100.03478")
    page.keyboard.press("Escape")

    text = approve(visit(served, "manager"), submit(page))
    required = ["100 rising 100.03 100.20 0.17", "Piston gauge LB-10, computed from its load", "Low balance (LB-10)"]
    required += ["EI-710", "Local gravity 9.81012 m/s²", "Temperature of the piston 21.4 °C"]
    assert [item for item in required if item not in text] == []
