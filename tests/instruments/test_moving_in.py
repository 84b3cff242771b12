import datetime
import io

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from calibrations.bench import services as runs
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.importing import cells, services
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Invalid, Refusal
from labsys.tabular import export
from tests.support.lab import work
from tests.support.registers import checked, imported, planned

HEADINGS = ["Zákazník", "Ulice", "Město", "Měřidlo", "Výrobní číslo", "Rozsah", "Dílek", "Třída", "Platnost do", "Hala"]
ROWS = [
    ["Vzorové závody", "Příkladná 1", "Žďár", "Tlakoměr", "007", "-1 až 1,5 bar", "0,05", "1,6", "25. 3. 2027", "B"],
    ["VZOROVÉ závody", "", "", "Posuvné měřítko", "12345", "(0 - 150) mm", "0,01 mm", "", "1. 2. 2027", ""],
]
USUAL = {"mode": "gauge", "element": "bourdon"}


def as_csv(rows, encoding="utf-8", separator=";", above=""):
    return (above + "\r\n".join(separator.join(row) for row in rows)).encode(encoding)


@pytest.mark.parametrize(
    "content",
    [
        as_csv([HEADINGS, *ROWS]),
        as_csv([HEADINGS, *ROWS], "cp1250", above="Evidence měřidel\r\n\r\n"),
        as_csv([HEADINGS, ROWS[0], [""], HEADINGS, ROWS[1], ROWS[1]], "utf-16", "\t"),
        export.to_xlsx(HEADINGS, [ROWS[0], [*ROWS[1][:4], 12345, ROWS[1][5], 0.01, None, datetime.date(2027, 2, 1)]]),
    ],
    ids=["plain", "code page and title", "utf-16 with repeats", "workbook"],
)
def test_a_register_reads_alike_however_it_was_saved_and_a_second_import_adds_nothing(lab, content):
    imported(lab, content)
    gauge, caliper = Instrument.objects.order_by("pk")
    assert (gauge.customer.name, gauge.customer.address) == ("Vzorové závody", "Příkladná 1\nŽďár")
    assert (gauge.kind, gauge.serial_number, gauge.unit, gauge.notes) == ("pressure-gauge", "007", "bar", "Hala: B")
    assert gauge.specification == {"accuracy_class": "1.6", "division": 0.05, "range": [-1, 1.5], **USUAL}
    assert (caliper.customer, caliper.kind, caliper.serial_number) == (gauge.customer, "caliper", "12345")
    assert (caliper.specification["resolution"], caliper.due_on) == (0.01, datetime.date(2027, 2, 1))
    assert (gauge.history.get().history_user, gauge.search_text.split()) == (lab.technician, ["tlakomer", "007"])

    again = imported(lab, content).report
    assert (again["new_customers"], again["new_instruments"], Instrument.objects.count()) == (0, 0, 2)


def test_a_japanese_register_is_asked_about_and_then_read_right(lab):
    content = as_csv([["Customer", "Instrument", "Serial"], ["見本商事", "Caliper", "7"]], "cp932")
    choices = checked(lab, content).report["question"]["choices"]
    assert {"value": "cp932", "label": "Japanese", "example": "見本商事"} in choices
    imported(lab, content, encoding="cp932")
    assert Instrument.objects.get().customer.name == "見本商事"


def test_what_a_register_does_not_say_is_asked_before_the_first_run(lab):
    imported(lab, as_csv([HEADINGS, [*ROWS[0][:6], "", *ROWS[0][7:]]]))
    gauge, browser = Instrument.objects.get(), lab.browser(lab.technician)
    with pytest.raises(Invalid, match="specification"):
        runs.blank_run(lab.technician, gauge)
    assert browser.get("/instruments/").status_code == browser.get(gauge.get_absolute_url()).status_code == 200
    gauge = lab.change(gauge, **{"specification.division": 0.05})
    assert runs.blank_run(lab.technician, gauge).revision.procedure == lab.gauges


