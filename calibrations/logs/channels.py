"""The channels of a plan's files: on one clock, in °C and %RH, and each with its use."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from calibrations.logs import reading, storage
from calibrations.logs.files import files_of, logged_kind
from calibrations.logs.plan import HUMIDITY_UNIT, IN_PERCENT, MOISTURE, SCALES, UNITS, Assignment, Plan, Use, seconds_of
from calibrations.logs.storage import Floats
from calibrations.runs.models.logs import LoggerFile
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Problem, Refusal
from labsys.metrology.procedures.chamber.checks import DRIFT
from labsys.metrology.units import symbol
from labsys.tabular.logs.scales import Scale, scale_of

# In K. At room temperature, it is about the 1 %RH that counts as a change of humidity.
DEW_POINT_DRIFT = 0.3


@dataclass(frozen=True, eq=False)
class Recording:
    """A file that was read. Its times are seconds since 1970 on the run's clock."""

    file: LoggerFile
    contents: Document
    offset: float = 0

    @property
    def start(self) -> float:
        return seconds_of(self.contents["start"]) + self.offset

    @property
    def end(self) -> float:
        return self.start + self.contents["seconds"]

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Times, and a line for each channel."""
        first, last = round(start - self.start, 3), round(end - self.start, 3)
        table = storage.between(self.file.pk, len(self.contents["channels"]), first, last)
        return table[0] + self.start, table[1:]

    def on_its_clock(self, time: float) -> float:
        """As the logger showed it, after any change to or from summer time."""
        return time + [0, *(shift for at, shift in self.contents["clock_changes"] if self.start + at <= time)][-1]


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a logger's file. `path` is that of its assignment within the plan."""

    recording: Recording
    index: int
    given: Assignment
    path: str

    @property
    def facts(self) -> Document:
        return self.recording.contents["channels"][self.index]

    @property
    def scale(self) -> Scale:
        return SCALES.get(self.facts["unit"] if self.facts["unit"] in UNITS else self.given.unit, Scale(1, ""))

    @property
    def unit(self) -> str:
        return self.scale.unit

    @property
    def scale_in_doubt(self) -> bool:
        return bool(scale_of(self.facts["unit"])) and self.given.unit != evident_scale(self.facts)

    @property
    def drift(self) -> float:
        if self.unit == HUMIDITY_UNIT:
            return DRIFT["humidity"]
        return DEW_POINT_DRIFT if self.given.use in MOISTURE else DRIFT["temperature"]

    def converted(self, values: Floats) -> Floats:
        if self.scale.parts > 1:
            values = np.round(values / self.scale.parts, 9)
        if self.unit == "degF":
            return np.round((values - 32) / 1.8, 9)
        return np.round(values - 273.15, 9) if self.unit == "K" else values


def recordings_of(run: Run) -> list[Recording]:
    found = [(file, reading.outcome_of(file)["contents"]) for file in files_of(run)]
    return [Recording(file, contents) for file, contents in found if contents]


def stated_unit(facts: Document) -> str:
    """The unit that the file gives a channel, without any scale."""
    return scale.unit if (scale := scale_of(facts["unit"])) else facts["unit"]


def evident_scale(facts: Document) -> str:
    """Over whole numbers, “0.1 °C” is their unit. Over others it may be the logger's resolution."""
    name = str(scale_of(facts["unit"]))
    return name if name in SCALES and facts.get("whole") else ""


def needs_no_reason(facts: Document) -> bool:
    """A channel without readings, or one of something else, such as the battery's voltage."""
    return not facts["readings"] or stated_unit(facts) not in ("", "%", *UNITS)


def channels_of(run: Run, plan: Plan) -> list[Channel]:
    """Every channel of the plan's files, whether or not the plan mentions it."""
    known = {each.file.pk: each for each in recordings_of(run)}
    given = {(each.file, each.channel): (each, f"channels.{n}") for n, each in enumerate(plan.channels)}
    if len(given) < len(plan.channels):
        raise Invalid.at("channels", _("A channel is listed twice."))
    channels = []
    for n, clock in enumerate(plan.files):
        if (found := known.pop(clock.file, None)) is None:
            raise Invalid.at(f"files.{n}.file", _("The run has no such file that was read, or it is listed twice."))
        if clock.version not in (None, found.file.version):
            raise Refusal("changed-meanwhile", _("%(file)s was read anew after you saw it.") % {"file": found.file})
        recording = Recording(found.file, found.contents, 60 * clock.offset_minutes)
        for index, facts in enumerate(found.contents["channels"]):
            key = (clock.file, facts["name"])
            channels.append(Channel(recording, index, *given.pop(key, (Assignment(*key), "channels"))))
    for stray, path in given.values():
        raise Invalid.at(path, _("The listed files have no channel “%(name)s”.") % {"name": stray.channel})
    return channels


def problems_of(snapshot: Snapshot, channels: Sequence[Channel]) -> Iterator[Problem]:
    if undecided := [each for each in channels if not each.given.use]:
        names = ", ".join(each.given.channel for each in undecided)
        yield Problem("channels", _("Say what these channels measured: %(names)s.") % {"names": names})
    places = logged_kind(snapshot.run).places(snapshot.subject)
    used = [each for each in channels if each.given.use not in ("", Use.UNUSED) and not each.given.reason]
    counts = Counter((each.given.file, each.given.label) for each in used)
    for channel in channels:
        given, stated = channel.given, stated_unit(channel.facts)
        facts = {"name": given.channel, "unit": channel.unit and symbol(channel.unit), "places": ", ".join(places)}
        if given.use == Use.UNUSED and not given.reason and not needs_no_reason(channel.facts):
            yield Problem(f"{channel.path}.reason", _("Say why “%(name)s” is not used.") % facts)
        elif given.use == Use.TEMPERATURE and given.place not in places:
            yield Problem(f"{channel.path}.place", _("“%(name)s” needs one of these places: %(places)s.") % facts)
        elif channel not in used:
            continue
        elif not channel.unit:
            yield Problem(f"{channel.path}.unit", _("The file gives no known unit for “%(name)s”. Choose it.") % facts)
        elif given.unit not in ("", str(channel.scale)) or (stated in UNITS and stated != channel.unit):
            message = _("The file says that “%(name)s” is in %(unit)s.")
            yield Problem(f"{channel.path}.unit", message % {**facts, "unit": symbol(channel.facts["unit"])})
        elif (channel.unit == HUMIDITY_UNIT) != (given.use in IN_PERCENT):
            yield Problem(f"{channel.path}.use", _("“%(name)s” is in %(unit)s, which does not fit its use.") % facts)
        elif counts[given.file, given.label] > 1:
            message = _("“%(name)s” is not the file's only channel for: %(use)s.")
            yield Problem(f"{channel.path}.use", message % {**facts, "use": given.label})
    if len({each.given.use for each in used} & set(MOISTURE)) > 1:
        yield Problem("channels", _("Use only one of relative humidity, dew point, frost point and wet bulb."))
