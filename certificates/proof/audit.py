"""Checks the whole register against its chain. The laboratory may work on meanwhile."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Count, Exists, Max, OuterRef, Subquery
from django.utils.translation import gettext as _

from certificates.proof import chain
from certificates.proof.models import RegisterEntry
from certificates.register.models import Certificate, CertificateFile, Counter, Withdrawal
from labsys.core.db import freezing

Event = RegisterEntry.Event
BATCH = 200


@dataclass
class Outcome:
    entries: int = 0
    certificates: int = 0
    head: str = ""
    faults: list[str] = field(default_factory=list)


def check(expected: str = "") -> Outcome:
    """Verifies the register. Without `expected`, an earlier day's hash, a chain rewritten to its end looks whole."""
    found, position = Outcome(), 0
    expected = "".join(expected.split()).lower()
    met = not expected
    while entries := list(RegisterEntry.objects.filter(position__gt=position).order_by("position")[:BATCH]):
        for entry in entries:
            if entry.position != position + 1 or entry.hash != chain.hash_of(entry, found.head):
                found.faults.append(_("The chain breaks at entry %(position)s.") % {"position": entry.position})
            found.faults += _changes(entry)
            position, found.head, met = entry.position, entry.hash, met or entry.hash == expected
            found.entries += 1
            found.certificates += entry.event == Event.ISSUED
    found.faults += [*_unregistered(), *_gaps()]
    if not met:
        found.faults.append(_("No entry has the hash %(hash)s.") % {"hash": expected})
    if tables := freezing.missing():
        found.faults.append(_("The database no longer protects: %(tables)s.") % {"tables": ", ".join(tables)})
    return found


def _changes(entry: RegisterEntry) -> Iterator[str]:
    sentences: dict[str, str] = {
        Event.ISSUED: _("Certificate %(number)s, its evaluation or its readings changed after its issue."),
        Event.SEALED: _("A file of certificate %(number)s changed after it was sealed."),
        Event.WITHDRAWN: _("The withdrawal of certificate %(number)s changed."),
    }
    certificate = None
    try:
        certificate = Certificate.objects.get(pk=entry.certificate_id)
        if chain.digest_of(entry.event, certificate) == entry.digest:
            return
    except (ObjectDoesNotExist, KeyError, TypeError, ValueError):
        pass
    if certificate is None or entry.event not in sentences:
        yield _("What entry %(position)s recorded is gone, or cannot be read.") % {"position": entry.position}
    else:
        yield sentences[entry.event] % {"number": certificate}


def _unregistered() -> Iterator[str]:
    having = {
        Event.ISSUED: Certificate.objects.all(),
        Event.SEALED: Certificate.objects.filter(Exists(CertificateFile.objects.filter(certificate=OuterRef("pk")))),
        Event.WITHDRAWN: Certificate.objects.filter(Exists(Withdrawal.objects.filter(certificate=OuterRef("pk")))),
    }
    numbers = set()
    for event, certificates in having.items():
        entered = RegisterEntry.objects.filter(certificate=OuterRef("pk"), event=event)
        numbers |= set(certificates.filter(~Exists(entered)).values_list("number", flat=True))
    for number in sorted(numbers):
        yield _("Certificate %(number)s, its file or its withdrawal is not in the chain.") % {"number": number}


def _gaps() -> Iterator[str]:
    issued = Certificate.objects.filter(year=OuterRef("year")).values("year")
    counted: dict[str, Any] = {"count": Count("pk"), "highest": Max("sequence")}
    years: Any = Counter.objects.annotate(
        **{name: Subquery(issued.annotate(n=n).values("n")) for name, n in counted.items()}
    )
    for year, last, count, highest in years.values_list("year", "last", "count", "highest"):
        if not last == (count or 0) == (highest or 0):
            message = _("In %(year)s, %(last)s numbers were given out, and the register has %(count)s.")
            yield message % {"year": year, "last": last, "count": count or 0}
