"""Pressure gauges of every sort, and piston gauges, from the records to what the certificate says."""

import html
import re

import pytest
from django.core.exceptions import ValidationError
from django.utils.html import strip_tags

from calibrations.bench import services as runs
from calibrations.kinds.base import GridRow
from calibrations.runs.models.readings import Stage
from calibrations.runs.snapshot import Snapshot
from certificates.rendering import content
from instruments.standards.kinds.piston import validity_years
from instruments.standards.kinds.piston_fields import WeightsField
from labsys.core.errors import Invalid
from labsys.core.records import Edit
from labsys.demo import piston
from labsys.demo.pressure import ROOM, dial
from labsys.demo.staff import days_ago
from labsys.metrology import evaluate
from labsys.metrology.procedures.pressure_gauge import SEQUENCES
from tests.support.lab import fresh

GAUGE = {"range": [0, 10], "accuracy_class": "1", "division": 0.1, "element": "bourdon"}
EXACT = dial(0, 0, 0.001)
JUDGED = {"decision_rule": {"kind": "simple"}}


def start(lab, changes=None, unit="bar", points=None, **specification):
    values = {"uncertainty": {"absolute": 1e-5, "of_reading": 1e-4}, "k": 2}
    details = {"name": "Calibrator", "serial_number": "C-1", "unit": "bar", "specification": {"range": [-1, 20]}}
    standard = lab.standard(values, kind="pressure-standard", **details)
    details = {"name": "Gauge", "serial_number": "G-1", "unit": unit, "specification": GAUGE | specification}
    instrument = lab.instrument(0, kind="pressure-gauge", **details)
    return lab.start(instrument, {**ROOM, "standards.reference": [standard.pk], **(changes or {})}, points)


def piston_gauge(lab, serial="PB-1", preset="50 kPa/kg", **values):
    specification = {"preset": {"range": preset, "mass_set": 35}}
    details = {"name": "Balance", "serial_number": serial, "unit": "kPa", "specification": specification}
    return lab.standard(piston.CERTIFIED | values, kind="piston-gauge", **details)


def result_of(run):
    return evaluate(Snapshot(fresh(run)).worksheets["worksheet"])


def certificate(lab, run, reasons=None):
    page = content.html(lab.submit(run, reasons).evaluation, on_screen=True)
    return re.sub(r"\s+", " ", html.unescape(strip_tags(page.replace("<", " <"))))


@pytest.mark.parametrize("sequence", [name for name in SEQUENCES if name != "barometer"])
def test_the_cells_that_a_sequence_asks_for_complete_it(lab, sequence):
    run = start(lab, {"setup.method.sequence": sequence, "setup.method.budget": "cg-17"})
    lab.measure(run, EXACT)
    assert f"Sequence {SEQUENCES[sequence].label}" in certificate(lab, run)


def test_a_barometer_gets_its_own_sequence_and_its_checks_are_printed(lab):
    checks = {"preloads": 3, "tilt": 1, "pointer_smooth": True, "leak": [900, 900.2, 900.4, 900.6]}
    run = start(lab, {"setup.checks": checks}, "hPa", mode="absolute", range=[900, 1050], division=1)
    lab.measure(run, EXACT)
    text = certificate(lab, run)
    expected = ["Aneroid barometer", "Preloads done 3", "working position 1 °", "smoothly Yes", "a minute: 0.10 hPa"]
    assert [each for each in expected if each not in text] == []


def test_the_calibrated_range_is_what_was_measured(lab):
    run = start(lab, points=[GridRow({"nominal": str(p)}) for p in (0, 1, 2, 4, 6, 8, 10)])
    lab.measure(run, lambda row, column: "" if row.values["nominal"] == "10" else EXACT(row, column))
    text = certificate(lab, run, dict.fromkeys(["unfinished-point", "range-not-reached"], "The pump leaks."))
    assert "Calibrated range 0 to 8 bar" in text
    assert "The points reach 8 bar, short of the end" in text


