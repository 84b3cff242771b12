import re

from calibrations.bench import submission
from certificates.approval import batch
from certificates.register.models import Certificate
from tests.support.lab import fresh
from tests.support.processes import PASSWORD

LIST = "/approvals/accepted/"


def opened(page, run):
    """The fields with which the review page accepts."""
    return dict(re.findall(r'name="(evaluation|proof)" value="(\w+)"', page.get(f"/approvals/{run.pk}/").text))


def accept(page, run, fields=None):
    return page.post(f"/approvals/{run.pk}/accept/", fields or opened(page, run))


def sign(page, runs, password=PASSWORD):
    listed = [f"{run.pk}:{run.evaluation_id}" for run in runs]
    return page.post(LIST, {"listed": listed, "password": password}, follow=True).text


def issued():
    return [each.run for each in Certificate.objects.order_by("sequence")]


def test_accepting_leads_past_ones_own_run_to_the_next_and_then_to_one_password(lab):
    first, own, last = lab.submitted(), submission.submit(lab.manager, lab.run(), {}), lab.submitted()
    page = lab.browser(lab.manager)
    assert accept(page, first).url == f"/approvals/{last.pk}/"
    assert accept(page, last).url == LIST
    accept(
        page, own, {"evaluation": own.evaluation_id, "proof": batch.proof_of_opening(lab.manager, own.evaluation_id)}
    )
    assert [each.run for each in batch.accepted_by(lab.manager)] == [first, last]
    assert "not your password" in sign(page, [first, last], "a guess")
    assert issued() == []
    assert "2 certificates are issued" in sign(page, [first, last])
    assert issued() == [first, last]
    assert "accepted nothing" in page.get(LIST).text


def test_only_what_this_manager_opened_and_accepted_is_issued(lab):
    run, other = lab.submitted(), lab.submitted()
    page, deputy = lab.browser(lab.manager), lab.browser(lab.person("deputy", "manager"))
    accept(deputy, run)
    accept(page, run, opened(deputy, run))
    accept(page, run, {**opened(page, other), "evaluation": run.evaluation_id})
    accept(page, run, opened(page, other))
    accept(page, other)
    page.post(f"/approvals/{other.pk}/take-back/")
    assert sign(page, [run, other]).count("You have not accepted this run") == 2
    assert issued() == []


def test_what_changed_after_acceptance_is_left_out_with_its_reason(lab):
    stale, renewed, returned, good, unlisted = runs = [lab.submitted() for _ in range(5)]
    page = lab.browser(lab.manager)
    for run in runs:
        accept(page, run)
    lab.change(stale.instrument, maker="Other")
    lab.change(renewed.instrument, maker="Other")
    submission.evaluate_again(lab.manager, renewed)
    submission.send_back(lab.manager, returned, "Repeat it.")
    listing = page.get(LIST).text
    assert len(re.findall('name="listed"', listing)) == 2
    answer = sign(page, [stale, renewed, returned, good])
    for run, why in {stale: "is stale", renewed: "evaluated again", returned: "no longer waits"}.items():
        assert why in listing
        assert re.search(rf"{run} is left out\. [^<]*{why}", answer)
    sign(page, [fresh(renewed)])
    assert issued() == [good]
    assert unlisted in [each.run for each in batch.accepted_by(lab.manager)]


def test_the_api_issues_the_rest_when_some_are_refused(lab):
    own, wrong, good = submission.submit(lab.manager, lab.run(), {}), lab.submitted(), lab.submitted()
    runs = [
        {"run": run.pk, "evaluation": seen.evaluation_id} for run, seen in ((own, own), (wrong, good), (good, good))
    ]

    def post(runs, password=PASSWORD):
        return lab.api(lab.manager).post("/api/v1/runs/approve/", {"runs": runs, "password": password}, format="json")

    assert [each.status_code for each in (post(runs, "a guess"), post([]), post(runs * 2))] == [400] * 3
    answer = post(runs).json()
    assert [each["run"] for each in answer["issued"]] == [good.pk]
    assert {each["run"]: each["code"] for each in answer["left_out"]} == {
        own.pk: "four-eyes",
        wrong.pk: "stale-evaluation",
    }
    assert post(runs[2:]).json()["left_out"][0]["code"] == "run-approved"
    assert issued() == [good]
