"""Instruments of length, from the records to what the certificate says."""

import re

import pytest
from django.core.exceptions import ValidationError

from calibrations.bench import findings
from calibrations.bench import services as runs
from calibrations.kinds.base import GridRow, Subject, kind_named
from calibrations.kinds.length.compositions import COMPOSITIONS
from calibrations.runs import readings
from calibrations.runs.snapshot import Snapshot
from instruments.standards.kinds.length import Comparator, GaugeBlockSet
from instruments.standards.models import StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core.errors import Invalid, Refusal
from labsys.core.records import Edit
from labsys.demo import length
from labsys.metrology import evaluate
from tests.support.lab import fresh
from tests.support.pdf import pages_of

CALIPER = {"range": [0, 150], "resolution": 0.01, "mpe": 0.04, "measurements": ["outside", "depth"]}
GO_AND_NO_GO = [
    {"nominal": 20, "lower": 0.001, "upper": 0.005, "label": "GO"},
    {"nominal": 20, "lower": 0.019, "label": "NO GO"},
]


def block_set(lab, composition="mm-122", **values):
    details = {"name": "Blocks", "serial_number": composition, "unit": COMPOSITIONS[composition].unit}
    specification = {"material": "steel", "grade": "K", **values.pop("specification", {})}
    certificate = length.certified(composition) | values
    return lab.standard(certificate, kind="gauge-block-set", specification=specification, **details)


def start(lab, kind, specification, changes=None, unit="mm", defaults=None, **standards):
    lab.procedure("L-1", "Length", kind, defaults)
    details = {"name": "Item", "serial_number": "I-1", "specification": {"material": "steel", **specification}}
    chosen = {f"standards.{role}": [standard.pk] for role, standard in standards.items()}
    return lab.start(lab.instrument(0, kind=kind, unit=unit, **details), {**length.ROOM, **chosen, **(changes or {})})


def compared(lab, specification, changes=None, unit="mm", defaults=None, reference=None):
    details = {"name": "Comparator", "serial_number": "C", "specification": {"range": [0.5, 102], "mpe": 1e-5}}
    comparator = lab.standard({"k": 2}, kind="length-comparator", unit="mm", **details)
    standards = {"reference": reference or block_set(lab), "comparator": comparator}
    return start(lab, "gauge-block", specification, changes, unit, defaults, **standards)


def result_of(run):
    return evaluate(Snapshot(fresh(run)).worksheets["worksheet"])


def test_each_usual_set_has_as_many_different_blocks_as_its_name_says():
    assert all(len(set(each.nominals)) == int(name.split("-")[1]) for name, each in COMPOSITIONS.items())


def test_a_pasted_set_is_read_in_micrometres_and_written_back():
    field = GaugeBlockSet().calibration_fields("mm")["blocks"]
    blocks = field.clean('\ufeffLength\tDeviation\r\n1,005\t−0,03\r\n\r\n"2";+0.11;0,08\r\n2\t0\t\tW 7\r\n')
    assert blocks == [
        {"nominal": 1.005, "deviation": -3e-5},
        {"nominal": 2, "deviation": 1.1e-4, "uncertainty": 8e-5},
        {"nominal": 2, "deviation": 0, "serial": "W 7"},
    ]
    assert field.clean(field.prepare_value(blocks)) == blocks
    with pytest.raises(ValidationError, match="Line 2: The deviation is missing"):
        field.clean("1\t0\n2\t\t0.05")


@pytest.mark.parametrize("composition", ["mm-122", "mm-32", "mm-10", "inch-81"])
def test_the_proposed_points_are_ones_that_the_set_makes(lab, composition):
    run = start(lab, "caliper", CALIPER, reference=block_set(lab, composition))
    lab.measure(run, length.shows(0, 0.01))
    result = result_of(run)
    assert (result.findings, {point.group for point in result.points}) == ([], {"outside", "depth"})


def test_an_inch_micrometer_gets_the_procedures_influences_converted(lab):
    run = start(
        lab, "micrometer", {"range": [1, 2], "resolution": 5e-5}, unit="inch", reference=block_set(lab, "inch-81")
    )
    lab.measure(run, length.shows(0, 0.00005))
    point = result_of(run).points[1]
    assert (point.reported.nominal, point.blocks) == ("1.105", ["1", "0.105"])
    assert next(line.u for line in point.budget if line.key == "condition") == pytest.approx(0.5 / 25400 / 3**0.5)


def test_an_inch_set_is_typed_and_stated_in_microinches(lab):
    reference = block_set(lab, "inch-81", blocks=[{"nominal": 1, "deviation": 2e-6}], uncertainty=2e-6)
    run = compared(lab, {"blocks": [{"nominal": 1}]}, unit="inch", reference=reference)
    lab.measure(run, lambda row, column: "3 µin")
    result = result_of(run)
    assert (result.unit, result.points[0].reported.value, result.points[0].reported.measured) == (
        "uin",
        "5.0",
        "1.0000050",
    )


