import base64
import datetime
import secrets
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.kinds.report import DECISIONS
from calibrations.runs import dates
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import Person
from instruments.register.models import Customer, Instrument
from instruments.standards.models import StandardCalibration
from labsys.core.models import DocumentField, User


class Counter(models.Model):
    """A year's last number. It moves in the transaction that issues a certificate, so no number is ever skipped."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.year}: {self.last}"


def new_check_key() -> str:
    """Returns 120 random bits, in letters and digits that are hard to mistake."""
    return base64.b32encode(secrets.token_bytes(15)).decode().lower()


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def with_status(self) -> "CertificateQuerySet":
        return self.select_related("replaced_by", "withdrawal")

    def standing(self) -> "CertificateQuerySet":
        return self.filter(replaced_by=None, withdrawal=None)

    def superseded(self) -> "CertificateQuerySet":
        return self.filter(pk__in=Certificate.objects.filter(replaces__gt=0).values("replaces"))

    def in_status(self, status: str) -> "CertificateQuerySet":
        if status == Certificate.Status.WITHDRAWN:
            return self.filter(pk__in=Withdrawal.objects.values("pk"))
        if status == Certificate.Status.SUPERSEDED:
            return self.superseded().filter(withdrawal=None)
        return self.standing()


class Certificate(models.Model):
    """Never changed. All that it prints is in this row and its evaluation; the other links are for finding it."""

    class Status(models.TextChoices):
        VALID = "valid", _("Valid")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    number = models.CharField(_("number"), max_length=80, unique=True)
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="certificates")
    evaluation = models.OneToOneField(Evaluation, models.PROTECT, related_name="certificate")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="certificates")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    relied_on = models.ManyToManyField(StandardCalibration, related_name="certificates")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    decision = models.CharField(_("verdict"), max_length=20, choices=DECISIONS, blank=True)
    issued_on = models.DateField(_("date of issue"), db_index=True)
    approved_at = models.DateTimeField(db_index=True)
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The approver's name, position and signature as they were.
    signatory: Person = DocumentField()  # type: ignore[assignment]
    self_approved = models.BooleanField(default=False)
    specimen = models.BooleanField(default=False)
    search_text = models.TextField(editable=False)
    # The unguessable end of its public page's address, and that whole address as the PDF prints it.
    check_key = models.CharField(max_length=26, unique=True, null=True, blank=True)
    check_url = models.CharField(max_length=400, blank=True)

    objects = CertificateQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["decision", "id"]),
            models.Index(fields=["issued_on", "id"], name="certificates_by_day"),
            models.Index(fields=["approved_by", "approved_at"], name="certificates_by_approver"),
        ]
        constraints = [models.UniqueConstraint(fields=["year", "sequence"], name="one_certificate_a_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def superseded(self) -> bool:
        return hasattr(self, "replaced_by")

    @property
    def withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    @property
    def status(self) -> Status:
        """Gives the status. A withdrawn certificate stays so, even once another replaces it."""
        if self.withdrawn:
            return self.Status.WITHDRAWN
        return self.Status.SUPERSEDED if self.superseded else self.Status.VALID

    @property
    def successors(self) -> list["Certificate"]:
        """Lists its replacement, that one's replacement, and so on. Any of them may be withdrawn."""
        return [self.replaced_by, *self.replaced_by.successors] if self.superseded else []

    @property
    def current(self) -> "Certificate | None":
        """Returns the certificate that stands for this work now, which may be this one."""
        last = [self, *self.successors][-1]
        return None if last.withdrawn else last

    @property
    def check_path(self) -> str:
        return reverse("check", args=[self.check_key])

    @property
    def due_on(self) -> datetime.date | None:
        """Gives the due date if an interval was agreed and the item did not fail, whatever an older PDF says."""
        day = dates.due_on(self.evaluation.particulars["work"], self.decision)
        return datetime.date.fromisoformat(day) if day else None

    @property
    def failed(self) -> bool:
        return self.decision in dates.FAILING

    def has_customer_of(self, other: "Certificate") -> bool:
        """Tells whether both went to one customer, or to two that have since been merged."""
        return self.customer_id == other.customer_id or self.customer.survivor_id == other.customer.survivor_id

    def file_name(self, extension: str) -> str:
        return f"{self.number.replace('/', '-')}.{extension}"


class Withdrawal(models.Model):
    """Never changed, and never taken back."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="withdrawal")
    reason = models.CharField(max_length=500)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.reason


class CertificateFile(models.Model):
    """Made once, and kept byte for byte."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="files")
    format = models.CharField(max_length=10)
    sha256 = models.CharField(max_length=64)
    seal_key = models.ForeignKey("SealKey", models.PROTECT, null=True, related_name="+")
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["certificate", "format"], name="one_file_a_format")]

    def __str__(self) -> str:
        return self.sha256


class Draft(models.Model):
    """A cache: the watermarked PDF of a submitted run's evaluation."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    evaluation: Any = models.ForeignKey(Evaluation, models.CASCADE, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.pk)
