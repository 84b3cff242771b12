import io
from math import hypot, sqrt

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from calibrations.bench import submission
from calibrations.cmc import services as calculations
from calibrations.cmc.models import CmcCalculation
from calibrations.cmc.services import adopt_calculation
from calibrations.procedures.models import Procedure
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from calibrations.scope import services
from calibrations.scope.models import ScopeRow
from certificates.rendering import content
from labsys import metrology
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.files import services as files
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.demo import budget as model
from labsys.demo import chamber, length, piston
from labsys.demo.staff import Staff
from tests.support.lab import fresh, work

CLAIM = "Example accreditation no. 0000"
GAUGES = {"kind": "pressure-gauge", "quantity": "absolute-pressure", "unit": "bar", "range": [0, 0.6], "cmc": 0.009}


def add(lab, **changes):
    return services.save_row(lab.manager, ScopeRow(), Edit(GAUGES | changes))


def accredit(lab):
    drawn = io.BytesIO()
    Image.new("RGB", (60, 20), "green").save(drawn, "PNG")
    mark = files.from_image(SimpleUploadedFile("p.png", drawn.getvalue()))
    lab.change(Laboratory.current(), accreditation=CLAIM, accreditation_mark=mark)


def points_of(run):
    return metrology.evaluate(Snapshot(fresh(run)).worksheets["worksheet"]).points


def calculated(lab, run, quantity=None, **stated):
    made = calculations.create(lab.technician, run, quantity, stated)
    calculations.compute(None, made.pk)
    return fresh(made)


def budget(calculation, index=-1):
    point = calculation.result["points"][calculation.fitted["points"][index]["point"]]
    return {line["key"]: line["contribution"] for line in point["budget"]}


@pytest.fixture
def drafts(lab, monkeypatch):
    """Fills a part of the demo, but measures one run of each sort and submits none. Gives the runs by serial number."""
    monkeypatch.setattr(Staff, "certify", lambda *given: None)
    monkeypatch.setattr(Staff, "submit", lambda *given: None)
    monkeypatch.setattr(Staff, "in_every_state", lambda staff, start, reading: staff.measure(start(1), reading))

    def fill(part):
        part.fill(lab)
        return {run.instrument.serial_number: run for run in Run.objects.all()}

    return fill


def test_a_laboratory_that_is_not_accredited_sees_nothing_of_the_scope(lab):
    run = lab.submitted()
    assert "scope" not in run.evaluation.worksheet
    assert "accredited" not in content.html(run.evaluation, on_screen=True)


def test_a_row_is_converted_floors_its_points_and_the_rest_are_marked(lab):
    accredit(lab)
    add(lab)
    run = lab.submitted()
    points = run.evaluation.result["points"]
    assert {(p["nominal"] <= 60, p["accredited"], p["reported"]["U"] == "0.90") for p in points} == {
        (True, True, True),
        (False, False, False),
    }
    printed = content.html(run.evaluation)
    assert CLAIM in printed
    assert 'alt="Accreditation mark"' in printed
    for page in (printed, lab.browser(lab.technician).get(run.get_absolute_url()).text):
        assert page.count('aria-label="Not accredited"') == sum(not p["accredited"] for p in points) == 4
        assert "The results marked # lie outside the scope" in page


@pytest.mark.parametrize("row", [None, {"quantity": "gauge-pressure"}, {"retired": True}, {"range": [2, 3]}])
def test_a_certificate_with_no_point_inside_has_no_mark_and_no_sentence(lab, row):
    accredit(lab)
    if row:
        add(lab, **row)
    printed = content.html(lab.submitted().evaluation)
    assert CLAIM not in printed
    assert 'alt="Accreditation mark"' not in printed
    assert "These results are not accredited." in printed


def test_a_row_for_one_procedure_covers_no_other(lab):
    add(lab, quantity="pressure", range=[0, 1], procedure=lab.procedure("P-02", "Other gauges", "pressure-gauge"))
    run = lab.run()
    assert {point.accredited for point in points_of(run)} == {False}
    add(lab, quantity="pressure", range=[0, 1], procedure=lab.gauges)
    assert {point.accredited for point in points_of(run)} == {True}


def test_a_change_makes_a_submitted_run_stale_and_leaves_a_certificate_alone(lab):
    row = add(lab)
    certificate, waiting = lab.approve(lab.submitted()), lab.submitted()
    before = content.html(certificate.evaluation, certificate)
    services.save_row(lab.manager, row, Edit({"cmc": 0.02}, reason="Reassessed"))
    assert submission.changes_since(waiting.evaluation, Snapshot(waiting)) == ["the accredited scope"]
    with pytest.raises(Refusal, match="accredited scope"):
        lab.approve(waiting)
    assert content.html(fresh(certificate).evaluation, fresh(certificate)) == before
    history = lab.browser(lab.technician).get(f"/scope/{row.pk}/history/").text
    assert all(words in history for words in ("Reassessed", "0.009", "0.02"))


