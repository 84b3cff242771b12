"""A run's standards and a procedure's people, which tables store."""

import pytest
from django.db.models import ProtectedError

from calibrations.bench import services as runs
from calibrations.procedures import services as procedures
from calibrations.runs.models.runs import Run
from labsys.core.errors import EditConflict
from labsys.core.models import Change
from labsys.core.records import Edit
from labsys.core.ui.history import state_in
from tests.support.lab import fresh


def test_a_change_of_standards_alone_is_a_version_with_history_a_tag_and_news(lab):
    run, api = lab.run(), lab.api(lab.technician)
    url, both = f"/api/v1/runs/{run.pk}/", {role: [each.pk] for role, each in lab.standards.items()}
    tag, news = api.get(url)["ETag"], Change.objects.filter(type="run.updated", record=run.pk)
    told, left = news.count(), {"reference": both["reference"]}
    for _again in range(2):
        shown = api.patch(url, {"standards": {"barometer": None}}, format="json").json()
        assert (shown["standards"], shown["version"], news.count()) == (left, run.version + 1, told + 1)
    assert api.patch(url, {"standards": both}, format="json", headers={"If-Match": tag}).status_code == 412
    assert list(run.standard_links.values_list("role", "standard")) == [("reference", *both["reference"])]
    assert [copy.standards for copy in run.history.all()[:2]] == [left, both]
    assert run.standards == both
    run.refresh_from_db()
    assert run.standards == left
    for page in (f"/runs/{run.pk}/history/", "/audit-log/?kind=run"):
        assert lab.browser(lab.manager).get(page).text.count(str(lab.standards["barometer"])) == 2


def test_two_editors_clash_only_over_the_same_role(lab):
    run = lab.run()
    seen = {f"standards.{role}": ids for role, ids in run.standards.items()}
    runs.update(lab.technician, run, Edit({"standards.barometer": []}, seen))
    runs.update(lab.technician, run, Edit({"standards.reference": []}, seen))
    assert fresh(run).standards == {}
    with pytest.raises(EditConflict):
        runs.update(lab.technician, run, Edit({"standards.barometer": seen["standards.reference"]}, seen))


def test_the_order_of_standards_is_kept_and_the_table_finds_their_runs(lab):
    first, second = lab.standards.values()
    run = lab.change(lab.run(), standards={"reference": [second.pk, first.pk]})
    assert fresh(run).standards == {"reference": [second.pk, first.pk]}
    assert list(Run.objects.filter(standard_links__standard=second)) == [run]
    with pytest.raises(ProtectedError) as refused:
        second.delete()
    assert second.run_links.get() in refused.value.protected_objects


def test_a_withdrawn_authorisation_leaves_the_table_and_stays_in_the_history(lab):
    before = fresh(lab.gauges).authorised
    assert lab.technician.authorisations.get().procedure == lab.gauges
    procedures.authorise(lab.manager, {(lab.gauges.pk, lab.technician.pk): False})
    assert not lab.technician.authorisations.exists()
    now, then = lab.gauges.history.all()[:2]
    assert (then.authorised, set(before) - set(now.authorised)) == (before, {lab.technician.pk})
    assert state_in(then).authorised == before
