from django.utils.translation import gettext_lazy as _

from instruments.standards.kinds.base import IndicatingStandard
from labsys.core.documents import Document
from labsys.metrology import chain
from labsys.metrology.units import PRESSURE_UNITS


class PressureStandard(IndicatingStandard):
    name = "pressure-standard"
    label = _("Reference pressure gauge, calibrator or barometer")
    units = PRESSURE_UNITS

    def taken_from(self, unit: str, result: Document) -> Document | None:
        return chain.gauge_as_standard(result, unit) if result["procedure"] == "pressure-gauge" else None

    def shifted(self, values: Document, before: Document, after: Document) -> Document:
        return chain.shifted_errors(values, before, after)
