"""Chambers, from their records to the words of their certificates."""

from dataclasses import replace

import pytest
from django.utils.html import strip_tags

from calibrations.bench import findings
from calibrations.bench.services import update
from calibrations.bench.views.grids import suspects
from calibrations.kinds.base import GridRow, kind_named
from calibrations.kinds.chamber.fields import ChannelsField, PlacesField
from calibrations.runs import previews
from calibrations.runs.models.evaluations import Preview
from calibrations.runs.snapshot import Snapshot
from certificates.rendering.content import html
from instruments.standards.kinds.chamber import ChannelErrorsField
from labsys.core.errors import Invalid
from labsys.core.forms.layout import Fact
from labsys.core.records import Edit
from labsys.demo import chamber
from labsys.metrology import evaluate
from tests.support.lab import fresh


@pytest.fixture
def run(lab):
    chamber.equip(lab)
    return chamber.start_run(lab, "CC-1", [[40, 85]])


def result_of(run):
    return evaluate(Snapshot(fresh(run)).worksheets["worksheet"])


def blocks(result):
    return [finding.code for finding in result.findings if finding.severity == "block"]


def logged(places):
    def series(value):
        return {"values": [value, value + 0.1] * 20, "times": [60 * n for n in range(40)]}

    return {
        "start": "2026-01-05T10:00:00",
        "end": "2026-01-05T10:39:00",
        "temperature": {place: series(40.2) for place in places},
        "indication": {},
        "channels": {place: f"CH{n}" for n, place in enumerate(places, 1)},
        "excluded": [{"channel": "CH12", "place": "", "reason": "Not connected"}],
        "settled_seconds": 2400,
        "files": [{"name": "log.csv", "sha256": "ab" * 32}],
    }


def test_the_certificate_keeps_the_statements_apart_and_names_what_is_unmet(lab, run):
    lab.measure(run, chamber.typed(31))
    lab.type(run, "40", "sensor_P6", "41,9; 41,95; " * 15 + "41,9")
    lab.type(run, "40", "excluded", "P3: fell off; found on the floor")
    reasons = dict.fromkeys((finding.code for finding in result_of(run).findings), "Agreed.")
    text = " ".join(strip_tags(html(lab.submit(fresh(run), reasons).evaluation)).split())
    expected = [
        "Single-point calibration at 40 °C, 85 %RH.",
        "Every place within the tolerance of the set point (not met outright at 40 °C, 85 %RH: temperature [P6])",
        "P3 is excluded: fell off; found on the floor",
        "0.6 × 0.55 × 0.75 m",
        "error at the reference place",
    ]
    assert [words for words in expected if words not in text] == []


def test_a_files_readings_join_a_typed_display_and_never_a_typed_twin(run):
    kind, subject = run.kind, Snapshot(run).subject
    assert next(iter(kind.places(subject).items())) == ("P9", "P9, centre")
    typed = {**kind.set_point_row("40", "").values, "display_temperature": "40.0 40.1"}
    row = GridRow(typed, logged=logged(kind.places(subject)))
    sheet = kind.worksheet(subject, [row])
    result = evaluate(sheet)
    assert {finding.code for finding in result.findings} == {"single-point", "channel-excluded"}
    assert f"log.csv, SHA-256 {'ab' * 32}" in kind.report(subject, sheet, result.model_dump(mode="json")).notes[-1]
    assert kind.grids(subject, [row], False)[0].order == [(0, "display_temperature")]

    twice = GridRow({**typed, "sensor_P1": "40.3"}, logged=row.logged)
    assert blocks(evaluate(kind.worksheet(subject, [twice]))) == ["given-twice"]
    assert "sensor_P1" in [column.key for column in kind.grids(subject, [twice], False)[0].columns]


def test_readings_at_a_place_that_left_the_list_block_until_they_are_cleared(lab, run):
    lab.type(run, "40", "sensor_P1", "40.1 40.2")
    update(lab.technician, fresh(run), Edit({"setup.method.kind": "C"}))
    assert "place-unknown" in blocks(result_of(run))
    lab.type(run, "40", "sensor_P1", "")
    assert "place-unknown" not in blocks(result_of(run))


@pytest.mark.parametrize(
    ("column", "text"), [("sensor_P1", "40.1 4o.2"), ("excluded", "P3"), ("excluded", "Q1: x"), ("set_humidity", "850")]
)
def test_an_unreadable_cell_is_refused(lab, run, column, text):
    with pytest.raises(Invalid):
        lab.type(run, "40", column, text)


@pytest.mark.parametrize("places", ["P1", [{"name": "P 1"}], [{"name": "P1", "position": [9, 0, 0]}]])
def test_impossible_places_are_refused(lab, run, places):
    with pytest.raises(Invalid):
        update(lab.technician, run, Edit({"setup.method.places": places}))


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        (
            ChannelErrorsField,
            "Channel\tRead\tError\nCH 1\t0\t0,02\nCH 1\t100\t-0,1",
            {"CH 1": [[0, 0.02], [100, -0.1]]},
        ),
        (PlacesField, "Shelf 0.1 0.2 0.3", [{"name": "Shelf", "position": [0.1, 0.2, 0.3]}]),
        (ChannelsField, "P1 Red probe", [["P1", "Red probe"]]),
    ],
)
def test_tables_read_back_what_they_show(field, text, value):
    assert field().clean(text) == value == field().clean(field().prepare_value(value))


