"""Registers as people keep them are read as they are meant, and the report says what became of each row."""

import datetime
import io
from pathlib import Path

import pytest
import xlwt

from instruments.importing import plan, words
from instruments.register import columns
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Invalid
from tests.support.lab import fresh, work
from tests.support.registers import checked, imported, plan_of, planned
from tests.tabular.saving import xlsx


def sample(name):
    return (Path(__file__).parent / "registers" / f"register_{name}.csv").read_bytes()


def one(headings, cells, name="Caliper", **choices):
    made, errors = planned(f"Customer;Name;Serial;{headings}", f"A;{name};1;{cells}", **choices)
    return errors[0] if errors else made[0]


def listed(remarks, key="message"):
    return {each["row"]: each[key] for each in remarks}


def test_usual_headings_are_known(db):
    block, caliper = planned(sample("common_headings"))[0]
    assert (block.kind, block.asset_number, block.name, block.model) == ("gauge-block", "T-1", "Block gauge", "BG-3")
    assert (caliper.serial_number, caliper.agreed_interval_months, caliper.notes) == ("770002", 24, "")


@pytest.mark.parametrize(
    ("meaning", "headings"),
    [
        ("serial_number", "Serial #|S/N|SERIAL_NO|serialNumber|Výr. č."),
        ("asset_number", "Gage ID|Asset #|Tag No.|Inv. číslo"),
        ("calibrated_on", "Last Cal Date|Date of last calibration|Poslední kalibrace|Cal. date (dd.mm.yyyy)"),
        ("due_on", "Cal Due|NextCalibrationDate|Příští kalibrace"),
        (columns.INTERVAL, "Cal Interval|Frequency in days|Kalibrační lhůta [roky]|Interval kalibrace v měsících"),
        (None, "Location|Calibrated by|Certificate No.|Days"),
    ],
)
def test_a_heading_is_known_however_it_is_spelled(meaning, headings):
    assert {columns.known(each) for each in headings.split("|")} == {meaning}


def test_a_name_is_a_customers_only_beside_a_customers_details(lab):
    made, _errors = planned(sample("name_column"), customer=lab.customers[0].pk, kind="budget")
    assert [(each.asset_number, each.name) for each in made] == [("E-1", "bench scale"), ("E-2", "dial gauge")]
    assert columns.proposed_meanings(["name", "room"]) == ["name", "notes"]
    assert columns.proposed_meanings(["name", "e-mail"]) == ["customer", "email"]


def test_null_is_no_serial_number(lab):
    for name in ("null_serial_1", "null_serial_2"):
        imported(lab, sample(name))
    assert list(Instrument.objects.order_by("pk").values_list("serial_number", "asset_number")) == [
        ("", "R-1"),
        ("", "R-2"),
    ]


def test_a_column_of_numbers_loses_the_decimal_that_a_program_gave_them_all(db):
    made, _errors = planned("Customer;Name;Serial;Asset", "A;Tape;4711.0;10.0", "A;Tape;4712.0;10.1")
    assert [(each.serial_number, each.asset_number) for each in made] == [("4711", "10.0"), ("4712", "10.1")]


def test_days_become_months_and_the_preview_says_so(db):
    made = plan_of(sample("interval_days"))
    assert [each.agreed_interval_months for each in made.instruments] == [1, 3]
    assert any("90 days" in message for message in made.assumed)


@pytest.mark.parametrize(
    ("heading", "cell", "months"),
    [
        *(("Interval", cell, 12) for cell in ("1 rok", "365 d", "52 weeks", "Annually", "1x ročně", "12", "12 měs.")),
        *(("Interval", cell, 24) for cell in ("2 years", "1x za 2 roky", "every 24 months", "730 dní")),
        ("Interval (years)", "0,5", 6),
        ("Interval in years", "6 months", 6),
        ("Interval;Interval unit", "3;Years", 36),
    ],
)
def test_an_interval_is_read_in_its_unit(db, heading, cell, months):
    assert one(heading, cell).agreed_interval_months == months