@pytest.mark.parametrize(
    ("column", "text", "word"),
    [
        (0, "", "customer is missing"),
        (1, "Jiná 2", "an earlier row"),
        (3, "Váha", "Choose the kind"),
        (4, "", "serial number"),
        (5, "150 - 0 mm", "lower end"),
        (5, "150 x 40", "not a range"),
        (5, "0 - 1,000 mm", "decimal mark"),
        (5, "0 - 150 bar", "is not one of"),
        (6, "0,001 inch", "several units"),
        (8, "31. 2. 2027", "not a date"),
    ],
)
def test_one_faulty_row_is_named_and_stops_the_whole_import(lab, column, text, word):
    record = checked(lab, as_csv([HEADINGS, ROWS[0], [*ROWS[1][:column], text, *ROWS[1][column + 1 :]]]))
    ((row, message),) = [(error["row"], error["message"]) for error in record.report["errors"]]
    assert (row, word in message) == (3, True), message
    with pytest.raises(Refusal):
        services.commit(lab.technician, record)
    assert (Customer.objects.count(), Instrument.objects.count()) == (3, 0)


def test_what_is_ambiguous_is_asked_and_then_read_as_answered(lab):
    content = b"Thing;No.;Range;Due\nScale;1;0 to 1,000 g;01/02/2027"
    choices = {"columns": {"1": "name", "2": "serial_number"}, "kinds": {"Scale": "budget"}, "decimal": "point"}
    choices["customer"] = lab.customers[0].pk
    assert "serial number" in checked(lab, content).report["problem"]
    assert "order of dates" in checked(lab, content, **choices).report["errors"][0]["message"]
    record = imported(lab, content, **choices, date_order="mdy")
    assert lab.api(lab.erp).get(f"/api/v1/register-imports/{record.pk}/").json()["report"] == record.report
    scale = Instrument.objects.get()
    assert (scale.specification["range"], scale.unit, scale.due_on) == ([0, 1000], "g", datetime.date(2027, 1, 2))


@pytest.mark.parametrize(
    "written",
    ["3 Mar 2024", "3-Mar-24", "March 3rd, 2024", "2024-Mar-03 10:30", "3. března 2024", "3.3.2024 0:00", "45354"],
)
def test_a_date_that_means_one_day_needs_no_order(written):
    assert cells.day(written, None) == datetime.date(2024, 3, 3)


def test_a_named_month_is_read_and_a_month_alone_is_not_a_day():
    for name, month in {"června": 6, "července": 7, "červen": 6, "červenec": 7}.items():
        assert cells.day(f"1. {name} 2027", None) == datetime.date(2027, month, 1)
    for written in ("Mar 2024", "Mar-24", "31 Feb 2024"):
        with pytest.raises(ValidationError, match="not a date"):
            cells.day(written, None)


def test_dates_that_need_no_order_do_not_settle_that_of_the_others():
    assert cells.evident_order(["2027-01-15", "03.04.27"]) is None
    assert cells.evident_order(["2027-01-15", "3 Mar 2027", "25.3.2027", None, "03.04.27"]) == "dmy"


def test_an_erp_imports_customers(lab):
    api = lab.api(lab.erp)
    upload = SimpleUploadedFile("c.csv", b"Name,Address,Mail\nSample Mills,2 Mock Way,mills@example.com")
    url = (
        f"/api/v1/register-imports/{api.post('/api/v1/register-imports/', {'file': upload}, 'multipart').json()['id']}/"
    )
    for step, status in (("choose/", "ready"), ("commit/", "imported")):
        assert api.post(url + step, {}).status_code == 202
        work()
        assert api.get(url).json()["status"] == status
    assert Customer.objects.get(name="Sample Mills").email == "mills@example.com"


@pytest.mark.parametrize("name", ["=1+2", "+SUM(A1)", "@x", "-2+3", "{=1+2}", "<r><t>x</t></r>"])
def test_an_exported_name_stays_text_and_comes_back_as_it_was(lab, name):
    lab.change(lab.customers[0], name=name)
    for client, url in ((lab.browser(lab.manager), "/customers/"), (lab.api(lab.erp), "/api/v1/customers/")):
        book = client.get(url, {"export": "xlsx", "search": "sample street"}).content
        _headings, row = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
        assert name in [str(cell).strip() for cell in row]
        text = client.get(url, {"export": "csv"}).content.decode("utf-8-sig")
        assert (f"'{name}" in text) == (name[0] in "=+@-")
    exported = lab.browser(lab.manager).get("/customers/", {"export": "csv"}).content
    assert checked(lab, exported).report["known"] == 3


