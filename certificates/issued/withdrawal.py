"""Withdrawing a certificate: it stays in the register, and no longer stands."""

from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.amendments.services import checked_reason
from certificates.proof import chain
from certificates.proof.models import RegisterEntry
from certificates.register import due_dates
from certificates.register.holders import holders_of
from certificates.register.models import Certificate, Withdrawal
from certificates.register.succession import taken_from
from labsys.core import feed, records
from labsys.core.accounts import people
from labsys.core.errors import Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require


def withdraw(
    actor: User, certificate: Certificate, reason: str, password: str, request: HttpRequest | None = None
) -> Certificate:
    require(actor, Right.APPROVE)
    people.confirm_password(actor, password, request)
    return withdraw_confirmed(actor, certificate, reason)


@transaction.atomic
def withdraw_confirmed(actor: User, certificate: Certificate, reason: str) -> Certificate:
    require(actor, Right.APPROVE)
    reason = checked_reason(reason, _("Say why the certificate is withdrawn."))
    records.lock(certificate.run)
    certificate = Certificate.objects.with_status().get(pk=certificate.pk)
    if certificate.withdrawn:
        raise Refusal("withdrawn", _("%(number)s is withdrawn already.") % {"number": certificate})
    if certificate.superseded:
        raise _superseded(certificate)
    Withdrawal.objects.create(certificate=certificate, reason=reason, withdrawn_by=actor, withdrawn_at=timezone.now())
    why = _("Certificate %(number)s is withdrawn.") % {"number": certificate}
    for calibration in taken_from(certificate):
        records.save(actor, calibration, Edit({"void": True}, reason=why))
    due_dates.after_withdrawal(actor, certificate, why)
    chain.append(RegisterEntry.Event.WITHDRAWN, certificate)
    feed.announce("updated", *holders_of(certificate))
    return certificate


def _superseded(certificate: Certificate) -> Refusal:
    message = _("%(number)s is superseded, so it no longer stands. Withdraw the one that replaced it: %(last)s.")
    if certificate.current is None:
        message = _("%(number)s is superseded, and its last amendment, %(last)s, is withdrawn already.")
    return Refusal("superseded", message % {"number": certificate, "last": certificate.successors[-1]})
