"""Adopting an analysis, what holds afterwards, and work that a corrected calibration outdates."""

from decimal import Decimal

import pytest

from calibrations.runs.snapshot import Snapshot
from instruments.standards import upkeep
from instruments.standards.services import save_calibration
from labsys.core.errors import Refusal
from labsys.core.records import Edit
from labsys.demo import traceability as demo
from labsys.demo.staff import days_ago
from tests.support.lab import fresh
from traceability.impact import outdated, services
from traceability.impact.models import ImpactAnalysis

FOUND, LESS, CERTIFIED = (demo.errors(each) for each in (demo.FOUND, 0.03, 0.004))


@pytest.fixture
def chain(lab):
    return demo.chain(lab)


def finished(analysis):
    demo.reevaluation.analyse(None, analysis.pk)
    return fresh(analysis)


def analysed(lab, standard, errors, first=320, last=10):
    return finished(services.start(lab.manager, standard, days_ago(first), days_ago(last), {"errors": errors}, "Why"))


def errors_on(standard, days):
    return fresh(standard).last_calibration(days_ago(days)).values["errors"]


def correct(lab, calibration, **changes):
    return save_calibration(lab.technician, calibration, Edit(changes, reason="Mistyped."))


def test_an_older_analysis_is_not_adopted_over_a_newer_one_that_is(lab, chain):
    older, newer = analysed(lab, chain.reference, LESS), analysed(lab, chain.reference, FOUND)
    services.adopt(lab.manager, newer)
    body = {"certificates": [chain.gauge.pk], "reason": "Why", "despite": [newer.pk]}
    answer = lab.api(lab.manager).post(f"/api/v1/impact-analyses/{older.pk}/amend/", body, format="json")
    assert (answer.status_code, answer.json()["code"]) == (409, "analysis-overtaken")
    page = lab.browser(lab.manager).get(older.get_absolute_url()).text
    assert "is newer, and is adopted" in page and "Start amendments" not in page
    assert errors_on(chain.reference, 200) == FOUND
    assert not chain.gauge.amendments.exists()


def test_a_newer_analysis_is_set_aside_only_by_name(lab, chain):
    older, newer = analysed(lab, chain.reference, LESS), analysed(lab, chain.reference, FOUND)
    api, url = lab.api(lab.manager), f"/api/v1/impact-analyses/{older.pk}/"
    assert api.get(url).json()["newer"] == [newer.pk]
    assert api.post(f"{url}adopt/", {}, format="json").json()["code"] == "newer-analysis"
    browser, url = lab.browser(lab.manager), older.get_absolute_url()
    assert f"Set aside the newer {newer}" in browser.get(url).text
    newest = analysed(lab, chain.reference, FOUND)
    assert browser.post(f"{url}adopt/", {"despite": newer.pk}).status_code == 409
    for _ in range(2):
        assert browser.post(f"{url}adopt/", {"despite": [newer.pk, newest.pk]}).url == url
    assert [each["found"]["errors"] for each in fresh(chain.reference).last_calibration().corrections] == [LESS]


def test_analyses_of_separate_periods_are_adopted_in_any_order_and_the_last_state_holds(lab, chain):
    late, early = analysed(lab, chain.reference, FOUND, 100, 10), analysed(lab, chain.reference, LESS, 300, 250)
    services.adopt(lab.manager, late)
    assert "with the same calibration: 1." in lab.browser(lab.manager).get(early.get_absolute_url()).text
    services.adopt(lab.manager, early)
    assert [errors_on(chain.reference, days) for days in (310, 280, 200, 50, 0)] == [
        *(CERTIFIED, LESS, LESS, FOUND, FOUND)
    ]
    assert list(outdated.OutdatedWork(fresh(chain.reference)).differences) == [chain.own.pk]


def test_an_analysis_is_not_adopted_once_its_calibration_has_changed(lab, chain):
    analysis, calibration = analysed(lab, chain.reference, FOUND), chain.reference.last_calibration()
    demo.calibrated(lab, chain.reference, 10, 0.001)
    correct(lab, calibration, **{"values.uncertainty": 0.02})
    with pytest.raises(Refusal, match="changed after this analysis"):
        services.adopt(lab.manager, analysis)
    correct(lab, calibration, **{"values.uncertainty": 0.002})
    assert services.adopt(lab.manager, analysis).adopted_by == lab.manager


def test_a_released_standard_is_used_as_it_was_found_until_it_is_calibrated_again(lab, chain):
    browser, url = lab.browser(lab.manager), f"/standards/{chain.reference.pk}/release/"
    upkeep.quarantine(lab.technician, chain.reference, "Out of tolerance.")
    analysis = analysed(lab, chain.reference, FOUND)
    assert f"{analysis} is not adopted" in browser.get(url).text
    services.adopt(lab.manager, analysis)
    assert "Runs use the corrected figures" in browser.get(url).text
    assert "Runs use the corrected figures" in browser.post(url, {"reason": "Stable."}, follow=True).text

    def used():
        run = lab.run(changes={"standards.reference": [chain.reference.pk]})
        return next(each for each in Snapshot(run).subject.standards if each["id"] == chain.reference.pk)

    assert used()["calibration"]["values"]["errors"] == FOUND
    demo.calibrated(lab, chain.reference, 5, 0.001)
    assert used()["calibration"]["values"]["errors"] == demo.errors(0.001)


