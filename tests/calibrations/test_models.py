"""A laboratory's own model: the editor, the procedure, and its runs."""

import pytest

from calibrations.calculators.budget.example import thermometer
from calibrations.kinds.base import Subject, kind_named
from calibrations.kinds.budget.worksheet import limits
from calibrations.procedures.models import Procedure
from calibrations.runs import previews
from calibrations.runs.snapshot import Snapshot
from labsys import metrology
from labsys.core.errors import Invalid
from labsys.demo import budget
from labsys.demo.staff import days_ago
from tests.support.lab import fresh
from tests.support.pdf import text_of
from traceability.impact import reevaluation
from traceability.impact import services as impact

WEIGHT = {
    "model": "ms + dm + db",
    "unit": "g",
    "gives": "value",
    "measurand": "Conventional mass",
    "inputs": {
        "ms": {"unit": "g", "source": "nominal", "standard": "reference"},
        "dm": {"unit": "mg", "source": "point", "count": 3},
        "db": {"label": "Buoyancy", "unit": "mg", "source": "run", "value": 99, "u": 0.1},
    },
}


def thermometer_run(lab, unit, definition=None, **specification):
    procedure = lab.procedure("T-1", "Thermometers", "budget", definition or thermometer())
    values = {"uncertainty": 0.02, "k": 2, "errors": [[273.15, 0.01], [373.15, 0.03]]}
    standard = lab.standard(values, kind="general-standard", name="Reference", serial_number="R", unit="K")
    instrument = lab.instrument(0, kind="budget", name="T", serial_number="T", unit=unit, specification=specification)
    return lab.start(instrument, {"standards.reference": [standard.pk]}, procedure=procedure)


def result_of(run):
    return metrology.evaluate(Snapshot(fresh(run)).worksheets["worksheet"])


def test_an_instrument_in_another_unit_is_certified_in_its_own(lab):
    run = thermometer_run(lab, "°F", {**thermometer(), "limits": [-0.5, 0.5]}, range=[32, 130], resolution=0.1)
    assert [row.values["nominal"] for row in Snapshot(run).rows["as-found"]] == ["32", "77", "122"]
    assert result_of(run).points == []  # The trial readings of the procedure never enter a run.
    for n in (1, 2, 3):
        lab.type(run, "122", f"ts_{n}", "50.02")
        lab.type(run, "122", f"tx_{n}", "122.3")
    (point,) = result_of(run).points
    variance = 0.05**2 / 3 + 1.8**2 * (0.02**2 / 3 + 0.015**2 / 3 + 0.01**2)
    assert (point.value, point.u) == pytest.approx((0.3, variance**0.5), abs=1e-5)
    assert (point.reported.mpe, point.reported.inputs) == ("0.9", {"ts": "50.000", "tx": "122.300"})


def test_a_printed_reference_is_not_rebuilt_from_the_rounded_error(lab):
    run = thermometer_run(lab, "degC", range=[0, 10], resolution=0.01)
    lab.measure(run, lambda row, column: "0.0207" if column.startswith("ts") else "0.0333")
    shown = result_of(run).points[0].reported
    assert (shown.inputs, shown.value) == ({"ts": "0.011", "tx": "0.033"}, "0.023")


def against_a_logger(lab, values, changes, **specification):
    """A thermometer in °F, at 50 °C."""
    procedure = lab.procedure("T-1", "Thermometers", "budget", thermometer())
    details = {"name": "Logger", "serial_number": "L", "specification": {"range": [-50, 200], **specification}}
    standard = lab.standard({"uncertainty": 0.02, "k": 2, **values}, kind="thermometer", unit="degC", **details)
    probe = {"name": "T", "serial_number": "T", "specification": {"nominal": 122, "resolution": 0.1}}
    changes = {"standards.reference": [standard.pk], "setup.conditions.temperature": [21, 23], **changes}
    run = lab.start(lab.instrument(0, kind="budget", unit="degF", **probe), changes, procedure=procedure)
    lab.measure(run, lambda row, column: "50.1" if column.startswith("ts") else "122.3")
    return run


def codes(result):
    return [each.code for each in result.findings if each.code != "no-limit"]


COMMON = {"errors": [[0, 0.1], [100, 0.1]]}
CHANNELS = {"channel_errors": {"CH1": [[0, 0.5], [100, 0.5]], "CH2": [[0, 0.1], [100, 0.1]]}}


@pytest.mark.parametrize(
    ("values", "channel", "found"),
    [
        (COMMON, None, []),
        (CHANNELS, "ch2", []),
        (CHANNELS | COMMON, "CH3", ["channel-common-errors"]),
    ],
)
def test_a_thermometer_corrects_its_input_by_the_channel_that_was_used(lab, values, channel, found):
    run = against_a_logger(lab, values, {"setup.channels.reference": channel}, sensor_class="A", response_time=20)
    result = result_of(run)
    assert (result.points[0].value, codes(result)) == (pytest.approx(0.3), found)
    stated = [fact.text for fact in run.kind.method_facts(Snapshot(fresh(run)).subject)]
    assert stated == ([channel] if channel else [])


