"""A bad standard, down a chain of two, to the amended certificate."""

import csv
import io
from decimal import Decimal

import pytest

from certificates.register.models import Certificate
from certificates.rendering import content
from instruments.standards import upkeep
from instruments.standards.models import Standard
from labsys.core import jobs
from labsys.core.errors import Invalid
from labsys.core.models import Job
from labsys.demo import budget, chamber, length, piston
from labsys.demo import traceability as demo
from labsys.demo.staff import days_ago
from tests.support.lab import fresh, work
from traceability.impact import services
from traceability.impact.models import ImpactAnalysis

FOUND = {"errors": demo.errors(demo.FOUND)}


@pytest.fixture
def chain(lab):
    return demo.chain(lab)


def top(impact):
    return max(impact.results, key=lambda each: Decimal(each["shift"]))


def test_a_verdict_changes_through_a_chain_of_two_standards_and_reaches_the_amendment(lab, chain):
    api, issued = lab.api(lab.manager), content.html(chain.gauge.evaluation, chain.gauge)
    listed = api.get(f"/api/v1/standards/{chain.reference.pk}/impact/").json()["results"]
    assert {each["certificate"]: each["through"] for each in listed} == {
        chain.own.pk: [],
        chain.gauge.pk: [chain.working.pk],
    }
    upkeep.quarantine(lab.technician, chain.working, "Its reference was bad.")
    period = {"first_day": days_ago(320), "last_day": days_ago(10)}
    body = {"standard": chain.reference.pk, **period, "found": FOUND, "reason": "Out of tolerance."}
    url = api.post("/api/v1/impact-analyses/", body, format="json").headers["Location"]
    assert api.get(f"{url}impacts/").status_code == 409
    analysis = ImpactAnalysis.objects.get()
    demo.reevaluation.analyse(services.job_of(analysis), analysis.pk)
    assert api.get(url).json()["status"] == "done"
    impact = analysis.impacts.get(certificate=chain.gauge)
    assert (chain.gauge.decision, impact.decision, impact.effect) == ("pass", "fail", "verdict-changed")
    # The reference read (0.068 − 0.004) / 20 too high, so at 10 bar the true pressure was 0.032 bar lower.
    assert float(top(impact)["shift"]) == pytest.approx(0.032, abs=0.002)
    assert chain.reference.last_calibration(days_ago(200)).values["errors"] == demo.errors(0.004)
    rows = list(csv.reader(io.StringIO(api.get(f"{url}impacts/?export=csv").content.decode("utf-8-sig"))))
    assert len(rows) == 1 + sum(len(each.results) for each in analysis.impacts.all())

    body = {"certificates": [chain.gauge.pk], "reason": "A standard was out of tolerance."}
    assert api.post(f"{url}amend/", body, format="json").status_code == 201
    run = chain.gauge.amendments.get().run
    assert fresh(chain.working).status == "quarantined"
    new = lab.approve(lab.submit(run))
    assert (new.replaces, new.decision) == (chain.gauge, "fail")
    printed = [(point["reported"]["value"], point["reported"]["U"]) for point in new.evaluation.result["points"]]
    assert printed == [(each["now"]["value"], each["now"]["U"]) for each in impact.results]
    old = fresh(chain.gauge)
    assert content.html(old.evaluation, old) == issued

    # The correction holds from the period on, and a second analysis does not apply it twice.
    reference = fresh(chain.reference)
    assert reference.last_calibration(days_ago(200)).values["errors"] == FOUND["errors"]
    assert reference.last_calibration().values["errors"] == FOUND["errors"]
    again = demo.analysed(lab, reference, FOUND).impacts.get(certificate=new)
    assert {Decimal(each["shift"]) for each in again.results} == {0}


def test_what_cannot_be_evaluated_is_said_so_all_down_the_chain(lab, chain):
    analysis = demo.analysed(lab, chain.reference, {"errors": [[0, 0], [5, 0.01]]})
    own, gauge = analysis.impacts.order_by("certificate")
    assert own.effect == gauge.effect == "not-evaluated"
    assert "range" in own.obstacle
    assert chain.own.number in gauge.obstacle


