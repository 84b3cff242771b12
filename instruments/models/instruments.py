from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.kinds import INSTRUMENT_KINDS, InstrumentKind
from instruments.models.customers import Customer
from instruments.models.equipment import Item
from labsys.core.models import Referenced
from labsys.core.planner import index_history


class Instrument(Item, Referenced):
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="instruments")
    agreed_interval_months = models.PositiveSmallIntegerField(
        _("agreed interval, in months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
        help_text=_("Only if the customer agreed to one. The certificate then states when the next one is due."),
    )
    due_on = models.DateField(_("next calibration due"), null=True, blank=True, db_index=True)
    # The day of its latest calibration, if it failed that. Certificates set it.
    failed_on = models.DateField(_("failed its calibration on"), null=True, blank=True)
    # Imported without all of its specification, which its first edit must then supply.
    incomplete = models.BooleanField(default=False, editable=False)
    archived = models.BooleanField(_("archived"), default=False, help_text=_("Kept, but no longer calibrated."))

    registry = INSTRUMENT_KINDS
    searched = (*Item.searched, "external_id")

    class Meta(Referenced.Meta):
        verbose_name = _("instrument")
        indexes = [
            models.Index(fields=["kind", "id"]),
            models.Index(fields=["customer", "archived", "due_on", "id"], name="instruments_due_by_customer"),
            models.Index(fields=["due_on", "id"], condition=models.Q(archived=False), name="instruments_due"),
        ]

    @property
    def behaviour(self) -> InstrumentKind:
        return INSTRUMENT_KINDS[self.kind]

    @property
    def summary(self) -> str:
        if self.incomplete:
            return str(_("To be completed"))
        return self.behaviour.summary(self.unit, self.specification)

    def clean(self) -> None:
        super().clean()
        if self.due_on and not 1990 <= self.due_on.year <= 2200:
            raise ValidationError({"due_on": _("Check the year.")})
        self.incomplete = False


index_history(Instrument)


class Reminder(models.Model):
    """The customer has been told of this due date."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="reminders")
    due_on = models.DateField()
    sent_to = models.EmailField()
    sent_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "due_on"], name="one_reminder_a_due_date")]

    def __str__(self) -> str:
        return f"{self.instrument}: {self.due_on}"
