"""The bench's entries are taken once, and those that do not get into the run get into its history."""

import pytest

from calibrations.bench.views.history import corrections, run_entries
from labsys.demo import chamber
from tests.support.lab import fresh

HUMIDITY = "setup.conditions.humidity"


class Bench:
    def __init__(self, lab, run):
        self.lab, self.run, self.browser = lab, run, lab.browser(lab.technician)

    def post(self, path, body, *kind):
        return self.browser.post(f"/runs/{self.run.pk}/bench/{path}/", body, *kind, HTTP_ACCEPT="application/json")

    def type(self, key, value, seen):
        point = self.lab.point(self.run, "20").id
        reading = {"key": key, "point": point, "column": "indication_1", "value": value, "seen": seen}
        return self.post("readings", {"readings": [reading]}, "application/json")

    def note(self, key, value, over):
        return self.post("field", {"path": HUMIDITY, "key": key, HUMIDITY: value, "typed_over": f"{HUMIDITY}={over}"})

    def record(self, started=0, **texts):
        values = [{"key": key, "label": "M1 at 20", "text": text} for key, text in texts.items()]
        body = {"started": started or int(self.run.created_at.timestamp()), "values": values}
        return self.post("unsaved", body, "application/json")

    @property
    def reading(self):
        return self.lab.point(self.run, "20").values.get("indication_1", "")

    @property
    def humidity(self):
        return fresh(self.run).setup["conditions"]["humidity"]


@pytest.fixture
def desk(lab):
    desk = Bench(lab, lab.run(measured=False))
    desk.note("first", 50, "")
    return desk


def unsaved(entries):
    return [(each.who.username, each.changes[0].new) for each in entries if each.what == "Typed, but not saved"]


def test_a_late_repeat_of_a_reading_does_not_undo_its_correction(desk):
    for entry in (("a", "20.2", ""), ("b", "", "20.2"), ("a", "20.2", "")):
        assert desk.type(*entry).status_code == 200
    assert desk.reading == ""


def test_a_late_repeat_of_a_condition_does_not_undo_its_correction(desk):
    first = desk.humidity
    for entry in (("a", 41, first), ("b", first, 41), ("a", 41, first)):
        assert desk.note(*entry).json()["errors"] == []
    assert desk.humidity == first


def test_a_condition_typed_as_it_was_seen_is_asked_about_if_it_has_changed_since(desk):
    first = desk.humidity
    desk.note("a", 41, first)
    assert desk.note("b", first, first).json()["conflict"]
    assert desk.humidity == 41


def test_a_discarded_value_is_recorded_once_and_its_late_request_saves_nothing(desk):
    first = desk.humidity
    desk.type("a", "20.2", "")
    for _ in range(2):
        assert desk.record(a="20.2", b="20.4", c="4").json()["saved"] == ["a"]
    assert desk.type("b", "20.4", "20.2").status_code == 409
    assert desk.note("c", 4, first).json()["conflict"]
    assert (desk.reading, desk.humidity) == ("20.2", first)
    assert unsaved(run_entries(desk.run)) == [("technician", "20.4"), ("technician", "4")]


def test_a_value_that_missed_the_submission_is_shown_to_the_approver_and_in_the_audit_log(lab, untypeset):
    desk = Bench(lab, fresh(lab.submitted()))
    desk.record(a="20.81")
    assert unsaved(corrections(desk.run)) == [("technician", "20.81")]
    lab.approve(desk.run)
    desk.record(b="20.82")
    assert unsaved(run_entries(desk.run))[-1] == ("technician", "20.82")
    assert "20.82" in lab.api(lab.manager).get("/api/v1/audit-log/").content.decode()


def test_values_for_another_run_of_the_same_number_are_not_recorded(desk):
    assert desk.record(started=1, a="20.2").status_code == 404
    assert unsaved(run_entries(desk.run)) == []


def test_a_loggers_file_goes_to_the_stage_that_is_being_measured(lab):
    chamber.equip(lab)
    desk = Bench(lab, chamber.start_run(lab, "CC-1", ()))
    page = f"/runs/{desk.run.pk}/logs/"
    assert f'href="{page}"' in desk.browser.get(f"/runs/{desk.run.pk}/").text
    assert desk.browser.get(page).context["stage"] == "as-found"
    desk.post("adjusted", {"adjusted": "true"})
    assert desk.browser.get(page).context["stage"] == "as-left"
    assert desk.browser.get(f"{page}?stage=as-found").context["stage"] == "as-found"
