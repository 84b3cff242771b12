"""Starting a validation, the job that makes its report, and what has changed since."""

import hashlib

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

from labsys.core import jobs
from labsys.core.errors import Refusal
from labsys.core.files.downloads import download
from labsys.core.models import Job, Laboratory, User
from labsys.core.rights import Right, require
from labsys.metrology.corrections import version_key
from quality.validation import comparison, report
from quality.validation.models import Validation, ValidationReport

# The rest of the job is the setting of the PDF.
EXAMPLES_SHARE = 0.5


def validations() -> QuerySet[Validation]:
    """Returns the validations, newest first, without their reports' contents."""
    found = Validation.objects.select_related("started_by", "report")
    return found.defer("report__content", "report__outcome").order_by("-pk")


def start(actor: User, language: str | None = None) -> Validation:
    """Queues a validation, by default in the actor's language. A second click gets the one that the first started."""
    require(actor, Right.EVALUATE)
    language = language or translation.get_language() or settings.LANGUAGE_CODE
    return jobs.start_once("validation", "validation_id", Validation, {"started_by": actor, "language": language})


def make_report(job: Job, validation_id: int) -> None:
    validation = validations().get(pk=validation_id)
    if report_of(validation):
        return
    with translation.override(validation.language):
        outcome = comparison.run(lambda fraction: jobs.report_progress(job, EXAMPLES_SHARE * fraction))
        content = report.as_pdf(outcome, Laboratory.current(), validation.started_by)
    made = {
        "passed": outcome.passed,
        "versions": outcome.versions,
        "outcome": outcome.model_dump(mode="json"),
        "sha256": hashlib.sha256(content).hexdigest(),
        "content": content,
    }
    # Of two workers that both got this far, the first one's report stands.
    ValidationReport.objects.get_or_create(validation_id=validation_id, defaults=made)


def report_of(validation: Validation) -> ValidationReport | None:
    return getattr(validation, "report", None)


def job_of(validation: Validation) -> Job | None:
    """Returns the job that has yet to make a validation's report."""
    return None if report_of(validation) else jobs.latest("validation", validation.pk)


def finished(validation: Validation) -> ValidationReport:
    if made := report_of(validation):
        return made
    raise Refusal("validation-pending", _("The validation has not finished."))


def outcome_of(made: ValidationReport) -> comparison.Outcome:
    return comparison.Outcome.model_validate(made.outcome)


def pdf_download(validation: Validation) -> HttpResponse:
    made = finished(validation)
    return download(made.content, report.file_name(outcome_of(made)), "application/pdf")


def changed_since(made: ValidationReport) -> dict[str, str]:
    """Returns the installed version of each program that is no longer the report's."""
    return {name: now for name, now in comparison.installed_versions().items() if made.versions.get(name) != now}


def engine_is_newer(made: ValidationReport) -> bool:
    return version_key(comparison.installed_versions()["engine"]) > version_key(made.versions["engine"])