@pytest.mark.parametrize(
    ("changes", "path"),
    [
        ({"unit": "mm"}, "unit"),
        ({"quantity": "length"}, "quantity"),
        ({"range": [2, 1]}, "range"),
        ({"cmc": 0}, "cmc"),
        ({"cmc": {"of_span": 0.001}}, "cmc.of_span"),
        ({"kind": "budget"}, "procedure"),
        ({"kind": "clock"}, "kind"),
    ],
)
def test_the_api_names_what_is_wrong_with_a_row(lab, changes, path):
    answer = lab.api(lab.manager).post("/api/v1/scope-rows/", GAUGES | changes, format="json")
    assert (answer.status_code, [each["path"] for each in answer.json()["errors"]]) == (400, [path])


def test_a_manager_adds_a_row_on_the_page_and_a_technician_cannot(lab):
    typed = {"quantity": "pressure", "unit": "kPa", "range_0": "0", "range_1": "100", "cmc_0": "0.1", "cmc_1": "0.02"}
    lab.browser(lab.manager).post("/scope/new/?kind=pressure-gauge", typed)
    assert ScopeRow.objects.get().cmc == {"absolute": 0.1, "of_reading": 0.0002}
    assert "0.1\u00a0kPa + 0.02\u00a0% of the value" in lab.browser(lab.technician).get("/scope/").text
    with pytest.raises(Forbidden):
        services.save_row(lab.technician, ScopeRow(), Edit(GAUGES))


def test_a_row_in_fahrenheit_takes_its_fraction_of_the_fahrenheit_value(lab, drafts):
    run = drafts(model)["DT-2001"]
    own = {"kind": "budget", "quantity": "Temperature", "procedure": Procedure.objects.get(code="T-01")}
    add(lab, **own, unit="degF", range=[32, 212], cmc={"absolute": 0.9, "of_reading": 0.01})
    points = points_of(run)
    inside = {point.nominal: point.U for point in points if point.accredited}
    assert set(inside) == {point.nominal for point in points if 0 <= point.nominal <= 100} != set()
    assert inside == pytest.approx({x: (0.9 + 0.01 * (1.8 * x + 32)) / 1.8 for x in inside})
    with pytest.raises(Invalid, match="cannot be converted"):
        add(lab, **own, unit="kg")


def test_a_gauges_capability_is_calculated_adopted_and_then_is_the_floor(lab):
    run, api = lab.run(), lab.api(lab.manager)
    stated = {"run": run.pk, "range": [10, 100], "resolution": 0.5, "repeatability": 0.03, "temperature": [19, 21]}
    location = api.post("/api/v1/cmc-calculations/", stated, format="json").headers["Location"]
    assert api.get(location).json()["status"] == "pending"
    assert api.post(f"{location}adopt/").json()["code"] == "no-formula"
    work()
    assert api.get(location).json()["status"] == "done"
    calculation = CmcCalculation.objects.get()
    lines = budget(calculation)
    expected = {"reading": 0.5 / 5 / sqrt(3), "repeatability": 0.03 / sqrt(3), "temperature": 0.0004 * 100 / sqrt(3)}
    assert {key: lines[key] for key in expected} == pytest.approx(expected)
    assert all(each["cmc"] >= each["U"] for each in calculation.fitted["points"])
    row = api.post(f"{location}adopt/").json()
    assert (row["quantity"], row["range"], row["cmc"]) == ("absolute-pressure", [10, 100], calculation.fitted["cmc"])
    assert api.post(f"{location}adopt/").json()["code"] == "already-adopted"
    assert all((point.cmc is not None) == (point.nominal >= 10) for point in points_of(run))


def test_under_cg_17_the_stated_scatter_is_not_cancelled_by_the_zero(lab):
    run = lab.run(changes={"setup.method.budget": "cg-17"})
    assert budget(calculated(lab, run, range=[10, 100], repeatability=0.03))["repeatability"] == pytest.approx(
        0.03 / sqrt(3)
    )


def test_a_calculation_ignores_the_scope_and_the_runs_own_cmc(lab):
    add(lab, cmc=5)
    calculation = calculated(lab, lab.run(changes={"cmc": 7}), range=[10, 100], repeatability=0.03)
    assert max(each["U"] for each in calculation.fitted["points"]) < 1


def test_a_range_beyond_the_standards_gives_no_formula(lab):
    calculation = calculated(lab, lab.run(), range=[10, 900], repeatability=0.03)
    assert calculation.fitted is None
    assert "There is no formula" in lab.browser(lab.manager).get(calculation.get_absolute_url()).text


