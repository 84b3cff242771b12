"""A steady window for each set point, and the set points themselves where the run has none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import ceil

import numpy as np

from calibrations.logs import steadiness, storage
from calibrations.logs.channels import Channel
from calibrations.logs.files import logged_kind
from calibrations.logs.plan import HUMIDITY_UNIT, MAX_WINDOWS, MOISTURE, Use, Window, time_of
from calibrations.logs.steadiness import Signal
from calibrations.logs.windows import PLAUSIBLE, fitted
from calibrations.runs.snapshot import Snapshot
from labsys.metrology.procedures.chamber.checks import LEAST_READINGS, LEAST_SECONDS
from labsys.tabular.numbers import plain

MAX_STEPS = 50_000
SHORT_SECONDS = 600
NEAR_KELVIN, NEAR_PERCENT = 5, 10
# Outside these, a chamber does not control its humidity, in °C and in %RH.
HUMID_BETWEEN = (5, 98)


@dataclass(frozen=True)
class Plateau:
    """The levels are as measured. `humidity` is None unless it is known in %RH."""

    start: float
    end: float
    temperature: float
    humidity: float | None

    def window(self, temperature: float, humidity: float | None, point: int | None = None) -> Window:
        return Window(plain(temperature), time_of(self.start), time_of(self.end), _typed(humidity), point)


def set_points(snapshot: Snapshot, stage: str) -> list[Window]:
    """The run's own, without their windows."""
    kind = logged_kind(snapshot.run)
    values = {row.id: kind.set_point_of(row) for row in snapshot.rows[stage]}
    return [Window(plain(t), "", "", _typed(humidity), point) for point, (t, humidity) in values.items()]


def propose(snapshot: Snapshot, stage: str, channels: Sequence[Channel]) -> tuple[list[Window], list[Window]]:
    """The windows to take, and steady stretches that match none of the set points which the run has."""
    found, planned = plateaus_of(channels), set_points(snapshot, stage)
    matched = []
    for each in planned:
        temperature, humidity = float(each.temperature), float(each.humidity) if each.humidity else None
        distances = [_distance(plateau, temperature, humidity) for plateau in found]
        if distances and min(distances) <= 1:
            # Of those that are about as near, the first: a set point may be repeated.
            nearest = next(n for n, distance in enumerate(distances) if distance <= min(distances) + 0.1)
            matched.append(found.pop(nearest).window(temperature, humidity, each.point))
    others = [each.window(_round(each.temperature, 1), each.humidity and _round(each.humidity, 2.5)) for each in found]

    def acceptable(windows: list[Window]) -> list[Window]:
        return list(islice(filter(None, (fitted(each, channels) for each in windows)), MAX_WINDOWS))

    return (acceptable(matched), acceptable(others)) if planned else (acceptable(others), [])


def plateaus_of(channels: Sequence[Channel]) -> list[Plateau]:
    usable = [each for each in channels if each.facts["readings"] and not each.given.reason]
    warm = [each for each in usable if each.unit != HUMIDITY_UNIT and each.given.use == Use.TEMPERATURE]
    warm = warm or [each for each in usable if each.unit != HUMIDITY_UNIT and not each.given.use]
    moist = [each for each in usable if each.given.use in MOISTURE]
    moist = [each for each in moist if each.given.use == moist[0].given.use]
    if not warm:
        return []
    origin = min(each.recording.start for each in warm) // 60 * 60
    seconds = max(each.recording.end for each in warm) - origin
    overviews = {each: storage.overview(each.file.pk) for each in {channel.recording for channel in warm + moist}}
    interval = max(each.contents["interval_seconds"] for each in overviews)
    coarsest = max(float(np.median(np.diff(times))) if len(times) > 1 else 0 for times, *_rest in overviews.values())
    step = 60 * max(1, round(coarsest / 60), ceil(seconds / MAX_STEPS / 60))

    def signal(some: Sequence[Channel]) -> Signal:
        grids = []
        for each in some:
            times, means, *_extremes = overviews[each.recording]
            values = each.converted(means[each.index])
            grids.append(
                steadiness.on_grid(times + each.recording.start, values, origin, step, int(seconds // step) + 1)
            )
        return Signal(steadiness.typical(grids), some[0].drift)

    signals = [signal(some) for some in (warm, moist) if some]
    in_percent = bool(moist) and moist[0].unit == HUMIDITY_UNIT
    # The readings that fall within it must themselves cover the method's time.
    full = max(LEAST_SECONDS, (LEAST_READINGS - 1) * interval) + 2 * interval
    found: list[Plateau] = []
    for wanted in (full, LEAST_SECONDS, SHORT_SECONDS):
        length = max(ceil(wanted / step), 4)
        for at, levels in _stretches(signals, length, step):
            if not PLAUSIBLE["°C"][0] <= levels[0] <= PLAUSIBLE["°C"][1]:
                continue
            start = origin + at * step
            humid = in_percent and len(levels) > 1 and HUMID_BETWEEN[0] <= levels[1] <= HUMID_BETWEEN[1]
            found.append(Plateau(start, start + length * step, levels[0], levels[1] if humid else None))
        if found:
            break
    return found


def _stretches(signals: Sequence[Signal], length: int, step: float) -> Iterator[tuple[int, list[float]]]:
    """Each level of temperature once, or once for each humidity that was held at it. No two overlap."""
    free = 0
    held = steadiness.plateaus(signals, length) if len(signals) > 1 else []
    for starts in steadiness.plateaus(signals[:1], length):
        humid = HUMID_BETWEEN[0] <= signals[0].values[starts[-1]] <= HUMID_BETWEEN[1]
        within = [(signals, each) for each in held if humid and starts[0] <= each[0] <= starts[-1]]
        for steady, each in within or [(signals[:1], starts)]:
            if each[-1] < free:
                continue
            at = steadiness.best_start(steady, each[each >= free], length, step)
            free = at + length
            yield at, [float(signal.values[at : at + length].mean()) for signal in steady]


def _distance(plateau: Plateau, temperature: float, humidity: float | None) -> float:
    apart = 0 if humidity is None or plateau.humidity is None else abs(plateau.humidity - humidity)
    return max(abs(plateau.temperature - temperature) / NEAR_KELVIN, apart / NEAR_PERCENT)


def _round(level: float, reach: float) -> int:
    """People choose multiples of five, so one that is within reach is the likeliest."""
    fives = 5 * round(level / 5)
    return fives if abs(level - fives) <= reach else round(level)


def _typed(value: float | None) -> str:
    return "" if value is None else plain(value)
