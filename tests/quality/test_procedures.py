import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibrations.procedures import distribution
from calibrations.procedures import services as procedures
from calibrations.procedures.models import Distribution
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from tests.support.lab import fresh


def next_draft(lab):
    draft = procedures.draft_revision(lab.manager, lab.gauges)
    return procedures.save_revision(lab.manager, draft, Edit({"changes": "Longer dwell."}))


def test_a_document_is_attached_to_a_draft_and_frozen_by_approval(lab):
    draft, api, page = next_draft(lab), lab.api(lab.manager), lab.browser(lab.manager)
    url = f"/api/v1/procedure-revisions/{draft.pk}/document/"
    assert api.get(url).status_code == 404
    assert api.post(url, {"file": SimpleUploadedFile("a.pdf", b"first")}, format="multipart").status_code == 204
    page.post(f"/procedures/revisions/{draft.pk}/document/", {"document": SimpleUploadedFile("b.pdf", b"second")})
    procedures.approve_revision(lab.manager, fresh(draft))
    late = api.post(url, {"file": SimpleUploadedFile("c.pdf", b"third")}, format="multipart")
    assert (late.json()["code"], api.get(url).content) == ("revision-approved", b"second")
    assert "<del>a.pdf</del> → <ins>b.pdf</ins>" in page.get(f"/procedures/{lab.gauges.pk}/history/").text
    assert next_draft(lab).document is None


def test_approval_distributes_a_revision_and_only_its_recipient_acknowledges_it(lab):
    [old] = distribution.awaited(lab.technician)
    revision = procedures.approve_revision(lab.manager, next_draft(lab))
    assert {copy.recipient for copy in revision.distributions.all()} == {lab.technician, lab.manager}
    [copy] = distribution.awaited(lab.technician)
    with pytest.raises(Refusal, match="not in force"):
        distribution.acknowledge(lab.technician, old)
    with pytest.raises(Forbidden):
        distribution.acknowledge(lab.manager, copy)
    page = lab.browser(lab.technician)
    assert "Longer dwell." in page.get("/").text
    home = page.post(f"/procedures/distributions/{copy.pk}/acknowledge/", follow=True)
    assert "Longer dwell." not in home.text
    first = fresh(copy).acknowledged_at
    lab.api(lab.technician).post(f"/api/v1/procedure-distributions/{copy.pk}/acknowledge/")
    assert first is not None
    assert fresh(copy).acknowledged_at == first
    read = lab.api(lab.erp).get("/api/v1/procedure-distributions/?acknowledged=true").json()["results"]
    approvers = Distribution.objects.filter(recipient=lab.manager)
    assert {each["id"] for each in read} == {copy.pk, *(own.pk for own in approvers)}


def test_a_manager_distributes_to_other_staff_once_and_never_to_a_customer(lab):
    revision, api, url = lab.gauges.in_force, lab.api(lab.manager), "/api/v1/procedure-distributions/"
    lab.browser(lab.manager).post(f"/procedures/revisions/{revision.pk}/distribute/", {"recipient": [lab.admin.pk]})
    copy = Distribution.objects.get(recipient=lab.admin)
    assert api.post(url, {"revision": revision.pk, "recipient": lab.admin.pk}).json()["id"] == copy.pk
    customer = User.objects.get(username="customer")
    assert api.post(url, {"revision": revision.pk, "recipient": customer.pk}).status_code == 400
    with pytest.raises(Invalid, match="customer"):
        procedures.authorise(lab.manager, {(lab.gauges.pk, customer.pk): True})


def test_the_table_of_authorisations_changes_only_the_ticks_that_were_moved(lab):
    novice, page = lab.person("novice", "technician"), lab.browser(lab.manager)
    seen = [f"{lab.gauges.pk}-{pk}" for pk in lab.gauges.authorised]
    procedures.authorise(lab.manager, {(lab.gauges.pk, lab.erp.pk): False})
    granted = [*seen[1:], f"{lab.gauges.pk}-{novice.pk}"]
    page.post("/authorisations/save/", {"seen": seen, "granted": granted, "reason": "Training record 7"})
    assert fresh(lab.gauges).authorised == [lab.manager.pk, novice.pk]
    assert distribution.awaited(novice).count() == 1
    history = page.get("/authorisations/history/").context["entries"][0]
    assert (history.who, history.reason) == (lab.manager, "Training record 7")
    assert [(c.label, c.new) for c in history.changes] == [
        ("Demo Technician", "withdrawn"),
        ("Demo novice", "authorised"),
    ]