def test_a_corrected_deviation_changes_the_result(lab):
    standard = block_set(lab, blocks=[{"nominal": 25, "deviation": 0}])
    run = start(lab, "micrometer", {"range": [0, 25], "resolution": 0.001}, reference=standard)
    lab.measure(run, lambda row, column: "25")
    correction = Edit({"values.blocks": [{"nominal": 25, "deviation": 0.0004}]}, reason="Mistyped.")
    save_calibration(lab.technician, StandardCalibration.objects.get(standard=standard), correction)
    assert [point.value for point in result_of(run).points] == pytest.approx([-0.0004])


def test_a_cell_takes_its_own_unit_and_blocks_that_exist(lab):
    run = start(lab, "caliper", CALIPER, reference=block_set(lab))
    lab.type(run, "41.3", "reading_1", "+041.31mm")
    lab.type(run, "41.3", "blocks", "20 + 1,3 + 19 + 1")
    (point,) = result_of(run).points
    assert (point.reported.measured, point.blocks) == ("41.310", ["20", "1.3", "19", "1"])
    for column, text, why in (("reading_2", "1.6260in", "this column is in mm"), ("blocks", "41.3", "no block “41.3”")):
        with pytest.raises(Invalid, match=why):
            lab.type(run, "41.3", column, text)


def test_an_influence_cannot_be_dropped_and_the_approver_sees_each_reason_and_override(lab):
    run = start(lab, "caliper", CALIPER, {"setup.influences.abbe": None}, reference=block_set(lab))
    lab.measure(run, length.shows(0, 0.01))
    with pytest.raises(Refusal) as refusal:
        lab.submit(run)
    assert [problem.path for problem in refusal.value.problems] == ["findings.influence-missing"]
    with pytest.raises(Invalid, match="Give its unit"):
        runs.update(lab.technician, run, Edit({"setup.influences.abbe": {"absolute": 5}}))

    own = {"label": "Magnetism", "absolute": 2, "unit": "um"}
    runs.update(lab.technician, run, Edit({"setup.influences": {"abbe": {"neglected": "Short jaws."}, "own_1": own}}))
    lab.submit(run, {"procedure-overridden": "Agreed with the head."})
    manager = lab.browser(lab.manager)
    review = manager.get(f"/approvals/{run.pk}/").text
    for words in ("Neglected: Short jaws.", "Neglected: The caliper is set anew", "Magnetism: ±\u00a02\u00a0µm"):
        assert words in review
    assert "where the procedure has" in review
    assert "Agreed with the head." in review
    budget = manager.get(f"/runs/{run.pk}/budgets/1/").text
    assert all(words in budget for words in ("Short jaws.", "Magnetism", "How the shares change with length"))


@pytest.mark.parametrize(("second", "order"), [("technician", 3), ("erp", 3), ("manager", 2)])
def test_the_second_measurement_counts_only_if_another_person_typed_it(lab, second, order):
    reference = block_set(lab, uncertainty=2e-5, specification={"drift": 1e-5})
    run = compared(lab, {"blocks": [{"nominal": 10}]}, defaults={"method.order": 2}, reference=reference)
    lab.measure(run, length.difference, share=0.5)
    entries = [readings.Entry(lab.point(run, "10").id, f"second_{n}", "-0.04") for n in range(1, 7)]
    readings.enter(getattr(lab, second), run, entries)
    result = result_of(run)
    assert (result.summary.order, "same-person" in {each.code for each in result.findings}) == (order, order == 3)


def plug(lab, sizes=GO_AND_NO_GO, **more):
    details = {"name": "Machine", "serial_number": "M", "specification": {"range": [0, 100], "material": "steel"}}
    machine = lab.standard({"uncertainty": 0.0002, "k": 2}, kind="length-standard", unit="mm", **details)
    run = start(lab, "length-machine", {"item": "plug", "sizes": sizes, **more}, reference=machine)
    lab.measure(run, lambda row, column: "20.003")
    return run


def rename_the_last(lab, run, name):
    readings.enter(lab.technician, run, [readings.Entry(Snapshot(run).rows["as-found"][-1].id, "label", name, "NO GO")])


def test_a_name_pasted_in_a_word_processors_symbol_font_is_warned_of(lab):
    run = plug(lab)
    rename_the_last(lab, run, "NO GO, +19 \uf06dm")
    [warning] = [each for each in findings.of_run(Snapshot(fresh(run)), None) if each.code == "unprintable"]
    assert "lacks U+F06D." in warning.message


@pytest.mark.parametrize("name", ["Red end", ""])
def test_a_renamed_end_is_not_judged_by_the_instruments_limit(lab, name):
    run = plug(lab, mpe=0.01)
    rename_the_last(lab, run, name)
    result = result_of(run)
    assert [point.decision for point in result.points] == ["pass", None]
    assert [(each.code, each.severity) for each in result.findings] == [("size-unknown", "block")]
    assert "GO; NO GO" in result.findings[0].message


