"""A check of the register as a job, and as a record that it was made."""

import re

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.proof import audit
from certificates.proof.models import RegisterCheck
from labsys.core import jobs
from labsys.core.errors import Invalid
from labsys.core.models import Job, User
from labsys.core.rights import Right, require


def start(actor: User, expected: str = "") -> RegisterCheck:
    """Queues a check of the register. An auditor may too: it changes nothing that it checks."""
    require(actor, Right.READ)
    expected = "".join(expected.split()).lower()
    if not re.fullmatch("([0-9a-f]{64})?", expected):
        raise Invalid.at("expected", _("A hash has 64 digits and letters from a to f."))
    return jobs.start_once("register-check", "check_id", RegisterCheck, {"expected": expected}, started_by=actor)


def compute(job: Job, check_id: int) -> None:
    unfinished = RegisterCheck.objects.filter(pk=check_id, finished_at=None)
    if check := unfinished.first():
        found = audit.check(check.expected)
        unfinished.update(finished_at=timezone.now(), entries=found.entries, head=found.head, faults=found.faults)


def job_of(check: RegisterCheck) -> Job | None:
    return None if check.finished_at else jobs.latest("register-check", check.pk)
