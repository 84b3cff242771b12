"""A logger's file into a chamber's run, as an integration and as the page's form do it."""

import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.bench.views.history import corrections, run_entries
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.approval import services as approval
from instruments.standards.models import StandardCalibration
from labsys.core.records import Edit
from labsys.demo import chamber, logs
from tests.support.lab import fresh, work

DAY = datetime.date(2025, 6, 17)
EXPORT = logs.export(DAY)


def table(heading, cells, rows=90, seconds=60, start="2025-06-17 08:00", form="%Y-%m-%d %H:%M:%S"):
    first = datetime.datetime.fromisoformat(start)
    lines = [f"{first + datetime.timedelta(seconds=n * seconds):{form}};{cells(n)}" for n in range(rows)]
    return "\n".join([f"Time;{heading}", *lines]).encode()


class Job:
    def __init__(self, lab, set_points=(), serial="CC-1", day=DAY):
        self.lab, self.api = lab, lab.api(lab.technician)
        self.run = chamber.start_run(lab, serial, set_points, {"received_on": day, "calibrated_on": day})
        self.url = f"/api/v1/runs/{self.run.pk}/logs/"

    def upload(self, content, name="log.csv"):
        body = {"run": self.run.pk, "file": SimpleUploadedFile(name, content)}
        answer = self.api.post("/api/v1/logger-files/", body, format="multipart")
        assert (answer.status_code, answer.json()["outcome"]["status"]) == (202, "pending")
        work()
        return self.api.get(answer["Location"]).json()

    def plan(self):
        plan = self.api.post(self.url + "propose/", {}).json()
        for each in plan["channels"]:
            if each["channel"].startswith("CH") and not each["use"]:
                each.update(use="temperature", place=each["channel"].replace("CH", "P"))
        return plan

    def take(self, plan, status=200):
        answer = self.api.post(self.url, plan)
        assert answer.status_code == status, answer.json()
        return answer.json()

    def flags(self, plan):
        return [[each["code"] for each in cut["flags"]] for cut in self.api.post(self.url + "preview/", plan).json()]

    @property
    def logged(self):
        return [row.logged for row in Snapshot(fresh(self.run)).rows["as-found"]]


@pytest.fixture
def job(lab):
    chamber.equip(lab)
    StandardCalibration.objects.update(calibrated_on=datetime.date(2025, 1, 1))
    return Job(lab)


def test_a_file_gives_its_set_points_exactly_its_readings_and_is_kept(job):
    file = job.upload(EXPORT)
    plan = job.plan()
    assert [(each["temperature"], each["humidity"]) for each in plan["windows"]] == [
        (str(t), str(rh)) for t, rh in logs.PROGRAMME
    ]
    assert job.flags(plan) == [[], [], []]
    late = {**plan["windows"][0], "end": "2025-06-17T10:02:00"}
    assert "not-steady" in job.flags({**plan, "windows": [late]})[0]
    assert job.logged == []

    job.take(plan)

    for window, logged in zip(plan["windows"], job.logged, strict=True):
        rows = [line.split(";") for line in EXPORT.decode().splitlines()[2:]]
        rows = [row for row in rows if window["start"] <= row[0].replace(" ", "T") <= window["end"]]
        assert logged["temperature"]["P4"]["values"] == [float(row[4].replace(",", ".")) for row in rows]
        assert logged["humidity"]["times"] == [60 * n for n in range(len(rows))]
        assert logged["settled_seconds"] >= 1800
        assert logged["files"] == [{"name": "log.csv", "sha256": file["sha256"]}]
    assert job.api.get(file["original"]).content == EXPORT
    assert job.api.post(f"/api/v1/logger-files/{file['id']}/remove/", {}).json()["code"] == "file-in-use"
    point = Snapshot(job.run).rows["as-found"][0].id
    assert job.api.post(f"/api/v1/runs/{job.run.pk}/points/{point}/remove/", {}).json()["code"] == "point-has-log"


def test_the_same_logger_is_remembered_and_planned_set_points_keep_their_windows(job):
    job.upload(EXPORT)
    job.take(job.plan())
    again, other = Job(job.lab, [[40, 75], [10]], "CC-2"), Job(job.lab, serial="CC-3")
    again.upload(EXPORT)
    other.upload(logs.export(DAY, "TL-99"))
    assert other.api.post(other.url + "propose/", {}).json()["channels"][2]["use"] == ""
    plan = again.api.post(again.url + "propose/", {}).json()
    assert plan["channels"][2]["place"] == "P3"
    assert again.flags(plan) == [[], ["humidity-not-set"]]
    again.take(plan)
    runs.update(job.lab.technician, again.run, Edit({"setup.details.set_points": [[5]]}))
    assert [("humidity" in each, each["start"][11:13]) for each in again.logged] == [(True, "13"), (False, "09")]


