"""The window finder, on seeded courses with one step a minute."""

import numpy as np
import pytest

from calibrations.logs import steadiness
from calibrations.logs.steadiness import Signal

LENGTH, DWELL, LEVELS = 32, 150, (-20, 40, 85)


def ramp(since, size):
    return size * np.clip(1 - since / 40, 0, 1)


def creep(since, size):
    return size * np.exp(-since / 8)


def overshoot(since, size):
    return size * np.exp(-since / 9) * np.cos(since / 5)


def course(random, approach, swing=0.0, period=8.0):
    """The air's temperature, and the same without cycling and noise."""
    minutes = np.arange(DWELL * len(LEVELS) + 20)
    point, since = np.divmod(minutes, DWELL)
    levels = np.array([22, *LEVELS, 22])
    left = approach(since, np.diff(levels)[point])
    cycle = swing * np.sin(2 * np.pi * minutes / period + random.uniform(0, 7))
    return levels[point + 1] - left + cycle + random.normal(0, 0.02, len(minutes)), levels[point + 1] - left


def found(values):
    signals = [Signal(values, 0.2)]
    return [steadiness.best_start(signals, each, LENGTH, 60) for each in steadiness.plateaus(signals, LENGTH)]


def settled(values, start):
    return steadiness.settled_seconds([Signal(values, 0.2)], start, LENGTH, 60)


@pytest.mark.parametrize("approach", [ramp, creep, overshoot])
@pytest.mark.parametrize("swing", [0, 0.3, 1.5])
def test_each_set_point_gets_one_settled_window_clear_of_both_ramps(approach, swing):
    for seed in range(25):
        random = np.random.default_rng(seed)
        values, smooth = course(random, approach, swing, random.uniform(3, 15))
        starts = found(values)
        assert [start // DWELL for start in starts] == [0, 1, 2], seed
        for start in starts:
            assert np.abs(smooth[start - 30 : start + LENGTH] - LEVELS[start // DWELL]).max() < 0.2, seed
            assert settled(values, start) >= 1800, seed


def test_dead_channels_move_no_window():
    values, _smooth = course(np.random.default_rng(1), overshoot)
    stuck, empty = np.full(len(values), 21.5), np.full(len(values), np.nan)
    dying = np.where(np.arange(len(values)) < 200, values, -200)
    assert found(steadiness.typical([values, stuck, empty])) == found(values)
    assert found(steadiness.typical([values, values, dying, values, stuck])) == found(values)


def test_a_slow_ramp_is_never_steady():
    values = 0.02 * np.arange(400) + np.random.default_rng(2).normal(0, 0.02, 400)
    assert found(values) == []
    assert settled(values, 200) == 0


def test_settling_is_counted_from_the_end_of_the_ramp():
    values, _smooth = course(np.random.default_rng(3), ramp)
    assert [settled(values, start) for start in (50, 69, 70, 100)] == [600, 1740, 1800, 3600]


def test_an_opened_door_unsettles_what_follows_and_the_window_goes_before_it():
    values = 40 + np.random.default_rng(4).normal(0, 0.02, 200)
    values[150:153] -= 4
    assert settled(values, 163) == 600
    (start,) = found(values)
    assert 30 <= start <= 150 - LENGTH


def test_a_record_that_begins_late_or_has_a_gap_cannot_tell():
    values = np.full(200, 40.0)
    assert [settled(values, start) for start in (0, 29, 30)] == [None, None, 1800]
    values[80:90] = np.nan
    assert settled(values, 100) is None


def test_the_grid_bridges_short_gaps_only():
    times = 60.0 * np.array([0, 0.5, 2, 8])
    grid = steadiness.on_grid(times, np.array([1.0, 3, 4, 9]), 0, 60, 10)
    np.testing.assert_array_equal(grid, [2, 3, 4, *[np.nan] * 5, 9, np.nan])
