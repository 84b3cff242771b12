"""What a certificate of length says and leaves out, and gauge blocks as the standard of indicators and scales."""

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation
from lxml import html

from calibrations.bench import services as runs
from calibrations.bench.views import grids
from calibrations.kinds.base import Subject, kind_named
from calibrations.runs.evaluations import work_out
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.snapshot import Snapshot
from certificates.dcc.export import document
from certificates.rendering import content
from instruments.standards.kinds.length import GaugeBlockSet
from labsys.core.errors import Invalid
from labsys.core.records import Edit
from labsys.demo import length
from labsys.demo.staff import days_ago
from labsys.metrology import evaluate
from tests.calibrations.test_length import CALIPER, GO_AND_NO_GO, block_set, compared, result_of, start
from tests.metrology.test_length import at, blocks_sheet, sheet
from tests.support.dcc import found, valid
from tests.support.lab import fresh
from tests.support.pdf import pages_of
from traceability.impact import reevaluation
from traceability.impact import services as impact

DIAL = {"range": [0, 1], "resolution": 0.001, "mpe": 0.005}
TAPE = {"range": [0, 2000], "resolution": 1, "mpe": 3}


def printed(certificate):
    with translation.override("en"):
        return " ".join(" ".join(html.fromstring(content.html(certificate.evaluation, certificate)).itertext()).split())


def scale(lab):
    details = {"name": "Scale", "serial_number": "S", "specification": {"range": [0, 100], "material": "steel"}}
    return lab.standard({"uncertainty": 0.02, "k": 2}, kind="length-standard", unit="mm", **details)


def test_the_page_the_certificate_and_the_dcc_give_the_mean_of_the_readings(lab, untypeset):
    standard = block_set(lab, blocks=[{"nominal": 25, "deviation": -5e-5}])
    run = start(lab, "micrometer", {"range": [0, 25], "resolution": 0.001, "mpe": 0.01}, reference=standard)
    lab.measure(run, lambda row, column: {"1": "25.002", "2": "25.001", "3": "25.000"}[column[-1]])
    run = lab.submit(run)
    assert "25.0010" in lab.browser(lab.manager).get(f"/runs/{run.pk}/").text
    certificate = lab.approve(run)
    assert "25 25.0000 25.0010 0.0011" in printed(certificate)
    assert "25.0010" in found(valid(document(certificate)), "//si:valueXMLList")


def test_page_one_says_what_a_pass_of_gauge_blocks_covers(lab):
    run = compared(lab, {"blocks": [{"nominal": 10}], "grade": "1", "mpe": 0.0006})
    lab.measure(run, length.difference)
    first = pages_of(lab.pdf(lab.submit(run)))[0]
    expected = [
        "Pass",
        "1, as marked; not verified",
        "the verdict cover only the length at the centre",
        "Variation in length, flatness and wringing were not measured",
        "11.5 × 10",
    ]
    assert [words for words in expected if words not in first] == []


def indicator_sheet(*ways, **instrument):
    return sheet("dial-indicator", *(at(1, direction=way) for way in ways), instrument=instrument)


@pytest.mark.parametrize(
    ("specification", "worksheet", "words"),
    [
        ({"composition": "mm-32"}, blocks_sheet(), "Not calibrated: 31 blocks, 1 to 60 mm."),
        ({"sizes": GO_AND_NO_GO}, sheet("length-machine", at(20, label="GO")), "Not calibrated: 20 mm NO GO."),
        (CALIPER, sheet("caliper", at(20, group="outside")), "Not calibrated: depth measurement."),
        (DIAL, indicator_sheet("in", mpe=0.01), "Not calibrated: plunger going out; hysteresis."),
        (
            DIAL,
            indicator_sheet("in", "out", hysteresis_limit=0.003),
            "2 results have no limit, and the verdict does not cover them.",
        ),
    ],
)
def test_page_one_names_what_was_not_calibrated_or_judged(specification, worksheet, words):
    worksheet = worksheet | {"decision_rule": {"kind": "simple"}}
    subject, result = Subject("mm", specification, {}, []), evaluate(worksheet).model_dump()
    report = kind_named(worksheet["procedure"]).report(subject, worksheet, result)
    assert " ".join(report.scope[-1].split()) == words


def test_a_result_that_was_stored_without_its_correction_is_still_laid_out():
    conditions = {"temperature_difference": 0.02, "item_temperature": 23, "standard_temperature": 21}
    worksheet = sheet("micrometer", at(100), conditions=conditions)
    result = evaluate(worksheet).model_dump()

    def headings():
        (table,) = kind_named("micrometer").report(Subject("mm", {}, {}, []), worksheet, result).tables
        return [heading.label for heading in table.headings][2:4]

    assert headings() == ["Indication", "Correction to 20 °C"]
    del result["points"][0]["reported"]["correction"]
    assert headings() == ["Indication", "Error"]


def test_the_grid_marks_the_cell_with_the_slip(lab):
    run = compared(lab, {"blocks": [{"nominal": 2.5}]})
    for column, text in (("reading_1", "0.05"), ("reading_4", "2.50005")):
        lab.type(run, "2.5", column, text)
    snapshot = Snapshot(fresh(run))
    figures = Evaluation(worksheet=snapshot.worksheets["worksheet"])
    work_out(figures)
    assert grids.suspects(snapshot, figures) == [grids.cell_key(lab.point(run, "2.5").id, "reading_4")]