def test_an_interval_in_doubt_is_asked_about(db):
    for cell in ("90", "2", "365"):
        assert "Choose the unit of intervals" in one("Interval", cell)
    assert one("Interval", "2", interval_unit="years").agreed_interval_months == 24
    for cell in ("45 days", "1 week", "500 hours", "12 minutes"):
        assert "not a whole number of months" in one("Interval", cell)


def test_a_last_calibration_and_an_interval_give_the_due_date(db):
    caliper = one("Last calibration;Interval", "31.8.2025;6 months")
    assert (caliper.due_on, caliper.notes) == (datetime.date(2026, 2, 28), "Last calibration: 31.8.2025")
    assert one("Last calibration;Interval", "2025-01-01;30 days").due_on == datetime.date(2025, 1, 31)
    assert one("Last calibration;Interval;Due", "2025-01-01;12;2025-06-01").due_on == datetime.date(2025, 6, 1)
    assert "in the future" in one("Last calibration;Interval", "2150-01-01;12")


@pytest.mark.parametrize("written", ["01/2027", "1.2027", "2027-01", "Jan 2027", "leden 2027"])
def test_a_month_stands_for_its_last_day(db, written):
    assert one("Due", written).due_on == datetime.date(2027, 1, 31)


@pytest.mark.parametrize("written", ["1900-01-01", "1.1.1970", "1899-12-30", "0000"])
def test_a_date_that_stands_for_none_is_a_fault(db, written):
    assert one("Due", written).startswith("Next calibration due: ")


@pytest.mark.parametrize(
    ("name", "written", "span", "unit", "mode"),
    [
        ("Manometer", "10 bar", [0, 10], "bar", "gauge"),
        ("Manometer", "-1 bar", [-1, 0], "bar", "gauge"),
        ("Manometer", "±25 mbar", [-25, 25], "mbar", "gauge"),
        ("Manometer", "0-6 kg/cm2", [0, 6], "kgf/cm2", "gauge"),
        ("Manometer", "6 kp/cm²", [0, 6], "kgf/cm2", "gauge"),
        ("Manometer", "100 inH2O", [0, 100], "inH2O", "gauge"),
        ("Manometer", "0-100 psig", [0, 100], "psi", "gauge"),
        ("Manometer", "30 PSIA", [0, 30], "psi", "absolute"),
        ("Manometer", "0-4 bar (abs)", [0, 4], "bar", "absolute"),
        ("Steel tape", "5 m", [0, 5000], "mm", None),
        ("Caliper", "0-6 in", [0, 6], "inch", None),
        ("Micrometer", "50 mm", None, "mm", None),
    ],
)
def test_a_range_is_read_as_dials_state_it(db, name, written, span, unit, mode):
    made = one("Range", written, name)
    assert (made.specification.get("range"), made.unit, made.specification.get("mode")) == (span, unit, mode)
    assert made.notes == ("" if span else f"Range: {written}")


def test_units_that_disagree_are_a_fault(db):
    assert "another kind of pressure" in one("Range;Mode", "30 psia;gauge", "Manometer")
    assert "unit of both" in one("Range;Division", "5 m;1", "Tape")
    assert one("Range;Division", "5 m;1 mm", "Tape").specification["resolution"] == 1


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (None, "Temperature indicator|Digital temperature indicator|Weight indicator|Oven thermometer|Pressure switch"),
        ("dial-indicator", "Dial indicator|Dial test indicator|Číselníkový úchylkoměr"),
        ("length-machine", "Inside micrometer|Plug gauge"),
        ("micrometer", "Depth micrometer|Mikrometrický hloubkoměr"),
        ("chamber", "Temperature chamber|Drying oven"),
    ],
)
def test_a_kind_is_proposed_only_where_the_name_leaves_no_doubt(kind, names):
    assert {words.proposed_kind(name) for name in names.split("|")} == {kind}


