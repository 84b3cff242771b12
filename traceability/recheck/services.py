"""Starting a recheck, and amending the certificates that it lists."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from certificates.amendments import services as amendments
from certificates.amendments.models import Amendment
from certificates.register.models import Certificate
from labsys.core import jobs
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Job, User
from labsys.core.rights import Right, require
from labsys.metrology import ENGINE_VERSION
from traceability.recheck.models import Discrepancy, Recheck


def start(actor: User) -> Recheck:
    """Changes no other record. While one is under way, a second request gets that one."""
    require(actor, Right.CONTROL)
    return jobs.start_once("recheck", "recheck_id", Recheck, {"engine_version": ENGINE_VERSION}, started_by=actor)


def has_older_work() -> bool:
    """Tells whether an earlier engine made any certificate."""
    oldest = Certificate.objects.order_by("pk").values_list("evaluation__engine_version", flat=True).first()
    return oldest not in (None, ENGINE_VERSION)


def last_finished() -> Recheck | None:
    """Returns the installed engine's last finished recheck."""
    return Recheck.objects.filter(engine_version=ENGINE_VERSION).exclude(finished_at=None).order_by("pk").last()


def is_due() -> bool:
    return has_older_work() and last_finished() is None


def job_of(recheck: Recheck) -> Job | None:
    """Returns the job that has yet to finish it."""
    return None if recheck.finished_at else jobs.latest("recheck", recheck.pk)


def discrepancies_of(recheck: Recheck) -> QuerySet[Discrepancy]:
    """Lists changed verdicts first. Refuses an unfinished recheck, whose empty list would read as good news."""
    if recheck.finished_at is None:
        raise Refusal("recheck-pending", _("The recheck has not finished."))
    related = (f"certificate__{name}" for name in ("customer", "instrument", "run", "replaced_by", "withdrawal"))
    found = recheck.discrepancies.select_related(*related).prefetch_related("certificate__amendments__run")
    return found.order_by("-effect", "certificate")


def unresolved(recheck: Recheck) -> QuerySet[Discrepancy]:
    """Returns the discrepancies whose certificate still stands, and is not being amended."""
    standing = recheck.discrepancies.filter(certificate__replaced_by=None, certificate__withdrawal=None)
    return standing.exclude(certificate__in=amendments.under_way().values("certificate"))


@transaction.atomic
def amend(actor: User, recheck: Recheck, certificate_ids: Sequence[int], reason: str) -> list[Amendment]:
    """Starts all the amendments, or none."""
    require(actor, Right.CONTROL)
    listed = {each.certificate_id: each.certificate for each in discrepancies_of(recheck)}
    if not certificate_ids or set(certificate_ids) - listed.keys():
        raise Invalid.at("certificates", _("Choose at least one of the certificates that the recheck lists."))
    return [amendments.start(actor, listed[pk], reason) for pk in sorted(set(certificate_ids))]
