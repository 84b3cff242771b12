from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.equipment.kinds import Registry
from labsys.core.errors import engine_refusals
from labsys.core.models import DocumentField, Record


class Item(Record):
    """What an instrument and a standard share."""

    kind = models.CharField(_("kind"), max_length=30)
    name = models.CharField(_("name"), max_length=200)
    maker = models.CharField(_("maker"), max_length=200, blank=True)
    model = models.CharField(_("type"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True, db_index=True)
    asset_number = models.CharField(_("asset number"), max_length=100, blank=True, db_index=True)
    unit = models.CharField(_("unit"), max_length=30)
    specification = DocumentField(_("specification"), default=dict, blank=True)
    notes = models.TextField(_("internal notes"), max_length=5000, blank=True)

    registry: ClassVar[Registry]
    searched: ClassVar[tuple[str, ...]] = ("name", "maker", "model", "serial_number", "asset_number")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.name} ({self.identifier})"

    @property
    def identifier(self) -> str:
        return self.serial_number or self.asset_number

    @property
    def kind_label(self) -> str:
        return str(self.registry[self.kind].label)

    def clean(self) -> None:
        kind = self.registry.check(self.kind)
        if not self.identifier:
            raise ValidationError({"serial_number": _("Give a serial number or an asset number, to identify it.")})
        if self.unit and kind.units is not None and self.unit not in kind.units:
            raise ValidationError({"unit": _("Choose one of: %(units)s.") % {"units": ", ".join(kind.units)}})
        self.clean_specification()

    def clean_specification(self) -> None:
        with engine_refusals("specification"):
            self.registry[self.kind].check_specification(self.unit, self.specification)