def test_what_is_usual_is_assumed_and_what_decides_a_verdict_is_named(db):
    rows = [
        "A;Manometer;1;0-10 bar;0,2",
        "A;Depth gauge;2;0-200 mm;0,01",
        "A;Manometer;3;0-60 mbar;",
        "A;Gauge blocks;4",
    ]
    made = plan_of("Customer;Name;Serial;Range;Division", *rows)
    gauge, depth, _low, _blocks = made.instruments
    assert gauge.specification == {"range": [0, 10], "division": 0.2, "mode": "gauge", "element": "bourdon"}
    assert (depth.specification["measurements"], depth.specification["material"]) == (["depth"], "steel")
    assert [each.incomplete for each in made.instruments] == [False, False, True, True]
    assert (made.assumed["Sensing element: Bourdon tube"], made.assumed["Material: Steel"]) == ([2], [3])
    assert [row["missing"] for row in made.preview[2:]] == [["Scale division", "Sensing element"], ["Unit", "Material"]]
    brass = one("Range;Division;Material", "0-150 mm;0,1;brass")
    assert (brass.incomplete, brass.notes) == (True, "Material: brass")


def test_rows_that_hold_no_record_are_named_and_a_row_of_units_counts(db):
    rows = [
        "Our gauges",
        "Customer;Name;Serial;Range;Interval",
        ";;;[kPa];years",
        "Total;Manometer;1;0-60;2",
        "Total:;;1",
    ]
    made = plan_of(*rows)
    (gauge,) = made.instruments
    assert (gauge.customer.name, gauge.unit, gauge.agreed_interval_months) == ("Total", "kPa", 24)
    assert listed(made.skipped) == {
        1: "It stands above the headings.",
        3: "It gives the columns' units.",
        5: "It is a total.",
    }


def test_a_row_without_a_customer_takes_the_one_above_only_if_that_is_chosen(db):
    rows = ["Customer;Name;Serial", "A;Caliper;1", ";Caliper;2", "B;Caliper;3"]
    assert "customer is missing" in planned(*rows)[1][0]
    assert [each.customer.name for each in planned(*rows, customer_above=True)[0]] == ["A", "A", "B"]


def test_an_xls_gives_its_merged_cells_and_refuses_numbers_that_may_be_padded(db):
    def saved(form):
        content, book = io.BytesIO(), xlwt.Workbook()
        page = book.add_sheet("List")
        page.write(0, 0, "Customer")
        page.write(0, 1, "Serial")
        page.write_merge(1, 2, 0, 0, "Acme")
        for row in (1, 2):
            page.write(row, 1, 4710 + row, xlwt.easyxf(num_format_str=form))
        book.save(content)
        return content.getvalue()

    assert [each.customer.name for each in planned(saved("0"), kind="caliper")[0]] == ["Acme", "Acme"]
    assert "Save the file as xlsx" in planned(saved("000000"), kind="caliper")[1][0]


def test_the_first_of_two_emails_is_used_and_the_other_kept(db):
    (customer,) = plan_of("Customer,E-mail", 'A,"Office <a@example.com>; b@example.com"').customers
    assert (customer.email, customer.notes) == ("a@example.com", "Further e-mail: b@example.com")


def test_all_of_a_rows_faults_are_listed(db):
    message = one("E-mail;Range;Due;Interval", "nobody;wide;1900-01-01;0 months")
    assert all(words in message for words in ("E-mail: ", "not a range", "Check the year", "1 to 240"))


def test_notes_and_addresses_keep_to_their_limits(db, monkeypatch):
    assert len(one("Notes", "x" * 5000).notes) == 5000
    assert "It has 5001 characters, and the limit is 5000" in one("Notes;Room", "x" * 4993 + ";7")
    assert "the limit is 500." in one("Address", "x" * 501)
    assert "the limit is 5000" in planned("Customer;Notes", "A;" + "x" * 5001)[1][0]
    monkeypatch.setattr(plan.limits, "UPLOAD", 300)
    with pytest.raises(Invalid, match="Leave some columns out"):
        planned("Customer;Name;Serial;" + "h" * 150, "A;Caliper;1;x", "A;Caliper;2;x")


def test_the_page_says_which_sheets_are_left_out(lab):
    record = checked(lab, xlsx(Gauges=[["Customer"], ["A"]], Calipers=[["Customer"], ["B"]]))
    assert "Left out: Calipers." in lab.browser(lab.technician).get(record.get_absolute_url()).text


