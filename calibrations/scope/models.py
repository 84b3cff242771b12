from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from calibrations.kinds.base import Kind, kind_named
from calibrations.procedures.models import Procedure
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys import metrology
from labsys.core.errors import engine_refusals
from labsys.core.models import DocumentField, Record
from labsys.core.wording import interval
from labsys.metrology.scope import ScopeEntry
from labsys.metrology.units import convert


class ScopeRow(Record):
    """One row of the accredited scope. Its range and its CMC are in its own unit."""

    kind = models.CharField(_("kind of instrument"), max_length=30)
    quantity = models.CharField(_("quantity"), max_length=100)
    procedure = models.ForeignKey(
        Procedure, models.PROTECT, verbose_name=_("procedure"), null=True, blank=True, related_name="+"
    )
    unit = models.CharField(_("unit"), max_length=30)
    range = DocumentField(_("range"))
    cmc = DocumentField(_("CMC"))
    remarks = models.TextField(_("remarks"), max_length=2000, blank=True)
    retired = models.BooleanField(_("retired"), default=False, help_text=_("It is no longer accredited."))
    calculation = models.OneToOneField("CmcCalculation", models.PROTECT, null=True, blank=True, related_name="row")

    searched = ("quantity_label", "unit", "remarks")

    class Meta:
        verbose_name = _("row of the scope")

    def __str__(self) -> str:
        return f"{self.quantity_label}, {interval(self.range, self.unit)}"

    @property
    def behaviour(self) -> Kind:
        return kind_named(self.kind)

    @property
    def quantity_label(self) -> str:
        return self.behaviour.capability.label(self.quantity)

    def clean(self) -> None:
        INSTRUMENT_KINDS.check(self.kind)
        if self.procedure and self.procedure.kind != self.kind:
            raise ValidationError({"procedure": _("This procedure is for another kind of instrument.")})
        if self.behaviour.capability.quantities:
            self._check_quantity()
        else:
            self._check_own_model()
        with engine_refusals():
            metrology.validate(ScopeEntry, {"range": self.range, "cmc": self.cmc})

    def _check_quantity(self) -> None:
        quantities, choose = self.behaviour.capability.quantities, _("Choose one of: %(choices)s.")
        if self.quantity not in quantities:
            raise ValidationError({"quantity": choose % {"choices": ", ".join(quantities)}})
        if self.unit not in (units := quantities[self.quantity].units):
            raise ValidationError({"unit": choose % {"choices": ", ".join(units)}})

    def _check_own_model(self) -> None:
        if not self.procedure:
            raise ValidationError({"procedure": _("Choose the procedure: only that says what is measured, and how.")})
        revision = self.procedure.in_force or self.procedure.revisions.all()[0]
        with engine_refusals():
            convert(1.0, self.unit, revision.defaults.get("unit") or self.unit)
