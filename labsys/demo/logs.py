"""A chamber whose readings come from a logger's file."""

import datetime

import numpy as np

from calibrations.logs import files, imports, reading
from calibrations.logs.plan import Assignment, Plan, Use
from calibrations.runs.models.readings import Stage
from calibrations.runs.snapshot import Snapshot
from labsys.core.files.services import from_bytes
from labsys.demo import chamber
from labsys.demo.staff import Staff, days_ago

# Each set point in °C and %RH, held for two hours.
PROGRAMME = ((10, 60), (25, 60), (40, 75))
DWELL = 120
OFFSETS = (0.18, 0.34, -0.08, 0.12, 0.05, 0.44, 0.27, -0.02, 0.22)


def export(day: datetime.date, serial: str = "TL-16") -> bytes:
    """Writes a file of nine sensors and a hygrometer, once a minute, as a European logger does."""
    random, minutes = np.random.default_rng(1), np.arange(DWELL * len(PROGRAMME))

    def course(quantity: int, room: float) -> np.ndarray:
        levels = np.array([room, *(each[quantity] for each in PROGRAMME)])
        point, since = np.divmod(minutes, DWELL)
        return levels[point + 1] - np.diff(levels)[point] * np.exp(-since / 6) * np.cos(since / 7)

    air = course(0, 22) + 0.05 * np.sin(minutes * 0.9)
    columns = [air + offset + random.normal(0, 0.015, len(air)) for offset in OFFSETS]
    columns.append(course(1, 45) - 1.2 + random.normal(0, 0.15, len(air)))
    lines = [f"Serial number;{serial}", ";".join(["Time", *(f"CH{n} [°C]" for n in range(1, 10)), "RH [%RH]"])]
    for minute, values in zip(minutes.tolist(), np.transpose(columns), strict=True):
        time = datetime.datetime.combine(day, datetime.time(8)) + datetime.timedelta(minutes=minute)
        lines.append(f"{time:%Y-%m-%d %H:%M:%S};" + ";".join(f"{value:.2f}".replace(".", ",") for value in values))
    return "\r\n".join(lines).encode()


def fill(staff: Staff) -> None:
    run = chamber.start_run(staff, "CC-0260", [list(each) for each in PROGRAMME])
    file = files.add(staff.technician, run, from_bytes("CC-0260.csv", export(days_ago(1))))
    # The demo is filled in one transaction, into which no worker can see.
    reading.compute(None, file.pk)
    channels = [Assignment(file.pk, f"CH{n}", Use.TEMPERATURE, f"P{n}") for n in range(1, 10)]
    plan = Plan(channels=[*channels, Assignment(file.pk, "RH", Use.HUMIDITY)])
    imports.take(staff.technician, run, Stage.AS_FOUND, imports.proposed(Snapshot(run), Stage.AS_FOUND, plan))
    staff.measure(run, chamber.typed(31))
    staff.submit(run)