def test_page_one_names_a_narrower_range_and_each_requirement(lab):
    method = {"setup.method.calibrated_range": [0, 5], "setup.method.report": "mean"}
    run = start(lab, {**method, "setup.checks.pointer_smooth": False, **JUDGED}, special_medium="oxygen")
    lab.measure(run, dial(0, 0.04, 0.02))
    text = certificate(lab, run, {"pointer-travel": "It sticks."})
    expected = [
        "calibrated only over 0 to 5 bar, a part of its range of 0 to 10 bar. Statement of conformity Fail",
        "has a verdict in the tables and each requirement below",
        "Error of each direction within the limit, with no guard band: pass",
        "Zero check: pass",
        "Pointer check: fail",
        "Worse direction",
        "Marked for Oxygen",
        "The pointer travels smoothly No The other checks before measuring are in order Yes",
    ]
    assert [each for each in expected if each not in text] == []


def test_a_single_direction_among_means_is_named(lab):
    run = start(lab, {"setup.method.report": "mean", "adjusted": True, "adjustment_note": "The span was set."})
    lab.measure(
        run, lambda row, column: "" if (row.values["nominal"], column[-1]) == ("10", "2") else EXACT(row, column)
    )
    lab.measure(run, EXACT, Stage.AS_LEFT)
    as_found = certificate(lab, run).partition("Results: as left")[0]
    assert "0 mean" in as_found
    assert "10 rising" in as_found
    assert "Each result is the mean" not in as_found


def test_missing_checks_are_printed_and_need_no_reason(lab):
    run = start(lab, {"setup.checks.confirmed": False, **JUDGED})
    lab.measure(run, EXACT)
    text = certificate(lab, run)
    assert "Read it with the departures" in text.partition("Calibrated by")[0]
    assert "The soak, the preloading and the checks of zero and pointer were not recorded." in text
    assert "calibrated only over" not in text


def test_a_repeated_check_counts_only_after_an_adjustment(lab):
    run = start(lab, {"setup.checks.zero": 0.3, "setup.checks.after_adjustment.zero": 0, **JUDGED})
    lab.measure(run, EXACT)
    assert result_of(run).summary.decision == "fail"

    run = runs.update(lab.technician, fresh(run), Edit({"adjusted": True, "adjustment_note": "The pointer was reset."}))
    lab.measure(run, EXACT, Stage.AS_LEFT)
    text = certificate(lab, run, {"as-found-zero-check": "It was adjusted."})
    expected = ["Pass as left, after adjustment. As found: fail.", "Zero check: pass", "at zero, as left 0 bar"]
    assert [each for each in expected if each not in text] == []
    as_found, _heading, as_left = text.partition("Results: as found")[2].partition("Results: as left")
    assert ("Zero check: fail." in as_found, "Zero check" in as_left) == (True, False)
    assert "Read it with the departures" not in text


def test_a_certificate_says_when_its_rounded_figures_do_not_subtract(lab):
    run = start(lab, {"setup.details.read": "both"})
    lab.measure(run, EXACT)
    lab.type(run, "6", "indication_1", "6.0034")
    lab.type(run, "6", "reference_1", "5.9986")
    text = certificate(lab, run)
    assert "5.999 6.003 0.005" in text
    assert "Each figure is rounded on its own" in text


def test_a_piston_gauges_validity_and_preset_reach_the_run_and_the_calculator(lab):
    assert [validity_years(days_ago(days), days_ago(0)) for days in (180, 366, 548)] == [1, 1, 1.5]
    sound, other = piston_gauge(lab), piston_gauge(lab, "PB-2", area=980.5e-6)
    run = start(lab, {**piston.CONDITIONS, "standards.reference": [sound.pk]})
    assert Snapshot(run).worksheets["worksheet"]["standards"][0]["piston"]["instrument"]["validity_years"] == 2

    room = {"temperature": 21, "humidity": 45, "air_pressure_hpa": 1000, "piston_temperature": 21, "gravity": 9.81}
    asked = {"unit": "kPa", "method.mode": "gauge", **{f"conditions.{name}": each for name, each in room.items()}}
    asked["conditions.medium.name"] = "air"
    good, bad = (
        lab.browser(lab.technician).get("/calculators/piston-gauge/", {**asked, "standard": each.pk}).context
        for each in (sound, other)
    )
    assert next(each["u"] for each in good["point"]["budget"] if each["key"] == "area_stability") == 4
    assert "point" not in bad
    assert bad["findings"][0]["message"].startswith("The piston's area gives 10 kPa/kg")