def test_an_ambiguous_file_is_asked_about_and_an_unreadable_value_has_its_row(job):
    content = table("CH1 [°C]", lambda n: "2x.1" if n == 70 else "20.1", start="2025-03-04", form="%d/%m/%Y %H:%M")
    file = job.upload(content)
    question = file["outcome"]["question"]
    assert (question["option"], {each["value"] for each in question["choices"]}) == ("date_order", {"dmy", "mdy"})
    url = f"/api/v1/logger-files/{file['id']}/"
    assert job.api.post(url + "read/", {"answers": {"date_order": "dmy"}, "version": 1}).status_code == 202
    assert job.api.post(url + "read/", {"answers": {"date_order": "mdy"}, "version": 1}).status_code == 409
    work()
    contents = job.api.get(url).json()["outcome"]["contents"]
    assert contents["start"] == "2025-03-04T00:00:00"
    assert any("Row 72" in note and "2x.1" in note for note in contents["notes"])
    assert job.flags(job.plan()) == [["stuck", "readings-missing", "other-day"]]
    assert job.upload(b"just words", "note.txt")["outcome"]["status"] == "failed"


def test_units_are_converted_or_asked_for_and_a_second_clock_is_shifted(job):
    job.upload(table("CH1 [°F];CH2 [K];CH3", lambda n: "104.18;313.35;40.3"))
    job.upload(table("Actual [°C]", lambda n: f"{n}.0", start="2025-06-17 07:00"), "chamber.csv")
    plan = job.plan()
    plan["files"][1]["offset_minutes"] = 60
    plan["channels"][3]["use"] = "display_temperature"
    plan["windows"] = [{"temperature": 40, "start": "2025-06-17T08:40", "end": "2025-06-17T08:42"}]
    assert job.take(plan, 400)["errors"][0]["path"] == "channels.2.unit"
    plan["channels"][2]["unit"] = "degC"
    job.take(plan)
    (logged,) = job.logged
    assert [each["values"][0] for each in logged["temperature"].values()] == [40.1, 40.2, 40.3]
    assert logged["indication"] == {"temperature": {"values": [40, 41, 42], "times": [0, 60, 120]}}


def test_tenths_are_converted_and_any_other_answer_is_flagged(job):
    job.upload(table("CH1 (0.1 °C);Damp (% x10)", lambda n: f"{401 + n % 2};{753 + n % 2}"))
    plan = job.plan()
    assert [(each["use"], each["unit"]) for each in plan["channels"]] == [
        ("temperature", "0.1 degC"),
        ("humidity", "0.1 %RH"),
    ]
    assert ([each["temperature"] for each in plan["windows"]], job.flags(plan)) == (["40"], [[]])
    page = job.lab.browser(job.lab.technician).get(f"/runs/{job.run.pk}/logs/").text
    assert '<option value="0.1 degC" selected>0.1 °C<' in page
    plan = job.take(plan)
    (logged,) = job.logged
    assert {*logged["temperature"]["P1"]["values"], *logged["humidity"]["values"]} == {40.1, 40.2, 75.3, 75.4}
    plan["channels"][0]["unit"], plan["windows"][0]["temperature"] = "degC", 400
    assert "scale-in-doubt" in job.flags(plan)[0]
    plan["channels"][0]["unit"] = "0.1 degF"
    assert job.take(plan, 400)["errors"][0]["path"] == "channels.0.unit"


def test_tenths_that_may_be_a_resolution_and_a_type_k_are_asked_for(job):
    job.upload(table("CH1 (0.1 °C);CH2 (K)", lambda n: f"40.{n % 2};40.{n % 2}"))
    plan = job.plan()
    assert [each["path"] for each in job.take(plan, 400)["errors"]] == ["channels.0.unit", "channels.1.unit"]
    for each in plan["channels"]:
        each["unit"] = "degC"
    assert job.flags(plan) == [["scale-in-doubt"]]


def test_each_set_point_may_have_its_own_file(job):
    for hour, level in ((8, 20), (12, 40)):
        job.upload(table("CH1 [°C]", lambda n, level=level: f"{level}.0{n % 3}", start=f"2025-06-17 {hour:02}:00"))
    job.take(job.plan())
    assert [round(each["temperature"]["P1"]["values"][0]) for each in job.logged] == [20, 40]


