"""The audit log's tables that keep no history: a row never changes, and is its own one event."""

from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.logs.account import import_entries
from calibrations.runs.models.logs import LoggerImport
from calibrations.runs.models.runs import Run
from certificates.amendments.models import Amendment
from certificates.proof.models import SealKey
from certificates.register.models import Certificate, Withdrawal
from labsys.core.db.search import Few, holding
from labsys.core.forms.layout import model_fields
from labsys.core.models import searchable
from labsys.core.ui.history import Change, differences, worded
from quality.audit.events import Event, Source
from quality.audit.related import RelatedRecords
from traceability.impact.models import ImpactAnalysis


class Certificates(Source):
    model, label = Certificate, gettext_lazy("Certificate")
    when, who = "approved_at", "approved_by"

    def mentioning(self, word: str) -> Q:
        return Q(search_text__contains=searchable(word))

    def suspects(self, word: str) -> Few:
        return holding(Certificate, searchable(word))

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        issued = list(self.rows().filter(pk__in=ids))
        related.attach(issued, "approved_by", "customer", "instrument", "run", "replaces")
        amending = Amendment.objects.filter(run__in=[each.run_id for each in issued if each.replaces_id])
        reasons = dict(amending.values_list("run", "reason"))
        for each in issued:
            facts = {
                _("Customer"): each.customer,
                _("Instrument"): each.instrument,
                _("Run"): each.run,
                _("Replaces"): each.replaces,
                _("Verdict"): each.get_decision_display(),
                _("Self-approved"): _("Yes") if each.self_approved else "",
            }
            changes = [Change(label, "", str(value)) for label, value in facts.items() if value]
            about = self.kind, each.pk, each.number, each.get_absolute_url()
            yield (
                each.pk,
                Event(each.approved_at, each.approved_by, *about, "issued", changes, reasons.get(each.run_id, "")),
            )


class Withdrawals(Source):
    model, label = Withdrawal, gettext_lazy("Withdrawal of a certificate")
    when, who, record = "withdrawn_at", "withdrawn_by", "certificate"

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(certificate__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        change = Change(_("Status"), str(Certificate.Status.VALID.label), str(Certificate.Status.WITHDRAWN.label))
        for each in self.rows().filter(pk__in=ids).select_related("withdrawn_by", "certificate"):
            about = self.kind, each.pk, each.certificate.number, each.certificate.get_absolute_url()
            yield each.pk, Event(each.withdrawn_at, each.withdrawn_by, *about, "changed", [change], each.reason)


class SealKeys(Source):
    """The sealing keys, each of which retires the one before it."""

    model, label = SealKey, gettext_lazy("Sealing key")
    when, who = "added_at", "added_by"

    def mentioning(self, word: str) -> Q:
        return Q(pk__in=[key.pk for key in self.rows() if searchable(word) in searchable(str(key))])

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        for each in self.rows().filter(pk__in=ids).select_related("added_by"):
            changes = [Change(_("Fingerprint (SHA-256)"), "", each.readable_fingerprint)]
            about = self.kind, each.pk, str(each), reverse("seal")
            yield each.pk, Event(each.added_at, each.added_by, *about, "created", changes)


class Analyses(Source):
    """The impact analyses, which never change. What one corrects shows under the standard's calibrations."""

    model, label = ImpactAnalysis, gettext_lazy("Impact analysis")
    when, who = "started_at", "started_by"

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(standard__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        fields = model_fields(ImpactAnalysis, "standard", "first_day", "last_day")
        for each in self.rows().filter(pk__in=ids).select_related("started_by", "standard"):
            about = self.kind, each.pk, str(each), each.get_absolute_url()
            changes = differences({}, worded(each, fields))
            yield each.pk, Event(each.started_at, each.started_by, *about, "created", changes, each.reason)


class LoggedReadings(Source):
    """What a run took from loggers' files, found under that run."""

    model, label = LoggerImport, gettext_lazy("Readings from a file")
    when, who, record = "at", "by", "run"

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(run__instrument__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        for run in Run.objects.filter(pk__in=self.rows().filter(pk__in=ids).values("run")):
            imports = run.logger_imports.order_by("pk").values_list("pk", flat=True)
            for pk, entry in zip(imports, import_entries(run), strict=False):
                about = self.kind, run.pk, f"{run}: {entry.what}", run.get_absolute_url()
                yield pk, Event(entry.when, entry.who, *about, "created", entry.changes, entry.reason)
