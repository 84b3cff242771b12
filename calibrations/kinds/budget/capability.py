"""How the kind `budget` enters the scope."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.kinds.base import NOMINAL, GridRow, Kind, Subject
from calibrations.kinds.budget.sources import count_of, source_of
from calibrations.kinds.capability import Best, Capability
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.metrology.capability import with_scatter


class BudgetCapability(Capability):
    assumed = gettext_lazy(
        "The instrument's readings have the stated repeatability. All other inputs are as in the template, and the "
        "room's limits enter only through an input of the model, or a standard's temperature dependence."
    )

    def resolution_path(self, subject: Subject, quantity: str) -> str | None:
        used = any(source_of(entry) == "resolution" for entry in subject.setup["inputs"].values())
        return "resolution" if used else None

    def only_points(self, subject: Subject, rows: Sequence[GridRow], quantity: str) -> list[float]:
        """Nothing says what a model's other inputs would be between the points measured."""
        return self.nominals(rows, quantity)

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        inputs = subject.setup["inputs"]
        repeated = [name for name, entry in inputs.items() if source_of(entry) == "indication" and count_of(entry) > 1]
        if best.repeatability and not repeated:
            message = _("This model repeats no reading of the instrument. Give 0, and say which input covers it.")
            raise Invalid.at("repeatability", message)
        sheet = kind.worksheet(subject, [row for row in rows if row.number(NOMINAL) in best.points])
        for reading in sheet["readings"]:
            for name in repeated:
                if None not in reading["values"][name]:
                    reading["values"][name] = with_scatter(reading["values"][name], best.repeatability)
        return sheet
