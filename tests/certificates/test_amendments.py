import datetime

import pytest

from calibrations.bench import findings, submission
from calibrations.bench import services as runs
from calibrations.runs.models.readings import Reading
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from calibrations.scope.models import ScopeRow
from certificates.amendments import services
from certificates.approval import services as approval
from certificates.rendering import content
from instruments.standards.models import Standard
from instruments.standards.services import save_standard
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.files.services import from_bytes
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.demo import chamber, logs, scope
from tests.support import example
from tests.support.lab import fresh
from traceability.chain import services as chain


def test_the_new_certificate_names_the_old_one_why_and_what_changed(lab):
    old, api = lab.approve(lab.submitted()), lab.api(lab.manager)
    assert api.post(f"/api/v1/certificates/{old.pk}/amend/", {"reason": "Misread."}, format="json").status_code == 201
    run = old.amendments.get().run
    assert Snapshot(run).worksheets["worksheet"] == old.evaluation.worksheet
    assert {each.history_user for each in Reading.history.filter(point__run=run)} == {lab.manager}
    assert Snapshot(run).measurers == [lab.technician]
    with pytest.raises(Invalid, match="reason"):
        lab.type(run, "20", "indication_1", "20.4")
    lab.type(run, "20", "indication_1", "20.4", reason="As in the notebook.")
    lab.change(run.instrument, serial_number="AG-77")
    run = submission.submit(lab.technician, run, {})
    assert f"replaces certificate {old.number}" in content.html(run.evaluation)
    assert "Misread." in lab.browser(lab.manager).get(f"/approvals/{run.pk}/").text
    assert not fresh(old).superseded
    new = lab.approve(run)
    shown = api.get(f"/api/v1/certificates/{new.pk}/").json()
    changes = {each["what"]: (each["before"], each["after"]) for each in shown["amendment"]["changes"]}
    assert (shown["replaces"], changes["Serial number"]) == (old.pk, ("AG-1", "AG-77"))
    assert [what.split()[0] for what in changes if "rising" in what.lower()] == ["20"]
    (gone,) = api.get("/api/v1/certificates/?superseded=true").json()["results"]
    assert (gone["id"], gone["replaced_by"], gone["amendment"]) == (old.pk, new.pk, None)
    assert "is superseded by" in lab.browser(lab.technician).get(old.get_absolute_url()).text
    with pytest.raises(Refusal, match="superseded"):
        services.start(lab.manager, old, "Again.")


def test_one_amendment_at_a_time_until_it_is_cancelled(lab):
    old = lab.approve(lab.submitted())
    first = services.start(lab.manager, old, "Misread.")
    with pytest.raises(Refusal, match="already"):
        services.start(lab.manager, old, "Misread.")
    runs.cancel(lab.technician, first.run, "It was right.")
    assert services.start(lab.manager, old, "Misread after all.").run != first.run


def test_whoever_took_part_in_the_old_run_cannot_approve_its_amendment(lab):
    run = lab.run()
    lab.type(run, "20", "indication_1", "20.4", by=lab.manager)
    lab.type(run, "20", "indication_1", "20.0")
    other = lab.person("other", "manager")
    old = lab.approve(submission.submit(lab.technician, run, {}), other)
    copy = submission.submit(lab.technician, services.start(other, old, "Wrong address.").run, {})
    with pytest.raises(Forbidden):
        lab.approve(copy)
    assert not approval.took_part(other, copy)


def test_an_amendment_keeps_the_loggers_files_and_series(lab):
    chamber.equip(lab)
    logs.fill(lab)
    old = lab.approve(Run.objects.get())
    copy = services.start(lab.manager, old, "Wrong address.").run
    assert lab.browser(lab.technician).get(f"/runs/{copy.pk}/logs/").status_code == 200
    new = lab.approve(lab.submit(copy))
    assert new.evaluation.result == old.evaluation.result
    assert new.run.amendment.changes == []


def changes_in(run):
    return {each.what: (each.before, each.after) for each in fresh(run).amendment.changes}


def test_a_reason_that_is_only_for_the_approver_stays_off_the_amendment(lab):
    run = services.start(lab.manager, lab.approve(lab.submitted()), "Wrong address.").run
    lab.change(lab.gauges, retired=True)
    run = submission.submit(lab.technician, fresh(run), {"procedure-outdated": "Between ourselves."})
    assert "Between ourselves." not in content.html(fresh(run).evaluation)
    assert changes_in(run) == {}


