"""Work of an earlier engine: the recheck, the impact analysis, and what a certificate says of coverage and ratio."""

import pytest

from calibrations.calculators.budget.example import thermometer
from calibrations.procedures.fields import DecisionRuleField
from certificates.rendering import content
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Laboratory
from labsys.demo import budget
from labsys.demo import traceability as demo
from labsys.metrology import recomputation
from tests.support.lab import fresh, work
from traceability.recheck import services
from traceability.recheck.models import Recheck


def rechecked(lab):
    recheck = services.start(lab.manager)
    work()
    return fresh(recheck)


def test_a_recheck_lists_nothing_until_it_has_finished_and_nothing_that_holds(lab, untypeset):
    certificate = lab.approve(lab.submitted())
    recheck = services.start(lab.manager)
    assert services.start(lab.person("deputy", "manager")) == recheck
    with pytest.raises(Refusal, match="not finished"):
        services.discrepancies_of(recheck)
    assert "holds" not in lab.browser(lab.manager).get(recheck.get_absolute_url()).text
    work()
    assert "Every printed figure and verdict holds." in lab.browser(lab.manager).get(recheck.get_absolute_url()).text
    assert (fresh(recheck).checked, services.is_due()) == (1, False)
    with pytest.raises(Invalid, match="that the recheck lists"):
        services.amend(lab.manager, fresh(recheck), [certificate.pk], "Corrected.")


def test_a_difference_that_no_correction_explains_is_marked_and_is_amended_once(lab, untypeset, monkeypatch):
    certificate = lab.approve(lab.submitted())
    evaluate = recomputation.evaluate
    monkeypatch.setattr(recomputation, "evaluate", lambda sheet: evaluate({**sheet, "cmc": 0.9}))
    recheck, manager = rechecked(lab), lab.browser(lab.manager)
    assert [(each.explained, each.corrections) for each in recheck.discrepancies.all()] == [(False, [])]
    assert "No known correction accounts" in manager.get(recheck.get_absolute_url()).text

    address, ticked = f"{recheck.get_absolute_url()}amend/", {"certificates": certificate.pk, "reason": "Corrected."}
    assert "Being amended in" in manager.post(address, ticked, follow=True).text
    assert "already being amended" in manager.post(address, ticked).text
    assert certificate.amendments.count() == Recheck.objects.count() == 1


def test_a_key_that_this_version_adds_to_a_worksheets_standards_does_not_stop_an_impact_analysis(lab, monkeypatch):
    def results():
        analysis = demo.analysed(lab, chain.reference, {"errors": demo.errors(demo.FOUND)})
        return [each.results for each in analysis.impacts.order_by("pk")]

    def with_a_new_default(*arguments):
        sheet = worksheet(*arguments)
        return sheet | {"standards": [{**each, "self_heating": 0.5} for each in sheet["standards"]]}

    chain = demo.chain(lab)
    kind, expected = type(chain.own.run.kind), results()
    worksheet = kind.worksheet
    monkeypatch.setattr(kind, "worksheet", with_a_new_default)
    assert len(expected) == 2 and all(expected)
    assert results() == expected


def test_a_fixed_k_prints_its_probability_and_loses_the_accreditation(lab):
    lab.change(Laboratory.current(), accreditation="Made-up accreditation")
    procedure = lab.procedure(
        "T-01", "Thermometers", "budget", thermometer() | {"coverage": {"method": "fixed", "k": 1}}
    )
    details = {"name": "Reference", "serial_number": "RT-1", "unit": "degC", "specification": {"range": [-40, 200]}}
    reference = lab.standard({"uncertainty": 0.02, "k": 2}, kind="general-standard", **details)
    probe = {"range": [-20, 120], "resolution": 0.01, "mpe": 0.2}
    item = lab.instrument(0, kind="budget", name="Probe", serial_number="DT-1", unit="degC", specification=probe)
    given = {"setup.conditions.temperature": [22, 23], "standards.reference": [reference.pk]}
    run = lab.start(item, {**given, "decision_rule": {"kind": "simple", "min_ratio": 3}}, procedure=procedure)
    lab.measure(run, budget.reading)
    printed = content.html(lab.submit(run).evaluation)
    assert (
        "k = 1.00. For a normal distribution this gives a coverage probability of about 68\u00a0%."
        in printed.replace("\u00a0=\u00a0", " = ")
    )
    assert "These results are not accredited." in printed
    assert "Made-up accreditation" not in printed
    assert "an even chance of lying outside it. The limit must be at least 3 times U." in printed
    assert "The smallest ratio of limit to U is 11." in printed


@pytest.mark.parametrize("unit", [None, "bar"])
@pytest.mark.parametrize(
    "rule", [{"kind": "simple", "min_ratio": 4}, {"kind": "guard-band", "factor": 2, "min_ratio": 2}]
)
def test_the_form_keeps_a_rules_least_ratio(unit, rule):
    field = DecisionRuleField(unit)
    assert field.clean(tuple(part or "" for part in field.split(rule))) == rule
