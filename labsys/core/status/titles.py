"""What people call the queues and the jobs."""

from django.utils.translation import gettext_lazy as _

QUEUES = {
    "bench": _("Results at the bench"),
    "documents": _("Certificates and drafts"),
    "long": _("Simulations, imports and analyses"),
    "outbound": _("Webhooks and e-mail"),
}
JOBS = {
    "preview": _("Evaluating a run's readings"),
    "evaluation": _("Evaluating a worksheet"),
    "cmc-calculation": _("Calculating a CMC"),
    "logger-file": _("Reading a logger's file"),
    "register-import": _("Importing a register"),
    "certificate": _("Making a certificate's PDF"),
    "draft": _("Making a draft's PDF"),
    "impact": _("Analysing a standard's impact"),
    "recheck": _("Rechecking the certificates"),
    "validation": _("Making the validation report"),
    "register-check": _("Checking the register"),
    "audit-export": _("Exporting the audit log"),
    "reminders": _("Sending reminders"),
    "password-reset": _("Sending a link to set a password"),
    "webhooks": _("Sending webhooks"),
}


def of_job(handler: str) -> str:
    return str(JOBS.get(handler, _("Housekeeping")))
