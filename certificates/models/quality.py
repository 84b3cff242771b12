from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.models import Run
from certificates.models.register import Certificate
from instruments.models import Customer
from labsys.core.models import Record, User


class Complaint(Record):
    """Received by anyone, then analysed and answered by a manager (ISO/IEC 17025, 7.9)."""

    class Status(models.TextChoices):
        RECEIVED = "received", _("Received")
        ANALYSED = "analysed", _("Analysed")
        ANSWERED = "answered", _("Answered")

    class Outcome(models.TextChoices):
        UPHELD_WORK = "upheld-work", _("Upheld on the work's extent or correctness")
        UPHELD_OTHER = "upheld-other", _("Upheld on another ground")
        NOT_UPHELD = "not-upheld", _("Not upheld")

    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.RECEIVED)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="complaints")
    certificate = models.ForeignKey(
        Certificate, models.PROTECT, verbose_name=_("certificate"), null=True, blank=True, related_name="complaints"
    )
    subject = models.CharField(_("subject"), max_length=200)
    description = models.TextField(_("what the customer says"), max_length=10_000)
    complainant = models.CharField(_("who complained"), max_length=200, blank=True)
    received_on = models.DateField(_("received on"), default=timezone.localdate)
    received_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("received by"), related_name="+")

    analysis = models.TextField(_("analysis"), max_length=10_000, blank=True)
    outcome = models.CharField(_("outcome"), max_length=20, choices=Outcome, blank=True)
    corrective_action = models.TextField(_("corrective action"), max_length=10_000, blank=True)
    analysed_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("analysed by"), null=True, blank=True, related_name="+"
    )

    answer = models.TextField(_("answer to the customer"), max_length=10_000, blank=True)
    answered_on = models.DateField(_("answered on"), null=True, blank=True)
    answered_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("answered by"), null=True, blank=True, related_name="+"
    )
    recalibration = models.OneToOneField(
        Run, models.PROTECT, verbose_name=_("free recalibration"), null=True, blank=True, related_name="complaint"
    )

    searched = ("subject", "description", "complainant")
    # Answered, and any recalibration that is owed has its certificate.
    SETTLED = models.Q(status=Status.ANSWERED) & (
        ~models.Q(outcome=Outcome.UPHELD_WORK) | models.Q(recalibration__status=Run.Status.APPROVED)
    )

    class Meta:
        verbose_name = _("complaint")

    def __str__(self) -> str:
        return str(_("Complaint %(number)s")) % {"number": self.pk}

    def clean(self) -> None:
        for name in ("received_on", "answered_on"):
            if (day := getattr(self, name)) and day > timezone.localdate():
                raise ValidationError({name: _("This date is in the future.")})
        if self.answered_on and self.answered_on < self.received_on:
            raise ValidationError({"answered_on": _("This is before the complaint was received.")})
        if self.certificate and self.certificate.customer_id != self.customer_id:
            raise ValidationError({"certificate": _("This certificate was issued to another customer.")})
        if self.outcome == self.Outcome.UPHELD_WORK and not self.certificate:
            raise ValidationError({"certificate": _("Name the certificate of the work that is to be done again.")})

    @property
    def has_recalibration(self) -> bool:
        return self.recalibration is not None and self.recalibration.status != Run.Status.CANCELLED

    @property
    def owes_recalibration(self) -> bool:
        return self.outcome == self.Outcome.UPHELD_WORK and not self.has_recalibration

    @property
    def new_certificate(self) -> Certificate | None:
        return self.recalibration.certificates.order_by("pk").last() if self.recalibration else None


class PortalAccess(Record):
    """Ties a user with the customer's role to the one customer whose records they see."""

    user = models.OneToOneField(User, models.PROTECT, verbose_name=_("user"), related_name="portal_access")
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="portal_accesses")

    class Meta:
        verbose_name = _("portal access")

    def __str__(self) -> str:
        return str(_("Portal access of %(name)s")) % {"name": self.user}

    def get_absolute_url(self) -> str:
        return self.user.get_absolute_url()
