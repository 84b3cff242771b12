import copy
import datetime

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from instruments.equipment.kinds import STANDARD_KINDS, StandardKind
from instruments.equipment.models import Item
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.models import DocumentField, Record, StoredFile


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
        """The latest by that day. It replaces all before it, and may itself have expired. See `as_on`."""
        day = day or timezone.localdate()
        made = [each for each in self.calibrations.all() if each.calibrated_on <= day and each.usable]
        latest = max(made, key=lambda each: (each.calibrated_on, each.pk), default=None)
        return latest and latest.as_on(day)

    @property
    def valid_until(self) -> datetime.date | None:
        calibration = self.last_calibration()
        return calibration.valid_until if calibration else None

    def expires_before(self, day: datetime.date) -> bool:
        """Whether its calibration ends before the day, or it has none."""
        return (self.valid_until or datetime.date.min) < day


class CalibrationManager(models.Manager["StandardCalibration"]):
    def get_queryset(self) -> models.QuerySet["StandardCalibration"]:
        """Spares `lapse` its queries for all whose certificate stands, or is another laboratory's."""
        superseded = models.Q(own__certificate__replaced_by__isnull=False)
        fallen = superseded | models.Q(own__certificate__withdrawal__isnull=False)
        return super().get_queryset().annotate(may_have_lapsed=fallen)


class StandardCalibration(Record):
    """One certificate of a standard."""

    class Lapse(models.TextChoices):
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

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
    # What was later found to have held instead: each has `first_day`, `last_day`, `found` and `reason`.
    corrections = DocumentField(_("corrections"), default=list, blank=True, editable=False)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("certificate"), null=True, blank=True, related_name="+"
    )
    void = models.BooleanField(_("entered in error"), default=False, help_text=_("Kept, but no run uses it."))

    objects = CalibrationManager()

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

    @cached_property
    def lapse(self) -> Lapse | None:
        """Why it is out of force for good, if it was taken from one of the laboratory's own certificates."""
        own = getattr(self, "own", None) if getattr(self, "may_have_lapsed", True) else None
        return own.lapse() if own else None

    @property
    def usable(self) -> bool:
        return not (self.void or self.lapse)

    def corrections_on(self, day: datetime.date, since: datetime.date | None = None) -> list[Document]:
        """For work that went on `since` an earlier day, those whose period has any of its days."""
        first, last = (since or day).isoformat(), day.isoformat()
        return [each for each in self.corrections if each["first_day"] <= last and first <= each["last_day"]]

    def as_on(self, day: datetime.date) -> "StandardCalibration":
        """A copy to read, whose `values` are corrected for work done that day. The record keeps its certificate's."""
        corrected = copy.copy(self)
        for correction in self.corrections_in_force(day):
            corrected.values = self.standard.behaviour.with_found(corrected.values, correction["found"])
        return corrected

    def corrections_in_force(self, day: datetime.date) -> list[Document]:
        """A standard stays as it was last found, also after that period. The last in the list prevails."""
        begun = [each for each in self.corrections if each["first_day"] <= day.isoformat()]
        ends = [each["last_day"] for each in begun if not self._is_shift(each)]
        last_known = min(day.isoformat(), max(ends, default=day.isoformat()))
        return sorted(begun, key=lambda each: min(each["last_day"], last_known))

    @property
    def is_shifted(self) -> bool:
        return any(map(self._is_shift, self.corrections))

    def _is_shift(self, correction: Document) -> bool:
        """One for its whole validity moves the certificate itself, and says nothing of when the standard changed."""
        return (correction["first_day"], correction["last_day"]) == (str(self.calibrated_on), str(self.valid_until))

    def clean(self) -> None:
        if self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": _("This is before the date of calibration.")})
        if self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": _("This date is in the future.")})
        standard = self.standard
        with engine_refusals("values"):
            standard.behaviour.check_values(standard.unit, standard.specification, self.values)
