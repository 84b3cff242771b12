"""The register's hash chain. What each digest covers is fixed for good: a change would break every older link."""

import datetime
import hashlib
from typing import Any

from django.db import transaction

from certificates.proof.models import RegisterEntry
from certificates.register.models import Certificate
from labsys.core import feed
from labsys.core.db.locks import advisory_lock
from labsys.core.documents import digest

CERTIFICATE = (
    *("id", "number", "year", "sequence", "run_id", "evaluation_id", "customer_id", "instrument_id", "replaces_id"),
    *("decision", "approved_by_id", "signatory", "self_approved", "specimen", "check_key", "check_url"),
)
EVALUATION = ("worksheet", "result", "as_found_worksheet", "as_found_result", "engine_version", "particulars")
READING = ("pk", "stage", "group", "removed", "readings__column", "readings__text", "readings__entered_by")


@transaction.atomic
def append(event: str, certificate: Certificate) -> RegisterEntry:
    content = digest_of(event, certificate)
    advisory_lock("register")
    last = RegisterEntry.objects.order_by("-position").first()
    entry = RegisterEntry(position=last.position + 1 if last else 1, event=event, certificate=certificate)
    entry.digest = content
    entry.hash = hash_of(entry, last.hash if last else "")
    entry.save(force_insert=True)
    feed.announce(event, certificate)
    return entry


def hash_of(entry: Any, previous: str) -> str:
    return digest([previous, entry.position, entry.event, entry.certificate_id, entry.digest])


def digest_of(event: str, certificate: Any) -> str:
    return digest({"issued": _issued, "sealed": _sealed, "withdrawn": _withdrawn}[event](certificate))


def _issued(certificate: Any) -> list[Any]:
    amendment = getattr(certificate.run, "amendment", None)
    readings = certificate.run.points.order_by("pk", "readings__pk").values_list(*READING)
    return [
        [getattr(certificate, name) for name in CERTIFICATE],
        [certificate.issued_on.isoformat(), _moment(certificate.approved_at), amendment and amendment.reason],
        [getattr(certificate.evaluation, name) for name in EVALUATION],
        sorted(certificate.relied_on.values_list("pk", flat=True)),
        list(readings),
    ]


def _sealed(certificate: Any) -> list[Any]:
    files = sorted(certificate.files.all(), key=lambda file: file.format)
    return [[file.format, file.sha256, hashlib.sha256(file.content).hexdigest()] for file in files]


def _withdrawn(certificate: Any) -> list[Any]:
    withdrawal = certificate.withdrawal
    return [withdrawal.reason, withdrawal.withdrawn_by_id, _moment(withdrawal.withdrawn_at)]


def _moment(moment: datetime.datetime) -> str:
    return moment.astimezone(datetime.UTC).isoformat(timespec="microseconds")
