import datetime

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import OuterRef, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.kinds.base import Kind, kind_named
from calibrations.procedures.models import Revision
from instruments.register.models import Customer, Instrument
from labsys.core.db.planner import index_history
from labsys.core.models import DocumentField, User
from labsys.core.models.links import LinkedRecord, LinksField


def worked_between(first: datetime.date, last: datetime.date, run: str) -> models.Q:
    """Matches where the run that this lookup reaches has any of its days in the period."""
    begun = models.Q(**{f"{run}__calibrated_on__lte": last}) | models.Q(**{f"{run}__started_on__lte": last})
    return begun & models.Q(**{f"{run}__calibrated_on__gte": first})


class RunQuerySet(models.QuerySet["Run"]):
    def with_certificate(self) -> "RunQuerySet":
        """Spares `certificate_id` its query."""
        issued = self.model._meta.get_field("certificates").related_model._base_manager  # type: ignore[union-attr]
        last = issued.filter(run=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        return self.annotate(last_certificate=Subquery(last))


class Run(LinkedRecord):
    """One instrument, calibrated by one revision of a procedure."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Submitted")
        RETURNED = "returned", _("Returned")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    class Inspection(models.TextChoices):
        PASSED = "passed", _("In order")
        MINOR_FAULTS = "minor-faults", _("Minor faults")
        UNFIT = "unfit", _("Unfit to calibrate")

    instrument = models.ForeignKey(Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="runs")
    revision = models.ForeignKey(Revision, models.PROTECT, verbose_name=_("procedure"), related_name="runs")
    item = models.ForeignKey(
        "OrderItem", models.PROTECT, verbose_name=_("item of an order"), null=True, blank=True, related_name="runs"
    )
    based_on = models.ForeignKey(
        "self", models.PROTECT, verbose_name=_("set-up taken from"), null=True, blank=True, related_name="+"
    )
    # Set only where a manager readdressed an amendment. See `customer`.
    readdressed_to = models.ForeignKey(
        Customer, models.PROTECT, verbose_name=_("readdressed to"), null=True, blank=True, related_name="+"
    )
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.DRAFT)

    # The instrument's unit at the start, to notice if it is changed under the readings.
    first_unit = models.CharField(max_length=30, blank=True, editable=False)

    order_reference = models.CharField(_("customer's order number"), max_length=100, blank=True)
    received_on = models.DateField(_("date of receipt"), null=True, blank=True)
    started_on = models.DateField(
        _("first day of the work"),
        null=True,
        blank=True,
        help_text=_("Only if it took several days. The date of calibration is then the last."),
    )
    calibrated_on = models.DateField(_("date of calibration"), default=timezone.localdate)
    site = models.CharField(
        _("place, if not the laboratory"), max_length=300, blank=True, help_text=_("The address of the site.")
    )
    decision_rule = DocumentField(_("decision rule"), null=True, blank=True)
    cmc = DocumentField(_("accredited capability (CMC)"), null=True, blank=True)
    unaccredited = models.BooleanField(
        _("issue without accreditation"),
        default=False,
        help_text=_("For an amendment of a certificate that should not have claimed it."),
    )
    standards = LinksField(_("standards"), "standard_links", "standard_id", by="role")
    setup = DocumentField(_("set-up"), default=dict, blank=True)

    inspection = models.CharField(_("inspection"), max_length=20, choices=Inspection, blank=True)
    inspection_faults = DocumentField(_("faults found in"), default=list, blank=True)
    inspection_note = models.CharField(_("condition of the item"), max_length=500, blank=True)
    adjusted = models.BooleanField(_("adjusted"), default=False)
    adjustment_note = models.CharField(_("what was adjusted"), max_length=500, blank=True)
    departures = models.TextField(_("departures from the procedure"), max_length=2000, blank=True)
    supplied_information = models.TextField(
        _("supplied by others"),
        max_length=2000,
        blank=True,
        help_text=_("Data from the customer or another laboratory. The certificate marks it as theirs."),
    )
    remarks = models.TextField(_("remarks on the certificate"), max_length=2000, blank=True)
    reasons = DocumentField(_("reasons for warnings"), default=dict, blank=True)
    # By code, the warnings that each reason was written for. It excuses no others.
    excused = DocumentField(default=dict, blank=True, editable=False)
    comment = models.TextField(_("comment"), max_length=2000, blank=True)

    started_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("started by"), related_name="+")
    # Who measured, where a program relays the readings.
    technician = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("measured by"), null=True, blank=True, related_name="+"
    )
    submitted_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("submitted by"), null=True, blank=True, related_name="+"
    )
    submitted_at = models.DateTimeField(_("submitted on"), null=True, blank=True)
    evaluation = models.ForeignKey("Evaluation", models.PROTECT, null=True, blank=True, related_name="+")

    objects = RunQuerySet.as_manager()

    searched = ("order_reference",)

    class Meta:
        verbose_name = _("run")
        indexes = [models.Index(fields=["status", "id"]), models.Index(fields=["calibrated_on", "id"])]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(status__in=["submitted", "approved"]) | models.Q(evaluation__isnull=False),
                name="submitted_with_an_evaluation",
            )
        ]

    def __str__(self) -> str:
        return str(_("Run %(number)s")) % {"number": self.pk}

    def clean(self) -> None:
        if self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": _("This date is in the future.")})
        for name in ("received_on", "started_on", "calibrated_on"):
            if (day := getattr(self, name)) and day.year < 1990:
                raise ValidationError({name: _("Check the year: this is before 1990.")})
        if self.technician and not self.technician.is_person:
            raise ValidationError({"technician": _("Name a person, and not an integration.")})
        if self.received_on and self.received_on > self.calibrated_on:
            raise ValidationError({"received_on": _("This is after the date of calibration.")})
        if self.first_day > self.calibrated_on:
            raise ValidationError({"started_on": _("This is after the date of calibration.")})
        if self.received_on and self.received_on > self.first_day:
            raise ValidationError({"started_on": _("This is before the date of receipt.")})
        if self.unaccredited and not self.is_amendment:
            raise ValidationError({"unaccredited": _("This is only for an amendment. The scope decides for new work.")})

    @property
    def first_day(self) -> datetime.date:
        return self.started_on or self.calibrated_on

    @property
    def is_amendment(self) -> bool:
        return hasattr(self, "amendment")

    @property
    def customer(self) -> Customer:
        """Whom its certificate names. An amendment keeps the customer, whoever owns the instrument now."""
        if amendment := getattr(self, "amendment", None):
            return (self.readdressed_to or amendment.certificate.customer).survivor
        return self.instrument.customer

    @property
    def kind(self) -> Kind:
        return kind_named(self.instrument.kind)

    @property
    def certificate_id(self) -> int | None:
        known = self if hasattr(self, "last_certificate") else Run.objects.with_certificate().get(pk=self.pk)
        return vars(known)["last_certificate"]

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.RETURNED)

    @property
    def needs_reasons(self) -> bool:
        """Once a run has been submitted, each change to it says why (ISO/IEC 17025, 7.5.2)."""
        return self.submitted_at is not None


index_history(Run)
