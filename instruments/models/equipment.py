import datetime
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.kinds import INSTRUMENT_KINDS, STANDARD_KINDS, InstrumentKind, Registry, StandardKind
from instruments.models.customers import Customer
from labsys.core.errors import engine_refusals
from labsys.core.models import DocumentField, Record, StoredFile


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
    searched = ("name", "maker", "model", "serial_number", "asset_number")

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
        if kind.units is not None and self.unit not in kind.units:
            raise ValidationError({"unit": _("Choose one of: %(units)s.") % {"units": ", ".join(kind.units)}})
        with engine_refusals("specification"):
            kind.check_specification(self.unit, self.specification)


class Instrument(Item):
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="instruments")
    agreed_interval_months = models.PositiveSmallIntegerField(
        _("agreed interval, in months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
        help_text=_("Only if the customer agreed to one. The certificate then states when the next one is due."),
    )
    archived = models.BooleanField(_("archived"), default=False, help_text=_("Kept, but no longer calibrated."))

    registry = INSTRUMENT_KINDS

    class Meta:
        verbose_name = _("instrument")

    @property
    def behaviour(self) -> InstrumentKind:
        return INSTRUMENT_KINDS[self.kind]

    @property
    def summary(self) -> str:
        return self.behaviour.summary(self.unit, self.specification)


class Standard(Item):
    class Status(models.TextChoices):
        IN_SERVICE = "in-service", _("In service")
        QUARANTINED = "quarantined", _("Quarantined")
        RETIRED = "retired", _("Retired")

    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.IN_SERVICE)

    registry = STANDARD_KINDS

    class Meta:
        verbose_name = _("standard")

    @property
    def behaviour(self) -> StandardKind:
        return STANDARD_KINDS[self.kind]

    def last_calibration(self, day: datetime.date | None = None) -> "StandardCalibration | None":
        """The latest by that day. It replaces all before it, and may itself have expired."""
        day = day or timezone.localdate()
        made = [each for each in self.calibrations.all() if each.calibrated_on <= day and not each.void]
        return max(made, key=lambda each: (each.calibrated_on, each.pk), default=None)


class StandardCalibration(Record):
    """One certificate of a standard."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="calibrations")
    issuer = models.CharField(_("issued by"), max_length=200)
    number = models.CharField(_("certificate number"), max_length=100)
    calibrated_on = models.DateField(_("date of calibration"))
    valid_until = models.DateField(_("valid until"), help_text=_("The last day on which a run may use it."))
    traceability = models.CharField(
        _("traceable to"),
        max_length=300,
        blank=True,
        help_text=_("For example the issuer's accreditation, or the national standard."),
    )
    values = DocumentField(_("results"), default=dict, blank=True)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("certificate"), null=True, blank=True, related_name="+"
    )
    void = models.BooleanField(_("entered in error"), default=False, help_text=_("Kept, but no run uses it."))

    class Meta:
        verbose_name = _("calibration of a standard")
        ordering = ["-calibrated_on", "-id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(valid_until__gte=models.F("calibrated_on")), name="valid_after_calibration"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return self.standard.get_absolute_url()

    def clean(self) -> None:
        if self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": _("This is before the date of calibration.")})
        if self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": _("This date is in the future.")})
        standard = self.standard
        with engine_refusals("values"):
            standard.behaviour.check_values(standard.unit, standard.specification, self.values)