def test_no_channel_is_dropped_without_a_reason_and_the_reason_reaches_the_approver(job):
    heading = "CH9 [°C];CH2 [°C];CH3 [°C];CH4 [°C];Room [°C];Battery [V]"
    job.upload(table(heading, lambda n: f"40.0{n % 3};40.1{n % 3};3.{n % 3};{'40.2' if n < 9 else ''};22.5;3.6"))
    plan = job.plan()
    plan["windows"] = [{"temperature": 40, "start": "2025-06-17T08:40", "end": "2025-06-17T09:20"}]
    assert "Room" in job.take(plan, 400)["detail"]
    plan["channels"][4]["use"] = "unused"
    assert job.take(plan, 400)["errors"][0]["path"] == "channels.4.reason"
    plan["channels"][4]["reason"] = "It lay outside"
    assert "“CH4” has no reading" in job.take(plan, 400)["detail"]
    plan["windows"][0]["excluded"] = [{"file": plan["files"][0]["file"], "channel": "CH4", "reason": "Wire cut"}]
    assert job.flags(plan) == [["sensor-outlier"]]
    job.take(plan)
    assert job.logged[0]["excluded"] == [
        {"channel": "CH4", "place": "P4", "reason": "Wire cut"},
        {"channel": "Room", "place": None, "reason": "It lay outside"},
    ]
    job.lab.measure(job.run, chamber.typed(31))
    work()
    found = job.api.get(f"/api/v1/runs/{job.run.pk}/results/").json()["findings"]
    job.lab.submit(job.run, {each["code"]: "Seen" for each in found})
    page = job.lab.browser(job.lab.manager).get(reverse("review", args=[job.run.pk])).text
    assert [each for each in ("Wire cut", "It lay outside", "Battery", "/files/") if each not in page] == []


def test_an_import_follows_the_rules_of_the_run(job):
    lab = job.lab
    job.upload(EXPORT)
    stale = job.plan()
    job.api = lab.api(lab.manager)
    plan = job.take(stale)
    assert job.take(stale, 409)["code"] == "changed-meanwhile"
    assert job.take(plan)["seen"] == plan["seen"]
    lab.measure(job.run, chamber.typed(31))
    assert lab.manager in Snapshot(job.run).measurers
    before = Snapshot(fresh(job.run)).digest
    run = lab.submit(job.run)
    assert approval.obstacle(lab.manager, run).code == "four-eyes"
    plan["windows"][0]["start"] = "2025-06-17T09:15:00"
    assert job.take(plan, 409)["code"] == "run-submitted"
    submission.send_back(lab.manager, run, "Widen the window.")
    assert job.take(plan, 400)["errors"][0]["path"] == "reason"
    job.take({**plan, "reason": "As asked"})
    assert Snapshot(fresh(run)).digest != before
    (correction,) = corrections(Run.objects.get(pk=run.pk))
    assert (correction.reason, correction.changes[0].new[:19]) == ("As asked", "2025-06-17 09:15:00")
    assert "Logger's file" in [entry.what for entry in run_entries(fresh(run))]
    job.take({"windows": [], "reason": "Wrong file"})
    assert job.logged == [{}, {}, {}]


def test_a_long_window_is_refused_and_the_plot_keeps_a_spike(job):
    file = job.upload(table("CH1 [°C]", lambda n: "99.5" if n == 12_345 else "20.5", rows=20_100, seconds=1))
    plan = job.plan()
    plan["windows"] = [{"temperature": 20, "start": "2025-06-17T08:00:00", "end": "2025-06-17T13:33:20"}]
    assert "over 20,000 readings" in job.take(plan, 400)["detail"]
    plan["windows"][0]["end"] = "2025-06-17T13:33:19"
    job.take(plan)
    assert len(job.logged[0]["temperature"]["P1"]["values"]) == 20_000
    plot = job.lab.browser(job.lab.technician).get(f"/runs/{job.run.pk}/logs/{file['id']}/plot/").json()
    assert (len(plot["times"]), max(plot["highest"][0])) == (800, 99.5)


def test_a_window_after_the_clocks_changed_has_the_loggers_own_time(job):
    lines = table("CH1 [°C]", lambda n: f"20.0{n % 3}", rows=240, start="2025-03-30 00:30").split(b"\n")
    job.upload(b"\n".join(line for line in lines if b" 02:" not in line))
    plan = job.plan()
    plan["windows"] = [{"temperature": 20, "start": "2025-03-30T02:30", "end": "2025-03-30T03:10"}]
    job.take(plan)
    assert (job.logged[0]["start"], job.logged[0]["end"]) == ("2025-03-30T03:30:00", "2025-03-30T04:10:00")


def test_the_page_keeps_what_was_typed_when_it_refuses(job):
    key = "f{id}v1".format(**job.upload(EXPORT))
    posted = {f"{key}.take": "on", f"{key}.offset": "soon", f"{key}c0.reason": "Loose plug", "seen": "old"}
    page = job.lab.browser(job.lab.technician).post(f"/runs/{job.run.pk}/logs/", {**posted, "action": "take"})
    assert page.status_code == 400
    assert [each for each in ("log.csv, clock: “soon” is not a number", "Loose plug") if each not in page.text] == []