def test_an_amendment_lists_a_lost_accreditation_and_changes_of_traceability(lab):
    scope.declare(lab)
    old = lab.approve(lab.submitted())
    lab.change(Laboratory.current(), traceability="To the Example Institute.")
    lab.change(lab.standards["reference"].calibrations.get(), traceability="Another institute")
    run, api = services.start(lab.manager, old, "Outside the scope.").run, lab.api(lab.technician)
    assert api.patch(f"/api/v1/runs/{lab.run().pk}/", {"unaccredited": True}).status_code == 400
    assert api.patch(f"/api/v1/runs/{run.pk}/", {"unaccredited": True, "reason": "As told."}).status_code == 200
    changes = changes_in(lab.submit(fresh(run)))
    claim = Laboratory.current().accreditation
    assert changes.pop("Accreditation") == (claim, "These results are not accredited.")
    assert changes.pop("Statement of traceability") == ("–", "To the Example Institute.")
    before, after = changes.pop(f"Standard: {lab.standards['reference']}")
    assert before.replace("Made up for the demo", "Another institute") == after != before


def amended(lab, certificate):
    return lab.approve(lab.submit(services.start(lab.manager, certificate, "A slip.").run))


@pytest.mark.parametrize("accredited_for_other_work", [False, True])
def test_unaccredited_work_gains_no_accreditation_from_amendments(lab, accredited_for_other_work):
    if accredited_for_other_work:
        lab.change(Laboratory.current(), accreditation="Accredited for lengths.")
    old = lab.approve(lab.submitted())
    scope.declare(lab)
    lab.change(Laboratory.current(), accreditation_mark=from_bytes("mark.png", b"mark"))
    lab.change(lab.customers[0], language="both")
    new = amended(lab, amended(lab, old))
    assert new.evaluation.worksheet == old.evaluation.worksheet
    printed = content.html(new.evaluation, new)
    assert [each for each in ("no. 0000", "č. 0000", "Accreditation mark") if each in printed] == []
    assert ("These results are not accredited." in printed) == accredited_for_other_work


def test_accredited_work_keeps_its_scope_sentence_and_mark(lab):
    scope.declare(lab)
    then = lab.change(Laboratory.current(), accreditation_mark=from_bytes("mark.png", b"mark"))
    old = lab.approve(lab.submitted())
    for row in ScopeRow.objects.all():
        lab.change(row, cmc=9, retired=True)
    lab.change(then, accreditation="", accreditation_cs="", accreditation_mark=None)
    new = amended(lab, old)
    assert (changes_in(new.run), new.evaluation.result) == ({}, old.evaluation.result)
    assert new.evaluation.particulars["laboratory"]["accreditation_mark"] == then.accreditation_mark_id
    assert then.accreditation in content.html(new.evaluation, new)
    lab.change(old.instrument, unit="hPa")
    (entry,) = Snapshot(fresh(services.start(lab.manager, new, "Wrong unit.").run)).scope
    assert entry["range"] == [0, 3000]


def codes_of(run, submitter=None):
    return {each.code for each in findings.of_records(Snapshot(fresh(run)), submitter)}


def test_old_work_is_amended_after_its_technician_has_left_and_its_standard_is_retired(lab):
    copy = services.start(lab.manager, lab.approve(lab.submitted()), "Wrong address.").run
    new_work = lab.run()
    lab.change(lab.gauges, authorised=[lab.manager.pk])
    reference = lab.change(lab.standards["reference"], status="retired")
    assert codes_of(copy, lab.manager) == set()
    assert codes_of(copy, lab.technician) == {"not-authorised"}
    assert codes_of(new_work) == {"not-authorised", "standard-not-in-service"}

    lab.type(copy, "20", "indication_1", "20.4", reason="As in the notebook.")
    lab.change(reference, status="quarantined")
    assert codes_of(copy, lab.manager) == {"not-authorised", "standard-not-in-service"}


def test_a_run_warns_until_its_standards_amended_certificate_is_taken_over(lab):
    old, until = lab.approve(lab.submitted()), datetime.date(2099, 1, 1)
    details = example.STANDARDS["reference"][0]
    standard = save_standard(
        lab.technician, Standard(), Edit({**details, "kind": "pressure-standard", "serial_number": "AG-1"})
    )
    chain.take_over(lab.manager, standard, old, until)
    later = lab.run(changes={"standards.reference": [standard.pk]})
    assert codes_of(later) == set()

    new = lab.approve(lab.submit(services.start(lab.manager, old, "Wrong address.").run))
    assert codes_of(later) == {"standard-certificate-amended"}
    chain.take_over(lab.manager, standard, new, until)
    assert codes_of(later) == set()
