from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.expressions import RawSQL
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core.models import Record, User

# The runs for which no certificate stands: from each withdrawn one that nothing replaces, back through its amendments.
FALLEN_RUNS = RawSQL(
    """WITH RECURSIVE fallen (replaces_id, run_id) AS (
        SELECT c.replaces_id, c.run_id
        FROM certificates_withdrawal w JOIN certificates_certificate c ON c.id = w.certificate_id
        WHERE NOT EXISTS (SELECT 1 FROM certificates_certificate later WHERE later.replaces_id = c.id)
        UNION ALL
        SELECT c.replaces_id, c.run_id FROM fallen JOIN certificates_certificate c ON c.id = fallen.replaces_id
    ) SELECT run_id FROM fallen""",
    (),
)


class Complaint(Record):
    """A customer's complaint: received by anyone, then analysed and answered by a manager (ISO/IEC 17025, 7.9)."""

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

    closing_reason = models.CharField(_("why it is not recalibrated"), max_length=500, blank=True)
    closed_on = models.DateField(_("closed on"), null=True, blank=True)
    closed_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("closed by"), null=True, blank=True, related_name="+"
    )

    searched = ("subject", "description", "complainant")
    # As `is_open` has it: answered, and any recalibration is waived or has a certificate that stands.
    SETTLED = models.Q(status=Status.ANSWERED) & (
        ~models.Q(outcome=Outcome.UPHELD_WORK)
        | models.Q(closed_on__isnull=False)
        | (models.Q(recalibration__status=Run.Status.APPROVED) & ~models.Q(recalibration__in=FALLEN_RUNS))
    )

    class Meta:
        db_table = "certificates_complaint"
        verbose_name = _("complaint")

    def __str__(self) -> str:
        return str(_("Complaint %(number)s")) % {"number": self.pk}

    def clean(self) -> None:
        for name in ("received_on", "answered_on"):
            if (day := getattr(self, name)) and day > timezone.localdate():
                raise ValidationError({name: _("This date is in the future.")})
        if self.answered_on and self.answered_on < self.received_on:
            raise ValidationError({"answered_on": _("This is before the complaint was received.")})
        if self.certificate and self.certificate.customer.survivor_id != self.customer.survivor_id:
            raise ValidationError({"certificate": _("This certificate was issued to another customer.")})
        if self.outcome == self.Outcome.UPHELD_WORK and not self.certificate:
            raise ValidationError({"certificate": _("Name the certificate of the work that is to be done again.")})

    @property
    def is_open(self) -> bool:
        return self.status != self.Status.ANSWERED or self.owes_recalibration or self.being_recalibrated

    @property
    def being_recalibrated(self) -> bool:
        ended = (Run.Status.APPROVED, Run.Status.CANCELLED)
        return self.recalibration is not None and self.recalibration.status not in ended

    @property
    def has_recalibration(self) -> bool:
        """Whether a recalibration is under way, or has a certificate that stands."""
        return self.being_recalibrated or self.new_certificate is not None

    @property
    def owes_recalibration(self) -> bool:
        return self.outcome == self.Outcome.UPHELD_WORK and not self.closed_on and not self.has_recalibration

    @property
    def last_certificate(self) -> Certificate | None:
        """The recalibration's certificate, or its last amendment. It may be withdrawn."""
        first = self.recalibration.certificates.with_status().first() if self.recalibration else None
        return first and [first, *first.successors][-1]

    @property
    def new_certificate(self) -> Certificate | None:
        last = self.last_certificate
        return last and last.current