def test_sizes_with_the_same_limits_need_not_be_told_apart(lab):
    run = plug(lab, [{"nominal": 20, "upper": 0.001, "label": name} for name in ("GO", "NO GO")], mpe=0.01)
    rename_the_last(lab, run, "Red end")
    result = result_of(run)
    assert ([point.decision for point in result.points], result.findings) == (["fail", "fail"], [])


def test_names_that_differ_only_in_case_are_refused(lab):
    with pytest.raises(Invalid, match="listed twice"):
        plug(lab, [{"nominal": 20, "label": name} for name in ("GO, a", "go,A")])


@pytest.mark.parametrize(
    ("kind", "unit", "path", "slip", "meant"),
    [
        ("gauge-block", "mm", "mpe", 0.4, 0.0004),
        ("gauge-block", "mm", "mpe", {"absolute": 0.05, "of_reading": 1e-6}, {"absolute": 0.03, "of_reading": 1e-6}),
        ("gauge-block", "mm", "limits", [-0.12, None], [-0.00012, None]),
        ("gauge-block", "inch", "mpe", 2, 2e-6),
        ("micrometer", "mm", "mpe", 4, 0.004),
        ("caliper", "mm", "depth_mpe", 30, 0.3),
        ("dial-indicator", "mm", "hysteresis_limit", 3, 0.003),
    ],
)
def test_a_limit_typed_in_the_fine_unit_is_refused(kind, unit, path, slip, meant):
    usual = {"gauge-block": {"blocks": [{"nominal": 1}]}, "caliper": CALIPER}.get(kind)
    specification = {"material": "steel", **(usual or {"range": [0, 25], "resolution": 0.001})}
    kind_named(kind).check_specification(unit, specification | {path: meant})
    with pytest.raises(Invalid, match="too large") as refused:
        kind_named(kind).check_specification(unit, specification | {path: slip})
    assert refused.value.problems[0].path == f"specification.{path}"


def test_a_long_tape_may_have_a_wide_limit():
    tape = {"material": "steel", "range": [0, 100_000], "resolution": 1}
    kind_named("line-scale").check_specification("mm", tape | {"mpe": 40.6})
    with pytest.raises(Invalid, match="too large"):
        kind_named("line-scale").check_specification("mm", tape | {"mpe": 40.6, "range": [0, 1000]})


def test_a_standards_drift_or_error_typed_in_micrometres_is_refused():
    with pytest.raises(Invalid, match=r"If you mean 0.02\sµm, type 0.00002\."):
        GaugeBlockSet().check_specification("mm", {"material": "steel", "drift": 0.02})
    with pytest.raises(Invalid, match="too large"):
        Comparator().check_specification("mm", {"range": [0.5, 100], "mpe": 0.01})


def test_go_and_no_go_ends_keep_their_own_limits(lab):
    run = plug(lab)
    assert [(point.label, point.decision) for point in result_of(run).points] == [("GO", "pass"), ("NO GO", "fail")]
    assert findings.of_run(Snapshot(fresh(run)), None) == []


def test_a_certificate_of_122_blocks_has_every_row_under_a_heading(lab):
    run = compared(lab, {"composition": "mm-122", "grade": "1", "mpe": {"absolute": 3e-4, "of_reading": 3e-6}})
    lab.measure(run, length.difference)
    result = result_of(run)
    pages = pages_of(lab.pdf(lab.submit(run)))
    shown = [point.reported for point in result.points]
    rows = [f" {each.nominal} {each.measured} {each.value} {each.U} {each.k} ".replace("-", "−") for each in shown]
    tables = [page for page in pages if any(row in page for row in rows)]
    assert len(rows) == 122
    assert [row for row in rows if row not in " ".join(tables)] == []
    assert all("Deviation µm" in page for page in tables)
    assert re.search(r"U = [\d.]+ µm \+ [\d.]+ µm/m × L 3 ", tables[0])


def test_sizes_whose_names_differ_after_a_comma_keep_their_own_limits():
    sizes = [
        {"nominal": 20, "upper": 0.002, "label": "GO, front"},
        {"nominal": 20, "upper": 0.004, "label": "GO, back"},
    ]
    subject = Subject("mm", {"sizes": sizes, "mpe": 0.1}, {}, [])
    rows = [GridRow({"nominal": "20", "label": name}) for name in ("GO, front", "go, back, at 90°")]
    sheet = kind_named("length-machine").worksheet(subject, rows)
    assert [row.get("limits") for row in sheet["readings"]] == [[None, 0.002], [None, 0.004]]


def test_the_reference_temperature_alone_is_no_record_of_the_conditions(lab):
    run = start(lab, "caliper", CALIPER)
    runs.update(lab.technician, run, Edit({"setup.conditions.temperature": None, "setup.conditions.humidity": None}))
    assert "conditions-missing" in [each.code for each in findings.of_records(Snapshot(fresh(run)), None)]
