"""Cuts each set point's series out of the files, and says what is doubtful about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibrations.logs import steadiness, storage
from calibrations.logs.channels import Channel, Recording, needs_no_reason
from calibrations.logs.plan import (
    DISPLAYS,
    IN_PERCENT,
    MOISTURE,
    Exclusion,
    Use,
    Window,
    seconds_of,
    time_of,
    unit_in_words,
)
from calibrations.logs.storage import Floats
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Problem
from labsys.core.wording import significant
from labsys.metrology.procedures.chamber.checks import LEAST_READINGS, LEAST_SECONDS
from labsys.metrology.procedures.chamber.plausibility import level_off_set_point, outliers
from labsys.tabular.numbers import parse_number, to_json

MAX_READINGS = 20_000
LOOK_BACK_SECONDS = 6 * 3600
PLAUSIBLE = {"°C": (-200, 1800), "%RH": (0, 105)}
# Readings that stop for this many of the usual intervals have a gap.
GAP_INTERVALS = 3
NO_READING = gettext_noop("No reading in this window")


@dataclass(frozen=True)
class Series:
    """A channel within a window, without what is missing. `times` count from the window's start."""

    channel: Channel
    times: Floats
    values: Floats
    missing: int

    @property
    def unit(self) -> str:
        return "%RH" if self.channel.given.use in IN_PERCENT else "°C"

    def summary(self) -> Document:
        given = self.channel.given
        figures = {"mean": self.values.mean(), "lowest": self.values.min(), "highest": self.values.max()}
        return {
            **{name: getattr(given, name) for name in ("file", "channel", "use", "place", "label")},
            **{name: float(value) for name, value in figures.items()},
            **{"unit": self.unit, "readings": len(self.values), "missing": self.missing},
        }

    def as_logged(self) -> Document:
        times = [int(each) if each.is_integer() else each for each in self.times.tolist()]
        return {"values": self.values.tolist(), "times": times}


@dataclass
class Cut:
    window: Window
    series: list[Series] = field(default_factory=list)
    excluded: list[Document] = field(default_factory=list)
    settled_seconds: float | None = None
    flags: list[Document] = field(default_factory=list)

    def flag(self, code: str, message: str) -> None:
        self.flags.append({"code": code, "message": message})

    def of_use(self, *uses: str) -> list[Series]:
        return [each for each in self.series if each.channel.given.use in uses]

    def times(self) -> Document:
        """The window's `start` and `end` on the clock of the first place's logger."""
        clock = self.of_use(Use.TEMPERATURE)[0].channel.recording
        return {end: time_of(clock.on_its_clock(seconds_of(getattr(self.window, end)))) for end in ("start", "end")}

    def logged(self) -> Document:
        """Returns the window's series as a grid row holds them."""
        places = {each.channel.given.place: each for each in self.of_use(Use.TEMPERATURE)}
        moisture = self.of_use(*MOISTURE)
        originals = dict.fromkeys(each.channel.recording.file.original for each in self.series)
        named = places | ({"humidity": moisture[0]} if moisture else {})
        return {
            **self.times(),
            "temperature": {place: each.as_logged() for place, each in places.items()},
            **{str(each.channel.given.use): each.as_logged() for each in moisture},
            "indication": {DISPLAYS[each.channel.given.use]: each.as_logged() for each in self.of_use(*DISPLAYS)},
            "channels": {name: each.channel.given.channel for name, each in named.items()},
            "excluded": self.excluded,
            "settled_seconds": self.settled_seconds,
            "files": [{"name": each.name[-200:], "sha256": each.sha256} for each in originals],
        }