@pytest.mark.parametrize(
    ("size", "why"),
    [
        ({"nominal": 20, "lower": 20.001, "upper": 20.005}, "as large as the size"),
        ({"nominal": 0.05, "upper": 0.055}, "as large as the size"),
        ({"nominal": 20, "lower": 1, "upper": 5}, "too wide"),
        ({"nominal": 20, "lower": 0.001, "upper": 5}, "too wide"),
        ({"nominal": 50, "lower": -2}, "too wide"),
    ],
)
def test_a_sizes_limits_as_lengths_or_in_micrometres_are_refused(size, why):
    kind, gauge = kind_named("length-machine"), {"item": "plug", "material": "steel"}
    kind.check_specification("mm", gauge | {"sizes": [{"nominal": 200, "lower": 1.14, "upper": 1.16}]})
    with pytest.raises(Invalid, match=why):
        kind.check_specification("mm", gauge | {"sizes": [size]})


@pytest.mark.parametrize(("text", "why"), [("1\t0.02\n2.5\t2.50005", "like its length"), ("1\t0.00002", "too small")])
def test_a_standards_pasted_lengths_or_millimetres_are_refused_as_deviations(text, why):
    field = GaugeBlockSet().calibration_fields("mm")["blocks"]
    assert len(field.clean("0.5\t0.5\n1\t0.002\n2\t0")) == 3
    with pytest.raises(ValidationError, match=why):
        field.clean(text)


@pytest.mark.parametrize(("force", "words"), [(50, "Tension force 50 N"), (None, "tension force is not recorded")])
def test_a_tapes_tension_comes_over_the_api_and_is_printed_or_missed(lab, untypeset, force, words):
    run = start(lab, "line-scale", TAPE, reference=scale(lab))
    assert "Tension force" in lab.browser(lab.technician).get(f"/runs/{run.pk}/").text
    api, url = lab.api(lab.technician), f"/api/v1/runs/{run.pk}/"
    assert api.patch(url, {"setup": {"conditions": {"tension_force": force}}}, format="json").status_code == 200
    lab.measure(fresh(run), length.shows(0, 0.1))
    certificate = lab.approve(lab.submit(fresh(run)))
    assert words in printed(certificate)
    assert words.split()[1] in "".join(valid(document(certificate)).itertext())


@pytest.mark.parametrize(
    ("kind", "specification", "changes", "nominal", "stack", "fault"),
    [
        ("dial-indicator", DIAL, {"setup.method.zero_length": 1}, "0.3", "1.3", {"nominal": 1.3, "deviation": 0.008}),
        ("dial-indicator", DIAL | {"range": [0, 10], "mpe": 0.006}, {}, "3", "3", {"nominal": 3, "deviation": 0.009}),
        ("line-scale", TAPE | {"range": [0, 150], "mpe": 1}, {}, "150", "100 + 50", {"nominal": 50, "deviation": 2}),
    ],
)
def test_gauge_blocks_serve_from_the_proposed_points_to_an_impact_analysis(
    lab, untypeset, kind, specification, changes, nominal, stack, fault
):
    standard = block_set(lab)
    run = start(lab, kind, specification, changes, reference=standard)
    snapshot = Snapshot(run)
    grid = run.kind.grids(snapshot.subject, snapshot.rows["as-found"], False)[0]
    assert grid.placeholders[lab.point(run, nominal).id, "blocks"] == stack
    assert [column.key for column in grid.columns][:3] == ["nominal", "blocks", "reading_1"]

    lab.measure(run, lambda row, column: row.values["nominal"])
    assert result_of(run).findings == []
    certificate = lab.approve(lab.submit(run))
    assert certificate.decision == "pass"
    assert ("Zero set on blocks of 1 mm" in printed(certificate)) == bool(changes)

    analysis = impact.start(lab.manager, standard, days_ago(30), days_ago(0), {"blocks": [fault]}, "Dropped.")
    reevaluation.analyse(None, analysis.pk)
    assert [(each.effect, each.decision) for each in analysis.impacts.all()] == [("verdict-changed", "fail")]


def test_an_indicators_points_move_to_what_the_blocks_make_and_follow_its_zero(lab):
    run = start(lab, "dial-indicator", DIAL, reference=block_set(lab))

    def nominals():
        return [row.values["nominal"] for row in Snapshot(fresh(run)).rows["as-found"] if row.group == "in"]

    assert nominals() == ["0", "0.5", "1"]
    runs.update(lab.technician, run, Edit({"setup.method.zero_length": 1}))
    assert nominals() == ["0", *(f"0.{tenth}" for tenth in range(1, 10)), "1"]


def test_beside_a_scale_only_the_lengths_that_no_blocks_make_are_laid_off(lab):
    blocks, short = block_set(lab, blocks=[{"nominal": 200, "deviation": 0}]), scale(lab)
    run = start(lab, "line-scale", TAPE | {"range": [0, 1000]}, {"standards.reference": [blocks.pk, short.pk]})
    lab.measure(run, length.shows(0, 0.1))
    first, second, *_others = result_of(run).points
    assert [(each.blocks, each.repositionings) for each in (first, second)] == [(["200"], 0), ([], 3)]
