"""A plan as its page holds it: as typed, right or wrong, so that nothing is lost between requests."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import count, takewhile
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.logs import habits, imports, proposals
from calibrations.logs.channels import Recording, channels_of, recordings_of, stated_unit
from calibrations.logs.files import logged_kind
from calibrations.logs.plan import (
    HUMIDITY_UNIT,
    SCALES,
    UNITS,
    Assignment,
    Plan,
    Use,
    Window,
    seconds_of,
    unit_in_words,
)
from calibrations.logs.serializers import LocalTimeField, LoggerPlanSerializer
from calibrations.runs import logged
from calibrations.runs.snapshot import Snapshot
from labsys.core.api.conventions import checked
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Problem
from labsys.core.forms.fields import typed
from labsys.metrology.units import symbol
from labsys.tabular.logs.scales import scale_of

AT_PLACE = f"{Use.TEMPERATURE}:"


class PlanForm:
    """What was posted; for the rest, the plan in force; failing that, a proposal."""

    def __init__(self, snapshot: Snapshot, stage: str, posted: Mapping[str, Any]) -> None:
        self.snapshot, self.stage, self.posted = snapshot, stage, posted
        self.in_force = imports.plan_in_force(snapshot, stage)
        self.files = [self._file(each) for each in recordings_of(snapshot.run)]
        self.seen = posted.get("seen") or imports.mark(snapshot, stage)
        self.windows = [self._posted_window(n) for n in takewhile(lambda n: f"w{n}.point" in posted, count())]
        if not self.windows and self.in_force:
            self._show(self.in_force.windows, [])
        elif not self.windows and self.files and (not posted or posted.get("action", "take") != "take"):
            # Only into a page that is drawn anew, so that none is taken unseen. Its preview says what is wrong.
            with suppress(Invalid):
                self.propose()

    @property
    def channels(self) -> list[Document]:
        return [channel for file in self.files for channel in file["channels"]]

    @property
    def uses(self) -> dict[str, str]:
        places = logged_kind(self.snapshot.run).places(self.snapshot.subject)
        others = {value: str(label) for value, label in Use.choices if value != Use.TEMPERATURE}
        return {"": _("Choose…"), **{AT_PLACE + name: label for name, label in places.items()}, **others}

    @property
    def units(self) -> dict[str, str]:
        """A scaled unit is offered only where a file or an earlier answer names it."""
        named = {name for each in self.channels for name in (each["unit"], str(scale_of(each["facts"]["unit"])))}
        return {"": _("Choose…"), **{name: unit_in_words(name) for name in SCALES if name in UNITS or name in named}}

    def _file(self, recording: Recording) -> Document:
        file, plan = recording.file, self.in_force or Plan()
        # A file that is read anew may have other channels, so its version is part of its fields' names.
        key = f"f{file.pk}v{file.version}"
        clock = next((each for each in plan.files if each.file == file.pk), None)
        given = [each for each in plan.channels if each.file == file.pk] or habits.suggested(self.snapshot, recording)
        by_name = {each.channel: each for each in given}
        elsewhere = clock is None and file.pk in logged.files_in_use(self.snapshot.run)
        return {
            "key": key,
            "file": file,
            "contents": recording.contents,
            "start": recording.start,
            "end": recording.end,
            "take": f"{key}.take" in self.posted if f"{key}.offset" in self.posted else not elsewhere,
            "offset": self.posted.get(f"{key}.offset", typed(clock.offset_minutes if clock else 0)),
            "began": self.posted.get(f"{key}.began", ""),
            "remembered": clock is None and habits.remembered(self.snapshot, recording) is not None,
            "channels": [
                self._channel(f"{key}c{n}", facts, by_name[facts["name"]])
                for n, facts in enumerate(recording.contents["channels"])
            ],
        }

    def _channel(self, key: str, facts: Document, given: Assignment) -> Document:
        usual = {
            "use": AT_PLACE + given.place if given.place else given.use,
            "unit": given.unit,
            "reason": given.reason,
        }
        return {
            **{name: self.posted.get(f"{key}.{name}", value) for name, value in usual.items()},
            **{"key": key, "file": given.file, "channel": given.channel, "facts": facts},
            "own_unit": symbol(facts["unit"]) if facts["unit"] in UNITS else "",
            "stuck": facts["readings"] > 1 and facts["lowest"] == facts["highest"],
        }

    def _posted_window(self, n: int) -> Document:
        values = {
            name: self.posted.get(f"w{n}.{name}", "") for name in ("point", "temperature", "humidity", "start", "end")
        }
        reasons = [(each, self.posted.get(f"w{n}.{each['key']}", "")) for each in self.channels]
        return {**values, "take": f"w{n}.take" in self.posted, "reasons": reasons}

    def _window(self, window: Window, *, take: bool) -> Document:
        given = {(each.file, each.channel): each.reason for each in window.excluded}
        reasons = [(each, given.get((each["file"], each["channel"]), "")) for each in self.channels]
        return {**asdict(window), "point": window.point or "", "take": take, "reasons": reasons}

    def _show(self, taken: Sequence[Window], spare: Sequence[Window]) -> None:
        points = {each.point for each in taken}
        rest = [each for each in proposals.set_points(self.snapshot, self.stage) if each.point not in points]
        self.windows = [self._window(each, take=each in taken) for each in (*taken, *rest, *spare)]

    def propose(self) -> None:
        """Reasons for exclusions at the run's own set points are kept."""
        plan = Plan.of(self._checked([]))
        reasons = {str(each["point"]): each["reasons"] for each in self.windows if each["point"]}
        self._show(*proposals.propose(self.snapshot, self.stage, channels_of(self.snapshot.run, plan)))
        for each in self.windows:
            if kept := reasons.get(str(each["point"])):
                pairs = zip(kept, each["reasons"], strict=True)
                each["reasons"] = [(channel, own or proposed) for (channel, own), (_channel, proposed) in pairs]

    def set_clocks(self) -> None:
        """Works out what to add to each file's clock from when it really began, and proposes the windows anew."""
        if not (wrong := [each for each in self.files if each["began"]]):
            raise Invalid.at("files", _("Say when the file really began."))
        for each in wrong:
            try:
                began = seconds_of(LocalTimeField().to_internal_value(each["began"]))
            except ValidationError as error:
                raise Invalid.at("files", f"{each['file']}: {error.messages[0]}") from None
            each["offset"], each["began"] = typed(round((began - each["start"]) / 60)), ""
        self.propose()

    def add_window(self) -> None:
        self.windows.append(self._window(Window("", "", ""), take=True))

    def fill_places(self) -> None:
        """Gives each file's undecided temperatures its free places, both in their order."""
        for file in self.files:
            free = habits.free_places(self.snapshot, [each["use"].removeprefix(AT_PLACE) for each in file["channels"]])
            undecided = [c for c in file["channels"] if not c["use"] and stated_unit(c["facts"]) != HUMIDITY_UNIT]
            for channel, place in zip(undecided, free, strict=False):
                channel["use"] = AT_PLACE + place

    def plan(self) -> Plan:
        """Raises `Invalid`."""
        shown = {key.removesuffix(".offset") for key in self.posted if key.endswith(".offset")}
        if self.posted.get("action") == "take" and shown != {each["key"] for each in self.files}:
            raise Invalid.at("files", _("The run's files changed after you saw them. Look at them again."))
        return Plan.of(self._checked([each for each in self.windows if each["take"]]))

    def _checked(self, windows: Sequence[Document]) -> Document:
        files = [each for each in self.files if each["take"]]
        channels = [channel for file in files for channel in file["channels"]]
        data = {
            "files": [
                {"file": f["file"].pk, "offset_minutes": f["offset"], "version": f["file"].version} for f in files
            ],
            "channels": [
                {name: each[name] for name in ("file", "channel", "unit", "reason")}
                | dict(zip(("use", "place"), each["use"].split(":", 1), strict=False))
                for each in channels
            ],
            "windows": [
                {name: each[name] for name in ("temperature", "humidity", "start", "end")}
                | {"point": each["point"] or None, "excluded": _exclusions(each, channels)}
                for each in windows
            ],
        }
        try:
            return checked(LoggerPlanSerializer, data)
        except Invalid as invalid:
            names = {
                "files": [str(each["file"]) for each in files],
                "channels": [each["channel"] for each in channels],
                "windows": [_("Set point %(number)d") % {"number": self.windows.index(w) + 1} for w in windows],
            }
            raise Invalid(*(_named(problem, names) for problem in invalid.problems)) from None


def _exclusions(window: Document, channels: Sequence[Document]) -> list[Document]:
    given = [(each, reason) for each, reason in window["reasons"] if reason.strip() and each in channels]
    return [{"file": each["file"], "channel": each["channel"], "reason": reason} for each, reason in given]


def _named(problem: Problem, names: dict[str, list[str]]) -> Problem:
    part, index, field = [*problem.path.split("."), "", ""][:3]
    if not index.isdecimal():
        return problem
    fields = {"offset_minutes": _("clock"), "humidity": _("humidity"), "start": _("start"), "end": _("end")}
    where = ", ".join(filter(None, [names[part][int(index)], fields.get(field)]))
    return Problem(problem.path, f"{where}: {problem.message}")
