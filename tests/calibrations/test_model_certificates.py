"""What the bench and the certificate call the points, inputs and limits of a laboratory's own model."""

import pytest

from calibrations.bench.views.grids import suspects
from calibrations.calculators.budget.example import thermometer
from calibrations.kinds.base import GridRow, Subject, kind_named
from calibrations.kinds.budget.names import printed_names
from calibrations.kinds.budget.worksheet import converts
from calibrations.runs import previews, readings
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import services as amendments
from certificates.dcc import export
from certificates.register import figures
from certificates.register.models import Certificate
from labsys.demo.budget import reading
from tests.support import dcc
from tests.support.lab import fresh
from tests.support.pdf import text_of


def there_and_back(lab):
    definition = {**thermometer(), "points": [0, 10, 0], "limits": [-0.5, 0.5]}
    definition["model"] += " + dstem"
    stem = {"label": "Stem correction", "unit": "K", "source": "run", "u": 0.001, "standard": "second"}
    definition["inputs"]["dstem"] = stem
    procedure = lab.procedure("T-1", "Thermometers", "budget", definition)
    first, second = (
        lab.standard({"uncertainty": U, "k": 2}, kind="general-standard", name=name, serial_number=name, unit=unit)
        for name, unit, U in (("Probe", "degC", 0.02), ("Couple", "K", 0.002))
    )
    item = {"name": "T", "serial_number": "T", "specification": {"range": [0, 20], "resolution": 0.01}}
    changes = {"standards.reference": [first.pk], "standards.second": [second.pk], "setup.values.dstem": 0.01}
    run = lab.start(lab.instrument(0, kind="budget", unit="degC", **item), changes, procedure=procedure)
    lab.measure(run, reading)
    last = Snapshot(fresh(run)).rows["as-found"][2]
    readings.enter(lab.technician, run, [readings.Entry(last.id, f"tx_{n}", "0.08") for n in (1, 2, 3)])
    return run


def contents(run):
    return [dict(row.values) for row in Snapshot(fresh(run)).rows["as-found"]]


def test_a_certificate_keeps_the_order_of_measuring_in_laboratory_words(lab):
    run = there_and_back(lab)
    assert "ts 1 °C at 0, measurement\u00a02" in lab.browser(lab.technician).get(run.get_absolute_url()).text
    text = text_of(lab.pdf(lab.submit(run)))
    certificate = Certificate.objects.get(run=run)
    assert text.index("0 1 0.013 0.033") < text.index("10 1 10.013") < text.index("0 2 0.013 0.080")
    assert "Stem correction 0.01 K" in text
    assert [words for words in ("dstem", "Second standard") if words in text] == []

    root = dcc.valid(export.document(certificate))
    assert dcc.found(root, "//dcc:quantity[dcc:name/dcc:content='Meas.']//si:valueXMLList") == ["1 1 2"]
    assert "Stem correction" in dcc.found(root, "//dcc:measuringEquipment/dcc:description/dcc:content")
    names = [" ".join(name.split()) for name in figures.named(run.kind, certificate.evaluation)]
    assert names == ["0 °C, measurement 1", "10 °C", "0 °C, measurement 2"]


@pytest.mark.usefixtures("untypeset")
def test_an_amendment_of_sorted_work_keeps_each_reading_in_its_row(lab, monkeypatch):
    run = there_and_back(lab)
    measured = contents(run)
    with monkeypatch.context() as released:
        released.delattr(type(run.kind), "arrange")
        assert [row["nominal"] for row in contents(run)] == ["0", "0", "10"]
        lab.certify(run)
    certificate = Certificate.objects.get(run=run)
    amended = amendments.start(lab.manager, certificate, "A wrong address.").run
    assert contents(amended) == measured
    previews.compute(None, amended.pk)
    assert figures.named(run.kind, fresh(amended).preview) == figures.named(run.kind, certificate.evaluation)


def test_an_added_point_comes_last_and_a_slip_in_it_marks_its_cell(lab):
    run = there_and_back(lab)
    typed = {"nominal": "5", "tx_1": "5.03", "tx_2": "503", "tx_3": "5.04"}
    point = readings.add_point(lab.technician, run, "as-found", GridRow(typed))
    previews.compute(None, run.pk)
    assert [row["nominal"] for row in contents(run)] == ["0", "10", "0", "5"]
    assert suspects(Snapshot(fresh(run)), fresh(run).preview) == [f"{point.pk}:tx_2"]


def test_an_input_without_a_description_is_named_by_its_part():
    inputs = {
        "x": {"source": "indication"},
        "a": {"source": "point", "standard": "reference"},
        "b": {"source": "point", "standard": "second"},
        "c": {"source": "run"},
    }
    assert list(printed_names(inputs).values()) == ["Indication", "Reference 1", "Reference 2", "Stated value"]


def test_the_editor_asks_what_to_call_a_value_of_the_run(lab):
    row = {"name": "x", "way": "u", "value": "1", "size_0": "0.1", "source": "run"}
    typed = {"model": "x", "gives": "error", "as_procedure": "on", "input": "input0"}
    page = lab.browser(lab.manager).post("/calculators/budget/", typed | {f"input0-{k}": v for k, v in row.items()})
    assert list(page.context["editor"].inputs[0].errors) == ["label"]


def test_the_specification_is_stated_as_the_procedure_has_it():
    setup = {"unit": "degF", "gives": "error", "inputs": {"t": {"unit": "degF"}}, "model": "t-t", "limits": [-0.5, 0.5]}
    words = kind_named("budget").limits_in_words(Subject("degC", {}, setup, []))
    assert " ".join(words.split()) == "the procedure's limits, −0.5 to 0.5 °F"


@pytest.mark.parametrize(
    ("model", "served"), [("n - N/t", ["rpm", "Hz"]), ("n - s", ["rpm", "Hz", "rad/s"]), ("n - w", ["rpm", "rad/s"])]
)
def test_a_tachometers_unit_never_changes_what_a_revolution_is(model, served):
    inputs = {
        name: {"unit": unit, "source": "point"} for name, unit in {"N": "1", "t": "s", "s": "rpm", "w": "rad/s"}.items()
    }
    setup = {"unit": "rpm", "model": model, "inputs": {**inputs, "n": {"unit": "rpm", "source": "indication"}}}
    assert [unit for unit in ("rpm", "Hz", "rad/s", "Bq") if converts(Subject(unit, {}, setup, []))] == served