def test_the_calculator_refuses_a_neglect_without_a_reason_and_a_lapsed_standard(lab):
    run = lab.run()
    with pytest.raises(Invalid, match="Say why"):
        calculated(lab, run, range=[10, 100], repeatability=0)
    with pytest.raises(Invalid, match=r"standards\.reference"):
        calculated(lab, run, range=[10, 100], repeatability=0.1, standards={"reference": [10**30]})
    lab.change(lab.standards["reference"].calibrations.get(), void=True)
    with pytest.raises(Invalid, match="no valid calibration"):
        calculated(lab, run, range=[10, 100], repeatability=0.1)


def test_the_form_starts_from_the_run_and_leads_to_the_report(lab):
    run, browser = lab.run(), lab.browser(lab.technician)
    address = f"/calculators/cmc/new/?run={run.pk}"
    assert address in browser.get("/calculators/cmc/new/").text
    assert browser.get(address).context["form"].initial["range"] == [5, 100]
    typed = {"range_0": "5", "range_1": "100", "form": "quadratic", "repeatability": "0", "remarks": "A steady gauge"}
    typed |= {f"standards.{role}": standard.pk for role, standard in lab.standards.items()}
    report = browser.post(address, typed).url
    work()
    page = browser.get(report).text
    assert all(words in page for words in ("A steady gauge", "Neglected", "Reading of the dial"))


def test_every_length_procedure_gives_a_formula_and_its_reasons(lab, drafts):
    runs = drafts(length)
    ranges = {"GS-0006": [0.5, 100], "OM-0025": [0, 25], "DI-0003": [0, 3], "ST-0010": [0, 10000]}
    for serial, ends in (ranges | {"RG-0052": [20, 100], "DC-1501": [0, 150]}).items():
        calculation = calculated(lab, runs[serial], range=ends, repeatability=2e-5, form="quadratic")
        assert calculations.obstacles(calculation) == []
        cmc, point = calculation.fitted["cmc"], calculation.result["points"][-1]
        in_mm = 1000 if serial == "GS-0006" else 1
        assert hypot(cmc.get("absolute", 0), cmc.get("of_reading", 0) * ends[1]) >= point["U"] / in_mm
        n = runs[serial].setup["method"]["repeats"]
        assert budget(calculation)["repeatability"] == pytest.approx(2e-5 * in_mm / sqrt(n))
        page = lab.browser(lab.manager).get(calculation.get_absolute_url())
        sources = page.context["report"]["sources"]
        assert {line["label"] for line in point["budget"]} <= {source.label for source in sources}
        assert {line["note"] for line in point["budget"]} - {None} <= {note for each in sources for note in each.notes}


def test_an_own_model_is_evaluated_at_the_runs_points(lab, drafts):
    run = drafts(model)["DT-2001"]
    nominals = [point.nominal for point in points_of(run)]
    calculation = calculated(lab, run, range=[nominals[0], nominals[-1]], repeatability=0.003, resolution=0.001)
    assert [each["nominal"] for each in calculation.fitted["points"]] == nominals
    for expected in (0.003 / sqrt(3), 0.0005 / sqrt(3)):
        assert pytest.approx(expected) in budget(calculation).values()
    assert adopt_calculation(lab.manager, calculation).procedure.code == "T-01"
    with pytest.raises(Invalid, match="only at these points"):
        calculated(lab, run, range=[nominals[0], 999], repeatability=0.003)


def test_a_piston_gauge_keeps_its_loads(lab, drafts):
    calculation = calculated(lab, drafts(piston)["TG-0010"], range=[0, 10], repeatability=0.001)
    assert [each["nominal"] for each in calculation.fitted["points"]] == [0, 2, 4, 6, 8, 10]


def test_a_chamber_is_calculated_by_quantity(lab, drafts):
    runs = drafts(chamber)
    for quantity, ends, unit in (("temperature", [-20, 120], "degC"), ("humidity", [50, 85], "%RH")):
        calculation = calculated(lab, runs["CC-0250"], quantity, range=ends, repeatability=0.02, resolution=0.01)
        lines = budget(calculation)
        assert (lines["indication"], lines["resolution"]) == pytest.approx((0.02 / sqrt(31), 0.005 / sqrt(3)))
        assert lab.browser(lab.manager).get(calculation.get_absolute_url()).status_code == 200
        assert adopt_calculation(lab.manager, calculation).unit == unit
    assert {point.accredited for point in points_of(runs["CC-0250"])} == {True}
    display = Run.objects.get(instrument__kind="chamber-simulation")
    assert len(calculated(lab, display, range=[0, 200], repeatability=0.02).fitted["points"]) == 21
