"""A nine-sensor file with three set points, from the upload to the certificate."""

import datetime
import re

from playwright.sync_api import expect

from labsys.demo import chamber, logs
from tests.support.axe import serious_violations
from tests.support.browser import approve, fill, press, submit

DAY = datetime.date(2025, 3, 4)


def upload(page, name, content):
    page.locator("#file").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def display():
    """The chamber's own record. Its clock is an hour behind, and its dates can be read in two ways."""
    lines = ["Time,Actual [°C],Moisture [%RH]"]
    for minute in range(0, logs.DWELL * 3, 2):
        temperature, humidity = logs.PROGRAMME[minute // logs.DWELL]
        lines.append(f"04/03/2025 {7 + minute // 60:02}:{minute % 60:02},{temperature:.1f},{humidity:.1f}")
    return "\n".join(lines).encode()


def start(served, serial):
    api = served.api("technician")
    details = {"kind": "chamber", "name": "Chamber", "unit": "degC", "specification": chamber.CHAMBER}
    customer = api.one("customers/?search=Example Boiler")["id"]
    instrument = api.post("instruments/", {**details, "customer": customer, "serial_number": serial})
    serials = {"thermometer": chamber.THERMOMETER, "hygrometer": chamber.HYGROMETER}
    standards = {role: [api.one(f"standards/?search={serial}")["id"]] for role, serial in serials.items()}
    run = {"instrument": instrument["id"], "standards": standards, "site": "Nowhere", "inspection": "passed"}
    return api.post("runs/", run)["id"]


def test_a_nine_sensor_file_with_three_set_points_becomes_a_certificate(served, visit):
    page = visit(served, "technician")
    page.goto(f"/runs/{start(served, 'LOG-1')}/")
    press(page, "Read a logger's file")
    upload(page, "nine.csv", logs.export(DAY, "TL-77"))
    expect(page.locator("#preview")).to_contain_text("Say what these channels measured: CH1")
    press(page, "Fill the places in order")
    expect(page.get_by_label("Place or use: CH9")).to_have_value("temperature:P9")
    expect(page.locator("#plot .line")).to_have_count(10)
    expect(page.locator("#preview")).to_contain_text("The logger's readings are dated 2025-03-04")

    upload(page, "chamber.csv", display())
    page.get_by_label("Day, month, year").check()
    press(page, "Read it so")
    page.get_by_label("Place or use: Actual").select_option(label="The chamber's display: temperature")
    page.get_by_label("Place or use: Moisture").select_option(label="The chamber's display: humidity")
    for began in page.get_by_label("Or it really began at").all():
        began.fill(f"{datetime.date.today()}T08:00")
    page.get_by_role("button", name="Correct the clock").first.click()
    expect(page.get_by_label("Add to its clock").nth(1)).not_to_have_value("0")
    page.wait_for_load_state()
    expect(page.locator("#plot .line")).to_have_count(12)
    expect(page.get_by_label("Set temperature 3")).to_have_value("40")

    window, begins = page.get_by_role("slider", name="Window of set point 2"), page.get_by_label("Start 2")
    proposed, ends = begins.input_value(), page.get_by_label("End 2").input_value()
    window.hover()
    box = window.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] - box["width"], box["y"] + 90, steps=3)
    page.mouse.up()
    expect(page.locator("#preview")).to_contain_text("Not settled")
    page.get_by_label("End 2").fill(ends)
    begins.fill(proposed)
    window.press("ArrowLeft")
    moved = datetime.datetime.fromisoformat(proposed) - datetime.timedelta(minutes=1)
    expect(begins).to_have_value(re.compile(f"{moved:%H:%M}"))
    expect(page.locator("#preview .findings li")).to_have_count(0)
    assert serious_violations(page) == []
    press(page, "Take into the run")

    expect(page.get_by_text("The readings are in the run.")).to_be_visible()
    fill(page, {"Room temperature": ("21", "23")})
    run_id = submit(page)
    with page.expect_download() as download:
        press(page, "nine.csv")
    assert download.value.path().read_bytes() == logs.export(DAY, "TL-77")

    text = approve(visit(served, "manager"), run_id)

    assert [words for words in ("K-01", "P9", f"{moved:%H:%M}") if words not in text] == []
