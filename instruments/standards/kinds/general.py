from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.standards.kinds.base import IndicatingStandard
from labsys.core.forms.fields import RangeField
from labsys.core.forms.layout import Fields


class GeneralStandard(IndicatingStandard):
    name = "general-standard"
    label = gettext_lazy("Other standard, in any unit")
    units = None
    may_be_a_measure = True

    def specification_fields(self, unit: str) -> Fields:
        advice = _(
            "Leave it empty for a standard with one value, such as a weight. Its table of errors then has one line: "
            "the nominal value, and the nominal minus the certified value."
        )
        return {**super().specification_fields(unit), "range": RangeField(_("Range"), unit, help_text=advice)}

    def further_fields(self, unit: str) -> Fields:
        return {"self_heating": self.amount(_("Self-heating"), unit)}
