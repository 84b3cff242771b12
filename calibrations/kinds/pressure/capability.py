"""Pressure gauges in the scope."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy

from calibrations.kinds.base import NOMINAL, GridRow, Kind, Subject
from calibrations.kinds.capability import Best, Capability, Quantity
from calibrations.kinds.pressure import loads
from labsys.core.documents import Document
from labsys.metrology.capability import with_scatter
from labsys.metrology.units import PRESSURE_UNITS

ANY = "pressure"
LABELS = {
    "gauge-pressure": gettext_lazy("Gauge pressure"),
    "absolute-pressure": gettext_lazy("Absolute pressure"),
    "differential-pressure": gettext_lazy("Differential pressure"),
    ANY: gettext_lazy("Pressure of any kind"),
}
CYCLES = 3


class GaugeCapability(Capability):
    quantities = {name: Quantity(label, list(PRESSURE_UNITS)) for name, label in LABELS.items()}
    assumed = gettext_lazy(
        "The gauge is read in three cycles, with the stated repeatability. Hysteresis and zero error are neglected, "
        "as faults of a particular gauge. Its element and the set-up are those of the template."
    )

    def measured(self, subject: Subject) -> dict[str, str]:
        return {**self.calculable(subject), ANY: subject.unit}

    def calculable(self, subject: Subject) -> dict[str, str]:
        return {f"{subject.specification.get('mode') or 'gauge'}-pressure": subject.unit}

    def resolution_path(self, subject: Subject, quantity: str) -> str:
        return "division"

    def only_points(self, subject: Subject, rows: Sequence[GridRow], quantity: str) -> list[float] | None:
        """A piston gauge's budget needs a load."""
        return self.nominals(rows, quantity) if loads.pistons(subject) else None

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        sheet = kind.worksheet(subject, [])
        typed = {row.number(NOMINAL): row.values.get(loads.LOAD) for row in rows if loads.pistons(subject)}

        def reading(nominal: float, s: float) -> Document:
            load = loads.in_reading(subject, text) if (text := typed.get(nominal)) else {}
            series = [value for value in with_scatter([nominal] * CYCLES, s) for _direction in ("up", "down")]
            return {"nominal": nominal, "indication": series, **load}

        # cg-17 takes each error from that of the first row at zero. Were that to scatter too, all scatter would cancel.
        zero = reading(0 if 0 in best.points else best.points[0], 0)
        method = {name: value for name, value in sheet["method"].items() if name != "calibrated_range"}
        if min(best.points) < max(best.points):
            method["calibrated_range"] = [min(best.points), max(best.points)]
        readings = [zero, *(reading(nominal, best.repeatability) for nominal in best.points)]
        # Before an adjustment, a worksheet need not have the points of its sequence.
        return sheet | {"method": method, "checks": {}, "readings": readings, "before_adjustment": True}
