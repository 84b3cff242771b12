"""Runs the engine, and evaluates worksheets that belong to no run."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from django.db import transaction

from calibrations.runs.models.evaluations import Evaluation, Figures
from labsys import metrology
from labsys.core import jobs
from labsys.core.errors import engine_refusals
from labsys.core.models import Job, User
from labsys.core.rights import Right, require
from labsys.metrology import stored
from labsys.metrology.result import Result


def as_stored(result: Result) -> stored.Result:
    return cast(stored.Result, result.model_dump(mode="json"))


def work_out(figures: Figures, progress: Callable[[float], None] | None = None) -> None:
    """Fills in the results or, if the engine refuses a worksheet, the problems."""
    try:
        result = as_stored(metrology.evaluate(figures.worksheet, progress))
        if figures.as_found_worksheet:
            figures.as_found_result = as_stored(metrology.evaluate(figures.as_found_worksheet, progress))
        figures.result = result
    except metrology.WorksheetError as error:
        figures.problems = [
            {"path": p.path, "message": p.message, "template": p.template, "parameters": dict(p.parameters)}
            for p in error.problems
        ]


def create(actor: User, worksheet: Any) -> Evaluation:
    """Queues a worksheet, unless it is malformed or would be too much work."""
    require(actor, Right.EVALUATE)
    with engine_refusals():
        metrology.check_cost(metrology.parse(worksheet))
    with transaction.atomic():
        evaluation = Evaluation.objects.create(
            worksheet=worksheet, engine_version=metrology.ENGINE_VERSION, created_by=actor
        )
        jobs.enqueue("evaluation", evaluation.pk, evaluation_id=evaluation.pk)
    return evaluation


def compute(job: Job, evaluation_id: int) -> None:
    unfinished = Evaluation.objects.filter(pk=evaluation_id, result__isnull=True, problems=[])
    if evaluation := unfinished.first():
        work_out(evaluation, partial(jobs.report_progress, job))
        unfinished.update(
            result=evaluation.result, problems=evaluation.problems, engine_version=metrology.ENGINE_VERSION
        )


def job_of(evaluation: Evaluation) -> Job | None:
    """The job that has yet to give it a result."""
    if evaluation.result or evaluation.problems:
        return None
    return jobs.latest("evaluation", evaluation.pk)