def cut_out(window: Window, channels: Sequence[Channel], path: str) -> Cut:
    """Raises `Invalid` if the window cannot be taken as it is."""
    start, end, cut = seconds_of(window.start), seconds_of(window.end), Cut(window)

    def refuse(part: str, message: str) -> Invalid:
        return Invalid(Problem(f"{path}.{part}", f"{window.title}: {message}"))

    if end <= start:
        raise refuse("end", _("The window must end after it starts."))
    if strays := {(e.file, e.channel) for e in window.excluded} - {(c.given.file, c.given.channel) for c in channels}:
        raise refuse("excluded", _("The listed files have no channel “%(name)s”.") % {"name": min(strays)[1]})
    tables: dict[Recording, tuple[Floats, Floats]] = {}
    for recording in dict.fromkeys(each.recording for each in channels):
        if recording.start <= end and recording.end >= start:
            if _too_many(recording, start, end):
                message = _("The window holds over 20,000 readings a channel, which is the limit. Shorten it.")
                raise refuse("end", message)
            tables[recording] = recording.between(start - LOOK_BACK_SECONDS, end)
    wanted = list(_wanted(cut, channels, tables))
    for channel in wanted:
        if channel.recording in tables and len((found := _series(channel, *tables[channel.recording], start)).values):
            cut.series.append(found)
    if not cut.of_use(Use.TEMPERATURE):
        raise refuse("start", _("No place has a reading in this window."))
    for label, channel in {each.given.label: each for each in wanted}.items():
        givers = [each.channel for each in cut.series if each.channel.given.label == label]
        facts = {"use": label, "name": channel.given.channel}
        if len(givers) > 1:
            raise refuse("start", _("Several files give readings for: %(use)s. Exclude all but one.") % facts)
        if not givers and channel.given.use in DISPLAYS:
            cut.flag("display-missing", _("“%(name)s” has no reading here. Check its clock, or type it.") % facts)
        elif not givers:
            raise refuse("excluded", _("“%(name)s” has no reading in this window. Exclude it, and say why.") % facts)
    # A place that another channel stands in for is not excluded: the engine would drop its series.
    measured = {each.channel.given.place for each in cut.of_use(Use.TEMPERATURE)}
    cut.excluded = [{**each, "place": None} if each["place"] in measured else each for each in cut.excluded]
    _judge_steadiness(cut, tables, start, end)
    _flag_window(cut)
    _flag_channels(cut, end - start)
    return cut


def fitted(window: Window, channels: Sequence[Channel]) -> Window | None:
    """Makes a window one that `cut_out` takes: short enough, and without the channels that have no reading in it.

    None if no place has a reading. Channels whose use is still open are not considered.
    """
    start, end = seconds_of(window.start), seconds_of(window.end)
    channels = [each for each in channels if each.given.use]
    recordings = list(dict.fromkeys(each.recording for each in channels))
    while any(_too_many(each, start, end) for each in recordings):
        if (start := start + ceil((end - start) / 10)) >= end:
            return None
    tables = {each: each.between(start, end) for each in recordings if each.start <= end and each.end >= start}
    wanted = [each for each in _wanted(Cut(window), channels, tables) if each.given.use != Use.UNUSED]
    read = [each for each in wanted if _has_reading(each, tables, window)]
    if Use.TEMPERATURE in {each.given.use for each in channels} - {each.given.use for each in read}:
        return None
    served = {each.given.label for each in read}
    silent = [each.given for each in wanted if each.given.label not in served and each.given.use not in DISPLAYS]
    excluded = [Exclusion(each.file, each.channel, _(NO_READING)) for each in silent]
    return replace(window, start=time_of(start), excluded=excluded)


def _too_many(recording: Recording, start: float, end: float) -> bool:
    at_most = storage.count_between(recording.file.pk, start - recording.start, end - recording.start)
    if at_most > MAX_READINGS + 2 * storage.BLOCK_ROWS:
        return True
    return at_most > MAX_READINGS and len(recording.between(start, end)[0]) > MAX_READINGS


def _wanted(
    cut: Cut, channels: Sequence[Channel], present: dict[Recording, tuple[Floats, Floats]]
) -> Iterator[Channel]:
    """Notes each channel that is left out. Where each set point has its own file, the others' do not count."""
    reasons = {(each.file, each.channel): each.reason for each in cut.window.excluded}
    covered = {each.given.label for each in channels if each.recording in present}
    for channel in channels:
        given = channel.given
        reason = given.reason or reasons.get((given.file, given.channel))
        if reason in (NO_READING, _(NO_READING)) and _has_reading(channel, present, cut.window):
            reason = None  # It was proposed for a window that has since been moved.
        if channel.recording not in present and given.label in covered:
            continue
        if given.use in (*MOISTURE, Use.DISPLAY_HUMIDITY) and not cut.window.humidity:
            message = _("“%(name)s” is not taken, because no humidity is set.")
            cut.flag("humidity-not-set", message % {"name": given.channel})
        elif given.use == Use.UNUSED and (needs_no_reason(channel.facts) or channel.recording not in present):
            continue
        elif reason:
            cut.excluded.append({"channel": given.channel, "place": given.place or None, "reason": reason})
        else:
            yield channel


