from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, OuterRef, Prefetch, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibrations.runs.models.runs import Run, RunQuerySet
from instruments.register.models import Customer, Instrument
from labsys import metrology
from labsys.core.db.planner import any_of, index_history
from labsys.core.errors import engine_refusals
from labsys.core.languages import DocumentLanguage, order_languages
from labsys.core.models import DocumentField, Record, Referenced
from labsys.metrology.worksheet import DecisionRule

UNFINISHED = (Run.Status.DRAFT, Run.Status.RETURNED, Run.Status.SUBMITTED)
HERE = Q(withdrawn=False, handed_over_on=None)


def usual_rule() -> dict[str, str]:
    return {"kind": "non-binary"}


@cache
def _status() -> models.Case:
    items = OrderItem.objects.filter(order=OuterRef("pk"), withdrawn=False)
    here = items.filter(handed_over_on=None)
    return models.Case(
        models.When(~any_of(items), then=models.Value("cancelled")),
        models.When(~any_of(here), then=models.Value("handed-over")),
        models.When(~any_of(here.filter(Q(runs=None) | Q(runs__status__in=UNFINISHED))), then=models.Value("ready")),
        models.When(any_of(items.filter(runs__isnull=False)), then=models.Value("in-progress")),
        default=models.Value("received"),
    )


class OrderQuerySet(models.QuerySet["Order"]):
    def with_status(self) -> "OrderQuerySet":
        """Adds `current_status`, to filter by. It also spares `status` its query."""
        return self if "current_status" in self.query.annotations else self.annotate(current_status=_status())

    def in_status(self, *statuses: str) -> "OrderQuerySet":
        """The few items that are here, or were withdrawn, spare working out the status of every order."""
        found = self.with_status().filter(Q(current_status__in=statuses))
        if set(statuses) <= {*Order.UNFINISHED, Order.Status.READY}:
            return found.filter(pk__in=OrderItem.objects.here().values("order"))
        if set(statuses) == {Order.Status.CANCELLED}:
            return found.filter(pk__in=OrderItem.objects.filter(withdrawn=True).values("order"))
        return found

    def unfinished(self) -> "OrderQuerySet":
        return self.in_status(*Order.UNFINISHED)


class Order(Record, Referenced):
    """What a customer asked for, agreed before measuring (ISO/IEC 17025, 7.1). Its status follows from its items."""

    class Status(models.TextChoices):
        RECEIVED = "received", _("Received")
        IN_PROGRESS = "in-progress", _("In progress")
        READY = "ready", _("Ready for handover")
        HANDED_OVER = "handed-over", _("Handed over")
        CANCELLED = "cancelled", _("Cancelled")

    UNFINISHED = (Status.RECEIVED, Status.IN_PROGRESS)

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="orders")
    order_reference = models.CharField(_("customer's order number"), max_length=100, blank=True)
    received_on = models.DateField(_("date of receipt"), default=timezone.localdate)
    promised_on = models.DateField(_("promised for"), null=True, blank=True, db_index=True)
    site = models.CharField(
        _("place, if not the laboratory"), max_length=300, blank=True, help_text=_("The address of the site.")
    )
    may_adjust = models.BooleanField(
        _("the customer consents to adjustment"), default=False, help_text=_("Without it, no item may be adjusted.")
    )
    language = models.CharField(
        _("language asked for"),
        max_length=10,
        choices=order_languages,
        blank=True,
        default="",
        help_text=_("Of this order's certificates, receipt and handover note."),
    )
    decision_rule = DocumentField(_("decision rule"), default=usual_rule, null=True, blank=True)
    notes = models.TextField(_("internal notes"), max_length=5000, blank=True)

    objects = OrderQuerySet.as_manager()

    searched = ("order_reference", "site", "external_id")

    class Meta(Referenced.Meta):
        verbose_name = _("order")

    def __str__(self) -> str:
        return str(_("Order %(number)s")) % {"number": self.number}

    def clean(self) -> None:
        received = self.received_on
        if received and received > timezone.localdate():
            raise ValidationError({"received_on": _("This date is in the future.")})
        if received and received.year < 1990:
            raise ValidationError({"received_on": _("Check the year: this is before 1990.")})
        if received and self.promised_on and self.promised_on < received:
            raise ValidationError({"promised_on": _("This is before the date of receipt.")})
        if self._state.adding and self.customer.archived:
            raise ValidationError({"customer": _("This customer is archived.")})
        if self.decision_rule is not None:
            with engine_refusals("decision_rule"):
                metrology.validate(DecisionRule, self.decision_rule)
            if self.decision_rule.get("width") is not None:
                message = _("Items differ in their units. Give a guard band of fixed width in each run.")
                raise ValidationError({"decision_rule": message})

    @property
    def agreed_language(self) -> DocumentLanguage:
        return DocumentLanguage(self.language or self.customer.language)

    @property
    def number(self) -> int:
        return self.pk

    @property
    def status(self) -> str:
        known = self if hasattr(self, "current_status") else Order.objects.with_status().get(pk=self.pk)
        return str(vars(known)["current_status"])

    def get_status_display(self) -> str:
        return str(self.Status(self.status).label)

    @property
    def is_late(self) -> bool:
        return bool(self.promised_on and self.promised_on < timezone.localdate() and self.status in self.UNFINISHED)


def _with_outcomes(runs: RunQuerySet) -> RunQuerySet:
    """Of each run, only what an item's status and certificate are told from."""
    return (
        runs.only("item", "status", "calibrated_on", "adjusted", "inspection")
        .with_certificate()
        .annotate(
            amends=F("amendment__certificate__run"),
            issued_to=F("certificates__customer"),
            superseded=F("certificates__replaced_by"),
            withdrawn=F("certificates__withdrawal"),
        )
    )