@pytest.mark.parametrize(("values", "channel"), [(CHANNELS, None), (CHANNELS, "CH3"), (CHANNELS | COMMON, None)])
def test_a_thermometers_channel_must_be_named(lab, values, channel):
    run = against_a_logger(lab, values, {"setup.channels.reference": channel})
    assert codes(result_of(run)) == ["channel-unknown"]
    previews.compute(None, run.pk)
    page = lab.browser(lab.technician).get(run.get_absolute_url()).text
    assert all(words in page for words in ("one of CH1, CH2", "setup.channels.reference"))


def test_a_warm_room_adds_the_thermometers_temperature_dependence(lab):
    run = against_a_logger(lab, COMMON, {"setup.conditions.temperature": [29, 31]}, temperature_coefficient=0.01)
    result = result_of(run)
    line = next(line for line in result.points[0].budget if line.key == "reference_ambient")
    assert (line.contribution, codes(result)) == (pytest.approx(1.8 * 0.03 / 3**0.5), ["ambient-temperature"])


def test_a_channel_that_was_found_wrong_moves_the_certificate(lab):
    run = against_a_logger(lab, CHANNELS, {"setup.channels.reference": "CH2"})
    lab.certify(run, {"no-limit": "None was asked for."})
    found = {"channel_errors": {"CH2": [[0, 1.1], [100, 1.1]]}}
    analysis = impact.start(
        lab.manager, Snapshot(fresh(run)).standards[0][1], days_ago(30), days_ago(0), found, "Fell."
    )
    reevaluation.analyse(None, analysis.pk)
    assert [each["moved"] for each in analysis.impacts.get().results] == [True]


def test_a_thermometer_needs_the_rooms_temperature(lab):
    assert codes(result_of(against_a_logger(lab, COMMON, {"setup.conditions.temperature": None}))) == ["incomplete"]


@pytest.mark.parametrize(
    ("unit", "kinds"),
    [
        ("g", ["general-standard"]),
        ("psi", ["general-standard", "pressure-standard"]),
        ("uV", ["general-standard", "signal-simulator"]),
        ("K", ["general-standard", "thermometer", "hygrometer", "signal-simulator"]),
    ],
)
def test_an_input_is_offered_the_kinds_of_standard_that_its_unit_allows(unit, kinds):
    subject = Subject(unit, {}, {"unit": unit, "inputs": {"x": {"unit": unit, "standard": "second"}}}, [])
    assert [list(role.kinds) for role in kind_named("budget").roles_in_use(subject)] == [kinds]


def test_a_unit_that_cannot_be_converted_is_refused(lab):
    with pytest.raises(Invalid, match="works in °C, and cannot give results in the instrument's V"):
        thermometer_run(lab, "V", resolution=0.1)


def test_a_model_without_units_is_never_relabelled(lab):
    plain = thermometer()
    for entry in plain["inputs"].values():
        del entry["unit"]
    with pytest.raises(Invalid, match="cannot give results"):
        thermometer_run(lab, "degF", plain, resolution=0.1)


def test_a_later_change_of_the_unit_blocks_the_run(lab):
    run = thermometer_run(lab, "degC", resolution=0.1)
    lab.change(run.instrument, unit="V")
    previews.compute(None, run.pk)
    assert "The instrument is in V" in lab.browser(lab.technician).get(run.get_absolute_url()).text


