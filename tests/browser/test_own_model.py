"""From the budget editor to a procedure, and by that procedure to a certificate."""

from playwright.sync_api import expect

from tests.support.browser import approve, fill, press, submit, type_readings


def describe(page, name, values):
    row = page.get_by_role("group", name=f"Input {name}", exact=True)
    for label, value in values.items():
        control = row.get_by_label(label, exact=True)
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)


def write_the_procedure(page):
    page.goto("/calculators/")
    page.get_by_role("link", name="Uncertainty budget").click()
    press(page, "Start empty")
    fill(page, {"Formula": "shown - bath + drift", "Unit of the result": "degC"})
    press(page, "Add an input")
    describe(page, "shown", {"Unit": "degC", "Uncertainty": "From readings"})
    describe(page, "shown", {"Description": "Indication", "Readings, parted by spaces or semicolons": "20,1 20,1"})
    describe(page, "bath", {"Unit": "degC", "Uncertainty": "None: exact", "Value": "20"})
    describe(page, "drift", {"Unit": "K", "Uncertainty": "Rectangular, ± half-width", "Value": "0"})
    describe(page, "drift", {"fixed part": "0.1"})
    fill(page, {"Formula": "shown - bath + drfit"})
    press(page, "Evaluate")
    expect(page.locator("mark")).to_have_text("drfit")
    fill(page, {"Formula": "shown - bath + drift"})
    press(page, "Evaluate")
    expect(page.locator("#result .facts dd")).to_contain_text(["0.100", "0.095", "1.65"])

    page.get_by_label("Make this a laboratory procedure").check()
    describe(page, "shown", {"In a run it is": "Read from the instrument at each point", "Readings a point": "2"})
    describe(page, "bath", {"In a run it is": "Typed at each point", "Standard behind it": "Reference"})
    fill(page, {"Code": "T-77", "Title": "Probes", "Authorised people": ["Demo Technician"], "Points": "0; 50; 300"})
    press(page, "Save as a procedure")
    expect(page.get_by_role("group", name="Inputs")).to_contain_text("± 0.1 K, rectangular")

    press(page, "Edit the draft")
    fill(page, {"Name of the result": "Probe error"})
    press(page, "Save the draft")
    press(page, "Approve this revision")
    expect(page.get_by_text("T-77, revision 1 is in force.")).to_be_visible()


def test_a_laboratory_certifies_a_thermometer_by_its_own_model(served, visit):
    manager = visit(served, "manager")
    write_the_procedure(manager)

    page = visit(served, "technician")
    page.goto("/instruments/")
    press(page, "Register an instrument")
    press(page, "Other instrument")
    fill(page, {"Customer": "Example Boiler Works", "Name": "Probe", "Serial number": "PR-9", "Unit": "°C"})
    fill(page, {"Range": ("0", "100"), "Resolution": "0.1", "Permissible error": "0.5"})
    press(page, "Save")
    press(page, "Start a run")
    page.get_by_role("link", name="T-77").click()
    fill(page, {"Reference": ["Reference thermometer"]})
    press(page, "Start the run")
    fill(page, {"Outcome": ["In order"], "Room temperature": ("22", "23")})
    page.get_by_label("shown 1 °C at 0", exact=True).click()
    type_readings(page, "0.1", "0.002", "0.1", "50,2", "50,006", "50,2")

    text = approve(manager, submit(page))

    expected = ["T-77, revision 1: Probes", "Reference thermometer (RT-1)", "Probe error", "conformity Pass"]
    assert [words for words in expected if words not in text] == []
    assert "50 50.200 50.000 0.200 0.097 1.65 0.5 Pass" in text
