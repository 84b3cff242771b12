"""Registers that are kept otherwise than the samples, and files that return after a merge."""

import datetime
import io

import pytest
import xlsxwriter
import xlwt

from instruments.register.merging import merge_customers, merge_instruments
from instruments.register.models import Customer, Instrument
from tests.support.registers import imported, plan_of, planned

pytestmark = pytest.mark.django_db


def one(name, headings, cells):
    made, errors = planned(f"Customer;Name;Serial;{headings}", f"A;{name};1;{cells}")
    return errors[0] if errors else made[0]


@pytest.mark.parametrize("name", ["Vacuum gauge", "Manovakuometr", "Compound pressure gauge", "Barometer"])
def test_one_figure_is_no_range_for_a_gauge_that_may_not_start_at_zero(name):
    gauge = one(name, "Range", "1 bar")
    assert ("range" in gauge.specification, gauge.notes) == (False, "Range: 1 bar")


def test_figures_in_doubt_are_not_guessed():
    assert "not a range" in one("Micrometer", "Range", "1/2 in")
    assert one("Micrometer", "Range", "25/50 mm").specification["range"] == [25, 50]
    assert "Give the unit of both" in one("Tape", "Range;Unit;Division", "5;m;1")
    assert one("Tape", "Range;Unit;Division", "5;m;0.001").specification["resolution"] == 1


@pytest.mark.parametrize("written", ["Cl. 1.6", "±1.6%", "1.6% FS", "tř. 1,6"])
def test_a_class_is_read_as_dials_write_it(written):
    assert one("Manometer", "Class", written).specification["accuracy_class"] == "1.6"


@pytest.mark.parametrize(
    ("figures", "months"), [("12 24 30 42", [12, 24, 30, 42]), ("12.0 6.0", [12, 6]), ("7 14 28", []), ("30 60", [])]
)
def test_bare_intervals_are_months_only_if_they_look_like_it(figures, months):
    made, _errors = planned("Customer;Name;Serial;Interval", *(f"A;Tape;{n};{n}" for n in figures.split()))
    assert [each.agreed_interval_months for each in made] == months


@pytest.mark.parametrize(
    ("heading", "cell"), [("Last calibration", "03/04/2025"), ("Frequency", "50 Hz"), ("Equipment Type", "Hand tool")]
)
def test_a_cell_that_decides_nothing_stays_in_the_notes(heading, cell):
    caliper = one("Caliper", heading, cell)
    assert (caliper.kind, caliper.notes) == ("caliper", f"{heading}: {cell}")


def test_a_name_does_not_overrule_what_the_kind_rules_out():
    assert "Choose the kind of instrument for “Thermometer”" in one("Oven 3", "Kind", "Thermometer")


def test_a_vague_heading_gives_way_to_a_clear_one():
    (made,), _errors = planned("Item,Owner,Customer,Description,Type,Model,Serial", "1,Stores,A,Caliper,Dial,CD-15,7")
    assert (made.customer.name, made.name, made.model) == ("A", "Caliper", "CD-15")
    assert planned("Customer,Type,Model,Serial", "A,Caliper,CD-15,7")[0][0].name == "Caliper"
    assert plan_of("Customer,City,State,ZIP", "A,Town,TX,01234").customers[0].address == "Town\nTX\n01234"


def test_subtotals_are_skipped():
    rows = ("A;Tape;1;10", "A Total;;;10", "Gas Total;Tape;2;5", "Celkem;;;15 Kč", "Total: 2 gauges")
    plan = plan_of("Customer;Name;Serial;Price", *rows)
    assert (plan.errors, [each["row"] for each in plan.skipped]) == ([], [3, 5, 6])


def test_what_a_format_adds_to_a_cell_is_read():
    cells = {
        "Serial": (4711, '"SN"#'),
        "Asset": (12, "#0000"),
        "Range": (1.125, 'General" bar"'),
        "Interval": (6, '0.0\\ "years"'),
        "Due": (datetime.date(2027, 1, 1), "mm/yyyy"),
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        page = book.add_worksheet()
        page.write_column(0, 0, ["Customer", "A"])
        for n, (heading, (value, form)) in enumerate(cells.items(), 1):
            page.write(0, n, heading)
            page.write(1, n, value, book.add_format({"num_format": form}))
    (made,), _errors = planned(content.getvalue(), kind="pressure-gauge")
    assert (made.serial_number, made.asset_number, made.unit) == ("SN4711", "0012", "bar")
    assert made.specification["range"] == [0, 1.125]
    assert (made.agreed_interval_months, made.due_on) == (72, datetime.date(2027, 1, 31))


@pytest.mark.parametrize("form", ["0%", "0.0%", "0.00%", "0.000"])
def test_a_class_that_an_xls_may_show_as_a_percentage_is_a_fault(form):
    content, book = io.BytesIO(), xlwt.Workbook()
    page = book.add_sheet("List")
    for n, (heading, cell) in enumerate({"Customer": "A", "Serial": "1", "Class": 0.025}.items()):
        page.write(0, n, heading)
        page.write(1, n, cell, xlwt.easyxf(num_format_str=form))
    book.save(content)
    _made, errors = planned(content.getvalue(), kind="pressure-gauge")
    assert ["may be a percentage" in each for each in errors] == [True] * ("%" in form)


@pytest.mark.parametrize("root", ["", "/api/v1"])
def test_no_file_revives_a_merged_twin(lab, root):
    original = b"Customer;Name;Serial;Id in your ERP\nAcme Ltd;Tape;0071;\nAcme Ltd.;Tape;71;T1"
    imported(lab, original)
    kept, twin = Customer.objects.filter(name__startswith="Acme").order_by("pk")
    lab.change(twin, external_id="C1", email="old@example.com")
    client = lab.api(lab.erp) if root else lab.browser(lab.manager)

    def exports(**asked):
        return [client.get(f"{root}/{of}/", {"export": "csv", **asked}).content for of in ("customers", "instruments")]

    def register():
        return [list(model.objects.order_by("pk").values()) for model in (Customer, Instrument)]

    earlier = exports()
    merge_customers(lab.manager, twin, kept, "Entered twice")
    merge_instruments(lab.manager, *Instrument.objects.order_by("-pk")[:2], "Entered twice")
    stored = register()
    for content in (original, *earlier, *exports(), *exports(merged="true")):
        imported(lab, content, update_customers=True)
    assert register() == stored