def test_an_erp_takes_a_weight_from_a_new_procedure_to_its_certificate(lab):
    manager, technician = lab.api(lab.manager), lab.api(lab.technician)

    def sent(call, path, body=None):
        answer = call(f"/api/v1/{path}/", body or {}, format="json")
        assert answer.status_code < 300, answer.content
        return answer.json()

    identity = {"code": "M-1", "title": "Weights", "kind": "budget", "authorised": [lab.technician.pk]}
    draft = f"procedure-revisions/{sent(manager.post, 'procedures', identity)['revisions'][0]['id']}"
    assert manager.post(f"/api/v1/{draft}/approve/").status_code == 400
    sent(manager.patch, draft, {"defaults": WEIGHT})
    sent(manager.post, f"{draft}/approve")
    values = {"uncertainty": 0.0004, "k": 2, "errors": [[1000, -0.0005]]}
    standard = lab.standard(values, kind="general-standard", name="Weight", serial_number="E2", unit="g")
    item = {"kind": "budget", "name": "Weight", "serial_number": "F1", "unit": "kg", "customer": lab.customers[0].pk}
    instrument = sent(technician.post, "instruments", {**item, "specification": {"nominal": 1, "mpe": 5e-6}})
    job = {"instrument": instrument["id"], "site": "Here", "inspection": "passed", "setup": {"values": {"db": 0.2}}}
    points = [{"values": {"nominal": 1, "dm_1": 1.1, "dm_2": 1.2, "dm_3": 1.3}}]
    run = sent(technician.post, "runs", {**job, "standards": {"reference": [standard.pk]}, "points": points})
    path = f"/api/v1/runs/{run['id']}/"
    assert technician.patch(path, {"setup": {"model": "ms"}}, format="json").status_code == 400
    sent(technician.post, f"runs/{run['id']}/submit")

    text = text_of(lab.pdf(Procedure.objects.get(code="M-1").in_force.runs.get()))
    assert "1 1.00000050 1.00000190 0.00000046 2.00 0.999995 1.000005 Pass" in text
    assert all(words in text for words in ("Conventional mass", "Weight (E2)", "Buoyancy 0.2 mg"))


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"model": "ms + dm"}, "defaults.inputs.db"),
        ({"model": "ms + dm * db"}, "defaults.model"),
        ({"unit": "delta_K"}, "defaults.unit"),
        ({"points": ["a"]}, "defaults.points.0"),
        ({"correlations": 0}, "defaults.correlations"),
        ({"simultaneous": [["ms", "dm"]]}, "defaults.simultaneous"),
        ({"inputs": {**WEIGHT["inputs"], "ms": {"unit": "g", "source": "nominal"}}}, "defaults.inputs"),
        ({"inputs": {**WEIGHT["inputs"], "db": {"unit": "g"}}}, "defaults.inputs.db.value"),
        ({"inputs": {**WEIGHT["inputs"], "db": 1}}, "defaults.inputs.db"),
    ],
)
def test_a_procedure_that_no_run_could_follow_is_refused(lab, change, path):
    with pytest.raises(Invalid) as refused:
        lab.procedure("M-1", "Weights", "budget", WEIGHT | change)
    assert [problem.path for problem in refused.value.problems] == [path]


def typed(**more):
    row = {"name": "x", "way": "u", "value": "1,5", "size_0": "0.1", "source": "fixed"}
    return {"model": "2*x", "gives": "error", "input": "input0", **{f"input0-{k}": v for k, v in row.items()}, **more}


def test_the_editor_puts_a_refusal_beside_its_field(lab):
    client = lab.browser(lab.technician)
    assert client.post("/calculators/budget/", typed()).context["point"]["reported"]["U"] == "0.40"
    page = client.post("/calculators/budget/", typed(**{"input0-unit": "furlongs per x"}))
    assert list(page.context["editor"].inputs[0].errors) == ["unit"]
    assert "2*<mark>&lt;</mark>x" in client.post("/calculators/budget/", typed(model="2*<x")).text
    page = client.post("/calculators/budget/", typed(action="save", code="X", title="X"))
    assert "Only a manager" in page.text
    assert not Procedure.objects.filter(kind="budget").exists()


def test_the_editor_does_not_warn_of_limits_that_were_left_empty(lab):
    page = lab.browser(lab.technician).post("/calculators/budget/", typed(decision_rule_0="non-binary"))
    assert '"non-binary"' in page.context["worksheet_json"]
    assert page.context["cautions"] == []


def test_a_refused_model_leaves_no_procedure_behind(lab):
    page = lab.browser(lab.manager).post("/calculators/budget/", typed(action="save", code="X", title="X", unit="g"))
    assert "must be traceable" in page.text
    assert not Procedure.objects.filter(kind="budget").exists()


def test_the_demo_has_a_thermometer_in_every_state(lab):
    budget.fill(lab)
    states = Procedure.objects.get(code="T-01").in_force.runs.values_list("status", flat=True)
    assert sorted(states) == ["approved", "cancelled", "draft", "returned", "submitted"]


def test_a_procedures_limits_and_points_keep_their_digits():
    inputs = {"f": {"unit": "MHz", "source": "point"}}
    setup = {"unit": "MHz", "gives": "value", "inputs": inputs, "limits": [9.99999999999, 10.00000000001]}
    assert limits(Subject("MHz", {}, setup, [])) == [9.99999999999, 10.00000000001]
    assert limits(Subject("Hz", {}, setup, [])) == [9_999_999.99999, 10_000_000.00001]


@pytest.mark.parametrize(("kind", "offered"), [("budget", "Write the formula"), ("caliper", "Approve this revision")])
def test_a_draft_without_its_formula_is_not_offered_for_approval(lab, kind, offered):
    made = lab.api(lab.manager).post("/api/v1/procedures/", {"code": "N-1", "title": "New", "kind": kind}).json()
    page = lab.browser(lab.manager).get(f"/procedures/{made['id']}/").text
    assert [words for words in ("Write the formula", "Approve this revision") if words in page] == [offered]