def _has_reading(channel: Channel, tables: dict[Recording, tuple[Floats, Floats]], window: Window) -> bool:
    table = tables.get(channel.recording)
    return table is not None and len(_series(channel, *table, seconds_of(window.start)).values) > 0


def _series(channel: Channel, times: Floats, lines: Floats, start: float) -> Series:
    since = np.round(times - start, 3)
    since, values = since[since >= 0], channel.converted(lines[channel.index][since >= 0])
    kept = ~np.isnan(values)
    return Series(channel, since[kept], values[kept], int((~kept).sum()))


def _judge_steadiness(cut: Cut, tables: dict[Recording, tuple[Floats, Floats]], start: float, end: float) -> None:
    channels = [each.channel for each in cut.of_use(Use.TEMPERATURE) + cut.of_use(*MOISTURE)]
    step = 60 * max(1, round(max(each.recording.contents["interval_seconds"] for each in channels) / 60))
    before, length = LOOK_BACK_SECONDS // step, min(ceil((end - start) / step), MAX_READINGS)
    signals = []
    for each in channels:
        times, lines = tables[each.recording]
        grid = steadiness.on_grid(
            times, each.converted(lines[each.index]), start - before * step, step, before + length
        )
        signals.append(steadiness.Signal(grid, each.drift))
    cut.settled_seconds = steadiness.settled_seconds(signals, before, length, step)
    air = steadiness.typical([each.values[before:] for each in signals[: len(cut.of_use(Use.TEMPERATURE))]])
    air = air[~np.isnan(air)]
    if len(air) > 3 and not steadiness.steady_starts(steadiness.Signal(air, signals[0].drift), len(air))[0]:
        cut.flag("not-steady", _("The temperature is not steady within the window."))


def _flag_window(cut: Cut) -> None:
    if cut.settled_seconds is None:
        cut.flag("not-settled", _("The file begins too late to show 30 min of steadiness before the window."))
    elif cut.settled_seconds < LEAST_SECONDS:
        message = _("Not settled: the chamber was steady for only %(minutes)d min before the window.")
        cut.flag("not-settled", message % {"minutes": cut.settled_seconds // 60})
    measured = cut.of_use(Use.TEMPERATURE, *MOISTURE)
    if any(len(each.values) < LEAST_READINGS or np.ptp(each.times) < LEAST_SECONDS for each in measured):
        cut.flag("too-few-readings", _("Methods A and B ask for 30 readings over 30 min, and this window has less."))
    means = [float(each.values.mean()) for each in cut.of_use(Use.TEMPERATURE)]
    if (level := level_off_set_point(means, to_json(parse_number(cut.window.temperature)))) is not None:
        message = _("The sensors read about %(level)s °C, far from the set point. Check it, the window and the units.")
        cut.flag("far-from-set-point", message % {"level": significant(level)})


def _flag_channels(cut: Cut, seconds: float) -> None:
    far = outliers({each.channel.given.place: float(each.values.mean()) for each in cut.of_use(Use.TEMPERATURE)})
    for each in cut.series:
        channel, (low, high) = each.channel, PLAUSIBLE[each.unit]
        distance = far.get(channel.given.place, 0.0)
        pause = float(np.diff([0, *each.times, seconds]).max())
        facts = {"name": channel.given.channel, "count": each.missing, "distance": significant(distance)}
        if each.values.min() < low or each.values.max() > high:
            cut.flag("implausible", _("“%(name)s” has values that no chamber gives.") % facts)
        elif distance:
            cut.flag("sensor-outlier", _("“%(name)s” is %(distance)s K from the others. It may be broken.") % facts)
        elif channel.given.use not in DISPLAYS and channel.facts["lowest"] == channel.facts["highest"]:
            cut.flag("stuck", _("“%(name)s” reads the same throughout the file. It may be broken.") % facts)
        if channel.scale_in_doubt:
            message = _("“%(name)s” is headed %(stated)s, and is read as %(unit)s. Check the size of its figures.")
            units = {"stated": channel.facts["unit"], "unit": unit_in_words(channel.given.unit)}
            cut.flag("scale-in-doubt", message % {**facts, **units})
        if each.missing:
            cut.flag("readings-missing", _("Readings missing from “%(name)s”, and left out: %(count)d.") % facts)
        elif pause > max(60, GAP_INTERVALS * channel.recording.contents["interval_seconds"]):
            message = _("“%(name)s” has no reading for %(minutes)s min of the window.")
            cut.flag("readings-missing", message % {**facts, "minutes": significant(pause / 60)})