def test_a_stray_reading_of_the_standard_touches_only_its_own_point(lab):
    run = start(lab)
    lab.measure(run, EXACT)
    lab.type(run, "6", "reference_1", "6.01")
    result = result_of(run)
    assert len(result.points) == 11
    assert result.findings[-1].cells == ["readings.3.reference.1"]
    assert result.findings[-1].message.startswith("At 6 bar, only the gauge or only the standard was read in M2.")


def test_a_load_is_checked_as_it_is_typed_and_blocks_once_its_piston_gauge_is_gone(lab):
    run = start(lab, {**piston.CONDITIONS, "standards.reference": [piston_gauge(lab).pk]})
    for text, why in (("2A + 7", "no weight “7”"), ("1 + 1", "twice"), ("X: 1", "No such piston gauge")):
        with pytest.raises(Invalid, match=why):
            lab.type(run, "2", "load", text)
    lab.type(run, "2", "load", "2a+1 + 0.5")
    lab.type(run, "2", "indication_1", "2")
    assert result_of(run).points[0].reference == pytest.approx(2.0006, abs=1e-4)

    lab.change(fresh(run), standards={"reference": [lab.standards["reference"].pk]})
    assert (result_of(run).points, result_of(run).findings[0].code) == ([], "unknown-load")


def test_of_two_piston_gauges_the_load_names_one_and_the_picker_takes_the_fitter(lab):
    both = [piston_gauge(lab).pk, piston_gauge(lab, "PB-2", "10 kPa/kg", area=980.5e-6).pk]
    run = start(lab, {**piston.CONDITIONS, "standards.reference": both})
    with pytest.raises(Invalid, match="Say which"):
        lab.type(run, "2", "load", "1")
    lab.type(run, "2", "load", "PB-2: 5A + 5B + 5C + 4.5")
    lab.type(run, "2", "indication_1", "2")
    assert result_of(run).points[0].reference == pytest.approx(2.0007, abs=1e-4)
    page = lab.browser(lab.technician).get(f"/calculators/piston-gauge/runs/{run.pk}/load/?nominal=10")
    assert page.context["prefix"] == "PB-1: "
    assert page.context["ticked"] == ["piston", "bell", "5A", "5B", "5C", "4.5"]


@pytest.mark.parametrize(
    ("values", "path"),
    [
        ({"area": 196.1}, "values.area"),
        ({"mass_basis": None}, "values.mass_basis"),
        ({"weights": [{"name": "a+b", "mass": 1, "density": 8000}]}, "values.weights"),
        ({"weights": [{"name": "Bell", "mass": 1, "density": 8000}]}, "values.weights"),
        ({"weights": [{"name": "1", "mass": 1, "density": 8000, "u": 1e-6}]}, "values.weights"),
        ({"weights": "1 1 8000"}, "values.weights"),
        ({"rows": {"area": {"ppm": 1}}}, "values.rows.area"),
    ],
)
def test_a_piston_gauges_calibration_is_checked(lab, values, path):
    with pytest.raises(Invalid) as refused:
        piston_gauge(lab, **values)
    assert refused.value.problems[0].path == path


def test_weights_are_read_as_a_spreadsheet_copies_them():
    field = WeightsField("")
    assert field.clean("\ufeffName\tMass, kg\tDensity\r\nNo. 1\t5,000021\t7 920\r\n") == [
        {"name": "No. 1", "mass": 5.000021, "density": 7920}
    ]
    for text, why in (("Name\tMass (g)\tDensity\n1\t500\t7920", "another unit"), ("1\t5\t7,92", "Line 1: density")):
        with pytest.raises(ValidationError, match=why):
            field.clean(text)
    with pytest.raises(ValidationError, match="looks like a total"):
        field.clean("A\t5\t7920\nB\t2.5\t8000\nTotal\t7.5\t15920")