def _is_certified(run: Any) -> bool:
    return bool(run.status == Run.Status.APPROVED and not run.withdrawn)


class ItemManager(models.Manager["OrderItem"]):
    def here(self) -> models.QuerySet["OrderItem"]:
        return self.filter(HERE)

    def with_progress(self) -> models.QuerySet["OrderItem"]:
        """Spares each item the query for its runs."""
        return self.prefetch_related(Prefetch("runs", _with_outcomes(Run.objects.all()), to_attr="known_runs"))

    def with_certificates(self) -> models.QuerySet["OrderItem"]:
        runs = _with_outcomes(Run.objects.all()).prefetch_related("certificates")
        return self.select_related("instrument").prefetch_related(Prefetch("runs", runs, to_attr="known_runs"))


class OrderItem(Record):
    """One instrument on an order, from its receipt to its handover."""

    class Status(models.TextChoices):
        NOT_STARTED = "not-started", _("Not started")
        IN_PROGRESS = "in-progress", _("In progress")
        SUBMITTED = "submitted", _("Awaiting approval")
        CALIBRATED = "calibrated", _("Calibrated")
        NOT_CALIBRATED = "not-calibrated", _("Not calibrated")
        HANDED_OVER = "handed-over", _("Handed over")
        WITHDRAWN = "withdrawn", pgettext_lazy("an order's item", "Withdrawn")

    order = models.ForeignKey(Order, models.PROTECT, verbose_name=_("order"), related_name="items")
    instrument = models.ForeignKey(Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="order_items")
    condition = models.CharField(_("condition on receipt"), max_length=500, blank=True)
    requested = models.CharField(_("requested range or points"), max_length=500, blank=True)
    withdrawn = models.BooleanField(
        _("withdrawn from the order"), default=False, help_text=_("Entered by mistake, or called off by the customer.")
    )
    handed_over_on = models.DateField(_("date of handover"), null=True, blank=True)
    handed_over_to = models.CharField(_("handed over to"), max_length=200, blank=True)

    objects = ItemManager()

    class Meta:
        verbose_name = _("item of an order")
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["order", "instrument"], condition=HERE, name="items_here"),
            models.Index(fields=["order"], condition=Q(withdrawn=True), name="items_withdrawn"),
        ]
        constraints = [models.UniqueConstraint(fields=["order", "instrument"], name="an_instrument_once_an_order")]

    def __str__(self) -> str:
        return str(self.instrument)

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()

    @property
    def _runs(self) -> list[Any]:
        return self.known_runs if hasattr(self, "known_runs") else list(_with_outcomes(self.runs.all()))

    @property
    def _calibrations(self) -> dict[int, Any]:
        """Its runs by their ids, with an approved amendment in the place of the run that it corrects."""
        originals: dict[int, int] = {}
        current: dict[int, Any] = {}
        for run in sorted(self._runs, key=lambda run: run.pk):
            originals[run.pk] = originals.get(run.amends, run.pk)
            if not run.amends or run.status == Run.Status.APPROVED:
                current[originals[run.pk]] = run
        return current

    @property
    def work(self) -> Any:
        """The run that says what state the instrument is in: one under way, or else the latest that is certified.

        A run that was cancelled, or whose certificate is withdrawn, displaces earlier ones only if it adjusted the
        instrument or found it unfit.
        """
        runs = self._calibrations

        def rank(pk: int) -> tuple[Any, ...]:
            run = runs[pk]
            counts = _is_certified(run) or run.adjusted or run.inspection == Run.Inspection.UNFIT
            return run.status in UNFINISHED, counts, run.calibrated_on, pk

        return runs[max(runs, key=rank)] if runs else None

    @property
    def run(self) -> Run | None:
        """The latest run that is still to be finished, be it an amendment, or else its `work`."""
        unfinished = [run for run in self._runs if run.status in UNFINISHED]
        return max(unfinished, key=lambda run: run.pk) if unfinished else self.work

    @property
    def certificate_id(self) -> int | None:
        """Of the certificate that stands for its `work`. One that was readdressed has left the order."""
        work = self.work
        return work.certificate_id if work and _is_certified(work) and not work.superseded else None

    @property
    def certificate(self) -> Any:
        return next(iter(self.work.certificates.all())) if self.certificate_id else None

    @property
    def was_adjusted(self) -> bool:
        """In any of its runs, as last amended."""
        return any(run.adjusted for run in self._calibrations.values())

    @property
    def is_here(self) -> bool:
        return not self.withdrawn and self.handed_over_on is None

    @property
    def is_busy(self) -> bool:
        return any(run.status in UNFINISHED for run in self._runs)

    @property
    def can_start(self) -> bool:
        return self.is_here and not self.is_busy and self.instrument.customer_id == self.order.customer_id

    @property
    def status(self) -> str:
        if not self.is_here:
            return self.Status.WITHDRAWN if self.withdrawn else self.Status.HANDED_OVER
        if (run := self.run) is None:
            return self.Status.NOT_STARTED
        if run.status in UNFINISHED:
            return self.Status.SUBMITTED if run.status == Run.Status.SUBMITTED else self.Status.IN_PROGRESS
        return self.Status.CALIBRATED if _is_certified(run) else self.Status.NOT_CALIBRATED

    def get_status_display(self) -> str:
        return str(self.Status(self.status).label)


index_history(Order)
index_history(OrderItem)