def test_each_skipped_row_is_named_with_its_reason(lab):
    rows = ["Customer;Name;Serial;Asset", *(f"A;Caliper;S{n};T{n}" for n in range(12))]
    imported(lab, "\n".join(rows).encode())
    more = ["A;Micrometer;M1;T1", "A;Caliper;S2;T99", "A;Caliper;N;", "A;Caliper;N;"]
    record = checked(lab, "\n".join([*rows, *more]).encode())
    assert listed(record.report["skipped"], "code") == dict.fromkeys(range(2, 14), "known") | {
        14: "clash",
        15: "clash",
        17: "repeated",
    }
    assert (record.report["known"], record.report["clashes"], record.report["new_instruments"]) == (13, 2, 1)
    page = lab.browser(lab.technician).get(record.get_absolute_url()).text
    assert "Asset number: “T1” belongs to the registered Caliper (S1)" in page and "Caliper (S11) is registered" in page


def test_remarks_beyond_the_report_can_be_downloaded(lab, monkeypatch):
    monkeypatch.setattr(plan, "SHOWN_REMARKS", 2)
    record = checked(lab, b"Customer;E-mail\nA;a\nB;b\nC;c")
    assert (record.report["error_count"], len(record.report["errors"])) == (3, 2)
    listing = lab.api(lab.erp).get(f"/api/v1/register-imports/{record.pk}/remarks/").content
    assert b"4,Faults,E-mail: " in listing
    browser, link = lab.browser(lab.technician), f"/files/{record.remarks_id}/"
    assert link in browser.get(record.get_absolute_url()).text and browser.get(link).content == listing


def test_probable_twins_are_warned_of_in_the_file_and_in_the_register(lab):
    imported(lab, b"Customer;Name;Serial\nAcme Ltd;Caliper;00-4711")
    rows = [
        "Acme Ltd.;Caliper;1;",
        "Acme Ltd;Caliper;4711;",
        "B-1;Tape;7;T1",
        "B 1;Tape;8;",
        "B-1;Tape;7;T2",
        "C;Tape;8;",
    ]
    made = plan_of("Customer;Name;Serial;Asset", *rows)
    assert listed(made.warnings) == {
        2: "“Acme Ltd.” may be the same as the registered “Acme Ltd”.",
        3: "“Caliper (4711)” may be the same as the registered “Caliper (00-4711)”.",
        5: "“B 1” may be the same as “B-1” in row 4.",
        6: "“Tape (7)” may be the same as “Tape (7)” in row 4.",
        7: "“Tape (8)” may be the same as “Tape (8)” in row 5. Their customers differ.",
    }
    assert len(made.instruments) == 6


def test_a_known_customers_new_details_are_named_and_taken_on_request(lab):
    customer, api = lab.customers[0], lab.api(lab.erp)
    content = f"Customer;E-mail;Address\n{customer.name};new@example.com;9 Other Road".encode()
    record = imported(lab, content)
    assert [(each["field"], each["taken"]) for each in record.report["differences"]] == [
        ("address", False),
        ("email", False),
    ]
    assert "“new@example.com” is left out" in record.report["differences"][1]["message"]
    assert fresh(customer).version == customer.version

    record = checked(lab, content)
    assert "Take the file" in lab.browser(lab.technician).get(record.get_absolute_url()).text
    for step, body in (("choose", {"update_customers": True}), ("commit", {})):
        assert api.post(f"/api/v1/register-imports/{record.pk}/{step}/", body).status_code == 202
        work()
    change = Customer.objects.get(search_text__contains="new@example.com").history.first()
    assert (change.id, change.address, change.history_type, change.history_user) == (
        customer.pk,
        "9 Other Road",
        "~",
        lab.erp,
    )


def test_the_form_passes_on_its_ticks_and_then_imports(lab):
    content = f"Customer;Name;Serial;E-mail\n{lab.customers[0].name};Tape;1;new@example.com\n;Tape;2".encode()
    record, browser = checked(lab, content), lab.browser(lab.technician)
    answers = {
        **browser.get(record.get_absolute_url()).context["form"].initial,
        "customer_above": "on",
        "update_customers": "on",
    }
    for more in ({}, {"import": record.version + 2}):
        assert browser.post(record.get_absolute_url(), answers | more).status_code == 302
        work()
    assert (fresh(lab.customers[0]).email, lab.customers[0].instruments.count()) == ("new@example.com", 2)