def test_exported_instruments_are_known_again(lab):
    lab.run()
    report = checked(lab, lab.browser(lab.manager).get("/instruments/", {"export": "xlsx"}).content).report
    assert (report["known"], report["errors"]) == (1, [])


def test_a_customers_language_is_read_from_words_and_never_guessed(lab):
    rows = [["Zákazník", "Jazyk"], ["A", "Česky"], ["B", ""], ["B", "cs+en"], ["C", ""]]
    assert "is no language of certificates" in str(checked(lab, as_csv([*rows, ["D", "de"]])).report["errors"])
    imported(lab, as_csv(rows))
    found = Customer.objects.filter(name__in="ABC").order_by("name")
    assert [each.language for each in found] == ["cs", "both", "en"]


def test_a_day_that_its_month_lacks_does_not_turn_the_years_round(db):
    rows = ["Customer;Name;Serial;Due", "A;Caliper;1;15.03.26", "A;Caliper;2;31.04.26"]
    assert ["Choose the order" in error for error in planned(*rows)[1]] == [True, True]
    (first,), errors = planned(*rows, date_order="dmy")
    assert (first.due_on, errors) == (datetime.date(2026, 3, 15), ["Next calibration due: “31.04.26” is not a date."])
    assert "order that was chosen" in planned(*rows, date_order="mdy")[1][0]


@pytest.mark.parametrize("kind", INSTRUMENT_KINDS.kinds)
def test_what_no_column_can_give_is_left_to_be_completed(db, kind):
    unit = next(iter(INSTRUMENT_KINDS[kind].units or ["g"]))
    made, errors = planned("Customer;Serial;Range;Resolution;Unit", f"A;1;0 to 25;0.01;{unit}", kind=kind)
    assert errors == []
    assert made[0].incomplete == (kind in ("length-machine", "gauge-block", "pressure-gauge", "chamber-simulation"))


def test_a_unit_in_a_heading_counts(db):
    (gauge,), _errors = planned("Customer;Name;Serial;Range [kPa];Interval (months)", "A;Manometer;1;0-60;24")
    assert (gauge.unit, gauge.specification["range"], gauge.agreed_interval_months) == ("kPa", [0, 60], 24)
    for heading, words in (("Interval (hours)", "number of months"), ("Division (mbar)", "several units")):
        assert words in planned(f"Customer;Name;Serial;Range;{heading}", "A;Manometer;1;0-60 bar;2")[1][0]


def test_a_dash_is_no_serial_number_and_a_rounded_one_is_refused(db):
    rows = ["A;Caliper;-;1;n/a", "A;Caliper;-;2;-", "A;Caliper;1,23457E+11;3;"]
    made, (error,) = planned("Customer;Name;Serial;Asset;Due", *rows)
    assert [(each.serial_number, each.asset_number, each.due_on) for each in made] == [("", "1", None), ("", "2", None)]
    assert "has rounded “1,23457E+11”" in error


@pytest.mark.parametrize("written", ["-1 bar to 10 bar", "-1bar-10bar", "-1....10 bar", "-1 ….10 bar"])
def test_a_range_may_repeat_its_unit_and_have_any_number_of_dots(written):
    assert cells.span(written, None) == ([-1, 10], "bar")


def test_a_range_in_two_units_is_refused():
    with pytest.raises(ValidationError, match="not a range"):
        cells.span("100 mbar to 10 bar", None)


def test_names_are_stored_as_they_print_and_a_damaged_one_is_refused(db):
    rows = ["Za\u0301vod\x07;Caliper;1", "Z\ufffdvod;Caliper;2", "Zavod;;"]
    (caliper,), (damaged, total) = planned("Customer;Name;Serial", *rows)
    assert caliper.customer.name == "Z\u00e1vod"
    assert ("is damaged" in damaged, "serial number" in total) == (True, True)