def test_correcting_a_calibration_names_its_work_and_leads_to_amendments_with_the_new_figures(lab, chain):
    browser, standard = lab.browser(lab.manager), chain.reference.get_absolute_url()
    calibration = chain.reference.last_calibration()
    form = browser.get(f"{standard}calibrations/{calibration.pk}/").text
    assert chain.own.number in form and chain.gauge.number in form
    assert "no longer agree" not in browser.get(standard).text
    correct(lab, calibration, **{"values.errors": FOUND})
    assert f"no longer agree with its calibrations:</strong> {chain.own}" in browser.get(standard).text
    assert chain.gauge.number in browser.get(f"{standard}outdated-work/").text

    assert browser.post(f"{standard}reevaluate/").url == browser.post(f"{standard}reevaluate/").url
    analysis = finished(ImpactAnalysis.objects.get())
    impact = analysis.impacts.get(certificate=chain.gauge)
    assert (impact.effect, impact.decision) == ("verdict-changed", "fail")
    # The reference's error rose by (0.068 − 0.004) / 20 of the pressure.
    assert float(max(Decimal(each["shift"]) for each in impact.results)) == pytest.approx(0.032, abs=0.002)
    browser.post(f"{analysis.get_absolute_url()}amend/", {"certificates": chain.gauge.pk, "reason": "Mistyped."})
    new = lab.approve(lab.submit(chain.gauge.amendments.get().run))
    printed = [point["reported"]["value"] for point in new.evaluation.result["points"]]
    assert printed == [each["now"]["value"] for each in impact.results]
    assert "no longer agree" not in browser.get(standard).text


@pytest.mark.parametrize(
    ("changes", "difference", "effect"),
    [
        ({"void": True}, "No calibration is valid", "not-evaluated"),
        ({"valid_until": days_ago(201)}, "No calibration is valid", "not-evaluated"),
        ({"calibrated_on": days_ago(199)}, "No calibration is valid", "not-evaluated"),
        ({"number": "EMI-1"}, "dates or details have changed", "within-uncertainty"),
        ({"values": {"uncertainty": 0.2}}, "figures have changed", "moved"),
    ],
)
def test_a_program_that_changes_a_calibration_is_told_of_the_work(lab, chain, changes, difference, effect):
    api, standard = lab.api(lab.manager), f"/api/v1/standards/{chain.reference.pk}/"
    url, both = (
        f"/api/v1/standard-calibrations/{chain.reference.last_calibration().pk}/",
        [chain.own.pk, chain.gauge.pk],
    )
    assert sorted(each["certificate"] for each in api.get(f"{url}impact/").json()["results"]) == both
    assert api.post(f"{standard}reevaluate/").json()["code"] == "nothing-outdated"
    assert api.patch(url, {**changes, "reason": "Mistyped."}, format="json").status_code == 200
    listed = {each["certificate"]: each for each in api.get(f"{standard}outdated-work/").json()["results"]}
    assert difference in listed[chain.own.pk]["difference"]
    assert listed[chain.gauge.pk]["through"] == [chain.working.pk]
    assert api.post(f"{standard}reevaluate/").status_code == 202
    assert finished(ImpactAnalysis.objects.get()).impacts.get(certificate=chain.own).effect == effect


def test_work_is_reevaluated_with_the_calibration_that_now_applies_to_its_day(lab, chain):
    late = demo.calibrated(lab, chain.reference, 250, demo.FOUND)
    assert outdated.OutdatedWork(fresh(chain.reference)).differences == {
        chain.own.pk: f"Calibration {late} now applies"
    }
    analysis = finished(services.reevaluate(lab.manager, chain.reference))
    assert analysis.impacts.get(certificate=chain.gauge).decision == "fail"
    correct(lab, late, void=True)
    assert outdated.OutdatedWork(fresh(chain.reference)).differences == {}
    with pytest.raises(Refusal, match="changed after this analysis"):
        services.adopt(lab.manager, analysis)


def test_taking_a_correction_back_also_takes_back_the_shift_of_the_standard_below(lab, chain):
    certified = errors_on(chain.working, 90)
    services.adopt(lab.manager, analysed(lab, chain.reference, FOUND))
    assert errors_on(chain.working, 90) != certified
    services.adopt(lab.manager, analysed(lab, chain.reference, CERTIFIED))
    assert errors_on(chain.working, 90) == certified