def test_the_humidity_calculator(lab):
    def page(**values):
        query = {"temperature": "23", "source": "humidity", "barometric_pressure": "101,325", **values}
        return lab.browser(lab.technician).get("/calculators/humidity/", query).content.decode()

    assert "9.255\u00a0g/m³" in page(value="45")
    assert "cannot hold so much vapour" in page(source="dew_point", value="30")


def test_a_departure_as_found_is_not_hidden_by_another_as_left(lab, run):
    update(lab.technician, run, Edit({"adjusted": True}))
    for stage, minutes in (("as-found", "10"), ("as-left", "20")):
        lab.measure(fresh(run), chamber.typed(31), stage)
        lab.type(run, "40", "settled_minutes", minutes, stage=stage)
    previews.compute(None, run.pk)
    found = findings.of_figures(Preview.objects.get(run=run), {})
    assert [each.code for each in found if each.departure] == ["not-settled", "single-point", "as-found-not-settled"]


def test_the_tables_and_notes_say_how_each_figure_came_about(run):
    kind, subject = run.kind, Snapshot(run).subject
    setup = {**subject.setup, "method": {"kind": "C", "homogeneity_fraction": 0.5, "load": {"gives_off_heat": False}}}
    subject = replace(subject, setup=setup)
    typed = {
        **kind.set_point_row("40", "85").values,
        **{"display_temperature": "40", "sensor_T1": "40.1 40.1", "sensor_T2": "40.4 40.4"},
        **{"display_humidity": "85", "humidity": "81 85", "humidity_homogeneity": "0.2"},
    }
    sheet = kind.worksheet(subject, [GridRow(typed)]) | {"cmc": {"temperature": 0.41}}
    result = evaluate(sheet)
    assert [point.coverage for point in result.points] == ["normal", "student"]
    report = kind.report(subject, sheet, result.model_dump(mode="json"))
    named = [text for table in report.tables[:2] for heading, text in table.lines[0].cells if heading.label == "Distr."]
    assert named == ["normal", "t(1)"]
    for words in ("0.5 times the largest", "homogeneity of humidity was measured", "never under the laboratory's"):
        assert words in " ".join(report.notes)
    assert Fact("Load", "Empty") in kind.condition_facts(subject)


def test_a_single_humidity_is_stressed_and_the_certificate_gives_the_circumstances(lab):
    chamber.equip(lab)
    run = chamber.start_run(lab, "CC-2", [[10], [40, 85], [120]])
    lab.measure(run, chamber.typed(31))
    lab.type(run, "120", "wall_temperature", "121.7")
    evaluation = lab.submit(fresh(run), {"single-point": "Agreed."}).evaluation
    text = " ".join(strip_tags(html(evaluation).replace("<", " <")).split())
    expected = [
        "Single-point calibration at 85 %RH. The results for humidity hold for no other humidity.",
        "There is a single humidity, 85 %RH. The result holds for no other. Reason: Agreed.",
        "Barometric pressure 98.4 kPa",
        "0.30 assumed",
        "0.14 wall 121.7",
        "includes both temperature sensors",
    ]
    assert [words for words in expected if words not in text] == []
    notices = run.kind.label_notices(None, evaluation.worksheet, evaluation.result)
    assert notices == ["Single-point calibration at 85\xa0%RH"]


def test_a_missing_air_pressure_is_printed_and_stops_no_submission(lab, run):
    update(lab.technician, run, Edit({"setup.conditions.barometric_pressure": None}))
    lab.measure(fresh(run), chamber.typed(31))
    evaluation = lab.submit(fresh(run), {"single-point": "Agreed."}).evaluation
    assert "The barometric pressure was not recorded with the humidity." in html(evaluation)


def test_a_result_of_the_first_engine_is_reported_as_it_was(lab, run):
    lab.measure(run, chamber.typed(31))
    snapshot, result = Snapshot(fresh(run)), result_of(run).model_dump(mode="json")
    del result["summary"]["single_levels"]
    for sensor in (each for point in result["points"] for each in point["sensors"]):
        del sensor["slope"]
    report = run.kind.report(snapshot.subject, snapshot.worksheets["worksheet"], result)
    assert report.scope == ["Single-point calibration at 40\xa0°C, 85\xa0%RH. The results hold for no other set point."]
    assert "both temperature sensors" not in " ".join(report.notes)


def test_the_bench_marks_the_cell_of_a_slip(lab, run):
    lab.measure(run, chamber.typed(31))
    lab.type(run, "40", "display_temperature", "40.0 400 40.0")
    lab.type(run, "40", "humidity", "8.34")
    previews.compute(None, run.pk)
    marked = suspects(Snapshot(fresh(run)), Preview.objects.get(run=run))
    assert {key.partition(":")[2] for key in marked} == {"display_temperature", "set_humidity", "humidity"}
    assert kind_named("chamber-simulation").column_at("down.1") == "down_2"


def test_a_set_point_that_is_changed_after_an_import_is_checked_again(run):
    kind, subject = run.kind, Snapshot(run).subject

    def far(nominal):
        row = GridRow({"nominal": nominal, "display_temperature": nominal}, logged=logged(kind.places(subject)))
        found = evaluate(kind.worksheet(subject, [row])).findings
        return [each.message for each in found if each.code == "far-from-set-point"]

    assert far("40") == []
    assert far("4") == ["At 4 °C, the standard reads about 40.21 °C, far from the set point. Check both."]
