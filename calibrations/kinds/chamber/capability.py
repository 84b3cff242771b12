"""Chambers and their displays in the scope."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy

from calibrations.kinds.base import NOMINAL, GridRow, Kind, Subject
from calibrations.kinds.capability import Best, Capability, Quantity
from calibrations.kinds.chamber.set_points import SET_HUMIDITY
from labsys.core.documents import Document
from labsys.metrology.capability import Sample, with_scatter
from labsys.metrology.procedures.chamber.worksheet import UNITS
from labsys.metrology.stored import ChamberResult

QUANTITIES = {
    "temperature": Quantity(gettext_lazy("Temperature"), ["degC"]),
    "humidity": Quantity(gettext_lazy("Relative humidity"), ["%RH"]),
}
SETTINGS = {"temperature": NOMINAL, "humidity": SET_HUMIDITY}
# With a rule, U keeps two digits even where the display is coarser.
TWO_DIGITS = {"decision_rule": {"kind": "simple"}}


class ChamberCapability(Capability[ChamberResult]):
    quantities = QUANTITIES
    assumed = gettext_lazy(
        "The display has the stated resolution and repeatability. Homogeneity, stability, radiation and loading are as "
        "measured in the template's chamber, which is taken as the best existing one."
    )

    def measured(self, subject: Subject) -> dict[str, str]:
        return dict(UNITS)

    def resolution_path(self, subject: Subject, quantity: str) -> str:
        return f"{quantity}.resolution"

    def nominals(self, rows: Sequence[GridRow], quantity: str) -> list[float]:
        return sorted({setting for row in rows if (setting := row.number(SETTINGS[quantity])) is not None})

    def only_points(self, subject: Subject, rows: Sequence[GridRow], quantity: str) -> list[float]:
        return self.nominals(rows, quantity)

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        sheet = kind.worksheet(subject, [row for row in rows if row.number(SETTINGS[best.quantity]) in best.points])
        sheet["method"].pop("humidity_cmc", None)
        for reading in sheet["readings"]:
            if shown := reading["indication"][best.quantity]:
                series = shown if isinstance(shown, dict) else {"values": shown}
                values = with_scatter(series["values"], best.repeatability)
                reading["indication"][best.quantity] = {**series, "values": values}
        return sheet | TWO_DIGITS

    def samples(self, result: ChamberResult, quantity: str) -> list[Sample]:
        points = [(index, point) for index, point in enumerate(result["points"]) if point["quantity"] == quantity]
        return [Sample(index, p["setpoint"], p["U"]) for index, p in points if p["setpoint"] is not None]


class DisplayCapability(Capability):
    quantities = QUANTITIES
    assumed = gettext_lazy("The display has the stated repeatability. Its input and connection are as in the template.")

    def measured(self, subject: Subject) -> dict[str, str]:
        return {name: unit for name, unit in UNITS.items() if unit == subject.unit}

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        """As many readings at each step as the run has at most, and two if there is a scatter to show."""
        sheet = kind.worksheet(subject, rows)
        n = max([2 if best.repeatability else 1, *(len(reading["up"] or ()) for reading in sheet["readings"])])
        readings = [{"nominal": x, "up": with_scatter([x] * n, best.repeatability)} for x in best.points]
        return sheet | TWO_DIGITS | {"readings": readings}