def test_the_period_limits_the_use_of_the_bad_standard_but_not_of_those_below_it(lab, chain):
    for first, last, count in ((210, 190, 2), (190, 10, 0)):
        analysis = services.start(lab.manager, chain.reference, days_ago(first), days_ago(last), FOUND, "Dropped.")
        demo.reevaluation.analyse(None, analysis.pk)
        demo.reevaluation.analyse(None, analysis.pk)
        assert analysis.impacts.count() == count


def test_a_manager_goes_from_the_standard_to_the_amendments_by_pages(lab, untypeset):
    certificate, standard = lab.approve(lab.submitted()), lab.standards["reference"]
    browser, url = lab.browser(lab.manager), f"/standards/{standard.pk}/impact/"
    assert certificate.number in browser.get(url).text
    form = {"first_day": days_ago(30), "last_day": days_ago(0), "reason": "Dropped."}
    assert "Enter what was found" in browser.post(f"{url}new/", form).text
    page = browser.post(f"{url}new/", {**form, "found.errors": "-1 0,02\n2 0,02"}).url
    assert "<progress" in browser.get(page).text
    work()
    assert "A verdict changes: 1" in browser.get(page).text
    assert "Mine" in browser.post(f"{page}amend/", {"reason": "Mine"}).text
    started = browser.post(f"{page}amend/", {"certificates": certificate.pk, "reason": "Mine"}, follow=True)
    assert "Being amended in" in started.text


def test_amending_covers_the_other_pages_of_an_analysis_unless_told_not_to(lab, monkeypatch):
    monkeypatch.setattr("traceability.impact.views.PAGE_SIZE", 1)
    first, second, third = (lab.approve(lab.submitted()) for _ in range(3))
    browser, url = lab.browser(lab.manager), f"/standards/{lab.standards['reference'].pk}/impact/new/"
    form = {"first_day": days_ago(9), "last_day": days_ago(0), "reason": "Why", "found.errors": "-1 0,02\n2 0,02"}
    page = browser.post(url, form).url
    jobs.run(Job.objects.get(handler="impact").pk)
    shown = browser.get(f"{page}?page=2").text
    assert "A verdict changes: 3" in shown and "by more than U: 2</label>" in shown
    assert second.number in shown and first.number not in shown
    browser.post(f"{page}amend/?page=2", {"certificates": second.pk, "shown": second.pk, "reason": "This one"})
    browser.post(f"{page}amend/", {"shown": first.pk, "others": "on", "reason": "The rest"})
    reasons = [[each.reason for each in certificate.amendments.all()] for certificate in (first, second, third)]
    assert reasons == [[], ["This one"], ["The rest"]]


def blocks(standard):
    return {"blocks": [{"nominal": each["nominal"], "deviation": 0.002} for each in values(standard)["blocks"]]}


def channels(standard):
    return {"errors": [[-100, 2], [300, 2]]}


def values(standard):
    return standard.last_calibration().values


@pytest.mark.parametrize(
    ("field", "kind", "found", "wrong"),
    [
        (piston, "piston-gauge", lambda each: {"area": values(each)["area"] * 1.02}, {"weights": [{"name": "x"}]}),
        (length, "gauge-block-set", blocks, {"blocks": [{"nominal": 123.4, "deviation": 0}]}),
        (chamber, "thermometer", channels, {"channel_errors": 3}),
        (budget, "general-standard", channels, {"error": [[0, 0]]}),
    ],
)
def test_each_kind_of_standard_moves_the_results_that_relied_on_it(lab, monkeypatch, field, kind, found, wrong):
    monkeypatch.setattr(lab, "in_every_state", lambda start, reading: measured(lab, start(1), reading))
    field.fill(lab)
    standard = Standard.objects.filter(kind=kind, calibrations__certificates__isnull=False).earliest("pk")
    with pytest.raises(Invalid, match="found"):
        services.start(lab.manager, standard, days_ago(30), days_ago(0), wrong, "Dropped.")
    analysis = services.start(lab.manager, standard, days_ago(30), days_ago(0), found(standard), "Dropped.")
    demo.reevaluation.analyse(None, analysis.pk)
    impacts = list(analysis.impacts.all())
    assert len(impacts) == Certificate.objects.filter(relied_on__standard=standard).count()
    assert [each.obstacle for each in impacts if each.obstacle] == []
    assert any(result["moved"] for each in impacts for result in each.results)


def measured(lab, run, reading):
    lab.measure(run, reading)
    lab.certify(run)
