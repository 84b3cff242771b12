"""What is proposed for a logger's file is always taken."""

import numpy as np
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from calibrations.logs import windows
from tests.calibrations.test_logs import Job, job, table  # noqa: F401
from tests.tabular.test_log_labview import lvm, segment


def weather(seed, rows, hold, noise, gaps):
    """Cells of two thermometers and a hygrometer: a level that jumps after `hold` rows, and wanders."""
    random = np.random.default_rng(seed)
    levels = np.repeat(random.choice([-250, -20, 22, 23, 40, 85], rows), hold)[:rows]
    air = levels + np.cumsum(random.normal(0, noise, rows)) + noise * np.sin(np.arange(rows) * 2.0)
    humidity = np.clip(50 + np.cumsum(random.normal(0, 3 * noise, rows)), 0, 100)
    ends = random.integers(1, rows, 3) if gaps else [rows] * 3
    lines = (air, air + 0.1, humidity)
    return lambda n: ";".join(f"{line[n]:.2f}" if n < end else "" for line, end in zip(lines, ends, strict=True))


@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    seed=st.integers(0, 1000),
    seconds=st.sampled_from([7, 60, 300, 3600]),
    hold=st.sampled_from([10, 45, 400]),
    noise=st.sampled_from([0, 0.02, 0.5]),
    gaps=st.booleans(),
    set_points=st.sampled_from([(), ([22, 50], [23, 50], [40])]),
)
@example(seed=1, seconds=3600, hold=10, noise=0.5, gaps=False, set_points=())
@example(seed=2, seconds=60, hold=45, noise=0.02, gaps=True, set_points=())
def test_whatever_is_proposed_is_taken(job, seed, seconds, hold, noise, gaps, set_points):  # noqa: F811
    with transaction.atomic():
        other = Job(job.lab, set_points, serial="CC-2")
        other.upload(table("P1 [°C];P2 [°C];RH [%RH]", weather(seed, 400, hold, noise, gaps), 400, seconds))
        other.take(plan := other.plan())
        assert len([each for each in other.logged if each]) == len(plan["windows"])
        transaction.set_rollback(True)


def test_a_sensor_that_has_died_is_proposed_for_exclusion(job):  # noqa: F811
    job.upload(table("P1 [°C];P2 [°C]", lambda n: f"40.0{n % 3};{'40.1' if n < 9 else ''}"))
    job.take(job.plan())
    assert job.logged[0]["excluded"] == [{"channel": "P2", "place": "P2", "reason": "No reading in this window"}]


def test_that_exclusion_lapses_when_the_window_is_moved_onto_readings(job):  # noqa: F811
    job.upload(table("P1 [°C];P2 [°C]", lambda n: f"40.0{n % 3};{'43.1' if n < 40 else ''}"))
    plan = job.plan()
    assert plan["windows"][0]["excluded"]
    plan["windows"][0].update(start="2025-06-17T08:00", end="2025-06-17T08:35")
    job.take(plan)
    assert (job.logged[0]["excluded"], set(job.logged[0]["temperature"]["P2"]["values"])) == ([], {43.1})


def test_a_window_of_too_many_readings_is_proposed_shorter(job, monkeypatch):  # noqa: F811
    monkeypatch.setattr(windows, "MAX_READINGS", 100)
    job.upload(table("P1 [°C]", lambda n: f"40.0{n % 3}", rows=500, seconds=10))
    job.take(job.plan())
    assert 90 <= len(job.logged[0]["temperature"]["P1"]["values"]) <= 100


def test_a_labview_file_reaches_the_run(job):  # noqa: F811
    rows = [(10 * n, 40 + n % 3 / 100, 51.5) for n in range(500)]
    job.upload(lvm("Multi", segment("Multi", rows, ("P1", "RH"), Date="2025/06/17")).encode(), "chamber.lvm")
    job.take(job.plan())
    assert set(job.logged[0]["temperature"]["P1"]["values"]) == {40, 40.01, 40.02}
