from collections.abc import Collection
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.equipment import completeness
from instruments.equipment.hidden import VisibleManager
from instruments.equipment.kinds import INSTRUMENT_KINDS, InstrumentKind
from instruments.equipment.models import Item
from instruments.equipment.twins import customer_twin_key, serial_twin_key
from instruments.register import mergeable
from labsys.core.db.planner import index_history
from labsys.core.languages import DocumentLanguage, document_languages
from labsys.core.models import Referenced
from labsys.core.wording import interval


class Customer(mergeable.Mergeable, Referenced):
    name = models.CharField(_("name"), max_length=200, db_index=True)
    address = models.TextField(_("address"), max_length=500, help_text=_("As certificates print it."))
    registration_number = models.CharField(_("company number"), max_length=50, blank=True, db_index=True)
    contact = models.CharField(_("contact person"), max_length=200, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    language = models.CharField(
        _("language"),
        max_length=10,
        choices=document_languages,
        default=DocumentLanguage.ENGLISH,
        help_text=_("Of their certificates, receipts and e-mail. An order can ask for another."),
    )
    reminders = models.BooleanField(
        _("remind them of due dates"), default=True, help_text=_("By e-mail, if the laboratory has mail set up.")
    )
    notes = models.TextField(_("internal notes"), max_length=5000, blank=True)
    archived = models.BooleanField(_("archived"), default=False, help_text=_("Kept, but no longer offered."))

    objects = VisibleManager["Customer"]()
    searched = ("name", "address", "registration_number", "contact", "email", "external_id")

    class Meta(Referenced.Meta):
        verbose_name = _("customer")
        indexes = mergeable.indexes("customers")

    def __str__(self) -> str:
        return self.name

    @property
    def languages(self) -> list[str]:
        return DocumentLanguage(self.language).codes

    @property
    def all_certificates(self) -> Any:
        """Also those of the customers that were merged into this one."""
        return self.certificates.model.objects.filter(customer__in=self.family)

    @classmethod
    def likeness(cls, value: Any) -> dict[str, models.Q]:
        return {name: models.Q(**{name: value(name)}) for name in ("twin_key", "registration_number")}

    def advance(self) -> None:
        super().advance()
        self.twin_key = customer_twin_key(self.name)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """One that was imported without an address can be edited without it. Only a certificate needs it."""
        if not self.address and self.pk and Customer.objects.filter(pk=self.pk, address="").exists():
            exclude = {"address", *(exclude or ())}
        super().clean_fields(exclude)


class Instrument(Item, mergeable.Mergeable, Referenced):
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
    # Imported, or given another kind, without all of its specification. No run starts until it has that.
    incomplete = models.BooleanField(default=False, editable=False)
    archived = models.BooleanField(_("archived"), default=False, help_text=_("Kept, but no longer calibrated."))

    objects = VisibleManager["Instrument"]()
    registry = INSTRUMENT_KINDS
    searched = (*Item.searched, "external_id")

    class Meta(Referenced.Meta):
        verbose_name = _("instrument")
        indexes = [
            models.Index(fields=["kind", "id"]),
            models.Index(fields=["customer", "archived", "due_on", "id"], name="instruments_due_by_customer"),
            models.Index(fields=["due_on", "id"], condition=models.Q(archived=False), name="instruments_due"),
            models.Index(fields=["kind", "id"], condition=models.Q(incomplete=True), name="instruments_incomplete"),
            models.Index(fields=["asset_number", "customer", "id"], name="instruments_by_asset"),
            *mergeable.indexes("instruments"),
        ]

    @property
    def behaviour(self) -> InstrumentKind:
        return INSTRUMENT_KINDS[self.kind]

    @property
    def summary(self) -> str:
        if self.incomplete:
            names = ", ".join(self.missing.values())
            return str(_("To be completed: %(fields)s") % {"fields": names} if names else _("To be completed"))
        return self.behaviour.summary(self.unit, self.specification)

    @property
    def known_range(self) -> str:
        """As much of its range and unit as an incomplete instrument has."""
        span = self.specification.get("range")
        return interval(span, self.unit) if span else self.unit

    @property
    def missing(self) -> dict[str, str]:
        """The labels of the fields that it still lacks, by their paths."""
        return completeness.missing(self.behaviour, self.unit, self.specification) if self.incomplete else {}

    @property
    def why_incomplete(self) -> str:
        fields = ", ".join(self.missing.values()) or _("Specification")
        return str(_("Complete this instrument's specification first. It lacks: %(fields)s.")) % {"fields": fields}

    @property
    def all_certificates(self) -> Any:
        """Also those of the instruments that were merged into this one."""
        return self.certificates.model.objects.filter(instrument__in=self.family)

    @classmethod
    def likeness(cls, value: Any) -> dict[str, models.Q]:
        """Makers reuse serial numbers across products, and each customer has asset numbers of their own."""
        owned = models.Q(customer=value("customer_id"))
        return {
            "twin_key": models.Q(twin_key=value("twin_key")) & (owned | models.Q(kind=value("kind"))),
            "asset_number": models.Q(asset_number=value("asset_number")) & owned,
        }

    def advance(self) -> None:
        super().advance()
        self.twin_key = serial_twin_key(self.serial_number)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        super().clean_fields({"unit", *(exclude or ())} if self.incomplete and not self.unit else exclude)

    def clean(self) -> None:
        super().clean()
        if self.due_on and not 1990 <= self.due_on.year <= 2200:
            raise ValidationError({"due_on": _("Check the year.")})

    def clean_specification(self) -> None:
        """An incomplete one stays so until it lacks nothing, and is not checked as a whole before."""
        if self.incomplete and (self.missing or completeness.faults(self.behaviour, self.unit, self.specification)):
            return
        super().clean_specification()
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
