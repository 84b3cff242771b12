"""The CMC calculator: a run is the template, and its instrument is replaced by the best existing one."""

import copy
from functools import partial
from typing import Annotated, Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import AfterValidator, Field

from calibrations.bench import findings
from calibrations.cmc.models import CmcCalculation
from calibrations.kinds.base import GridRow
from calibrations.kinds.capability import Best
from calibrations.runs.evaluations import work_out
from calibrations.runs.forms import plan_sections
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from calibrations.scope.models import ScopeRow
from calibrations.scope.services import save_row
from labsys import metrology
from labsys.core import jobs
from labsys.core.errors import Invalid, Problem, Refusal, engine_refusals
from labsys.core.forms.layout import Fields, all_fields
from labsys.core.models import Job, User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.core.ui import charts
from labsys.core.wording import number, with_unit
from labsys.metrology.capability import fit_capability
from labsys.metrology.fields import NonNegative, Number, Positive, Section, Temperatures, ordered
from labsys.metrology.formula import Form

STEPS = 20
MAX_POINTS = 200


class Assumptions(Section):
    range: Annotated[tuple[Number, Number], AfterValidator(ordered)]
    repeatability: NonNegative
    resolution: Positive | None = None
    temperature: Temperatures | None = None
    points: list[Number] = Field(default=[], max_length=MAX_POINTS)
    form: Form = "linear"
    standards: dict[str, list[Annotated[int, Field(strict=True)]]] = {}
    remarks: str = Field(default="", strict=True, max_length=5000)


def quantities_of(snapshot: Snapshot) -> dict[str, str]:
    """Returns the quantities for which the run can show a CMC, with units. A `budget` goes by its procedure."""
    capability = snapshot.kind.capability
    if not capability.quantities:
        return {snapshot.run.revision.procedure.title[:100]: snapshot.subject.unit}
    return capability.calculable(snapshot.subject)


def final_rows(snapshot: Snapshot) -> list[GridRow]:
    return snapshot.rows[snapshot.stages[-1]]


def standard_fields(snapshot: Snapshot) -> Fields:
    fields = all_fields(plan_sections(snapshot.run, snapshot.subject))
    return {path: field for path, field in fields.items() if path.startswith("standards.")}


def create(actor: User, run: Run, quantity: str | None, stated: Any) -> CmcCalculation:
    """Queues a CMC calculation. `quantity` may be left out where the run has only one."""
    require(actor, Right.EVALUATE)
    with engine_refusals():
        assumed = metrology.validate(Assumptions, stated)
    if not assumed.repeatability and not assumed.remarks.strip():
        raise Invalid.at("remarks", _("Say why the best instrument's repeatability can be neglected."))
    if run.first_unit not in ("", run.instrument.unit):
        raise Invalid.at("run", _("The instrument's unit was changed after this run began. Choose another run."))
    snapshot = _as_of_today(run, assumed.standards)
    capability, subject, rows = run.kind.capability, snapshot.subject, final_rows(snapshot)
    offered = quantities_of(snapshot)
    if not quantity and len(offered) == 1:
        (quantity,) = offered
    if quantity is None or quantity not in offered:
        raise Invalid.at("quantity", _("Choose one of: %(choices)s.") % {"choices": ", ".join(offered)})
    if assumed.resolution and not capability.resolution_path(subject, quantity):
        raise Invalid.at("resolution", _("This procedure's budget has no line for the resolution."))
    points = _points(assumed, capability.only_points(subject, rows, quantity), offered[quantity])
    best = Best(quantity, points, assumed.repeatability, assumed.resolution, assumed.temperature)
    worksheet = capability.worksheet(run.kind, subject, rows, best)
    with engine_refusals("worksheet"):
        metrology.parse(worksheet)
    effective = {
        "resolution": assumed.resolution or capability.resolution(subject, quantity),
        "temperature": assumed.temperature or subject.setting("conditions.temperature"),
        "standards": snapshot.run.standards,
    }
    with transaction.atomic():
        calculation = CmcCalculation.objects.create(
            run=run,
            quantity=quantity,
            unit=offered[quantity],
            assumptions=assumed.model_dump(mode="json") | effective,
            standards_used=subject.standards,
            worksheet=worksheet,
            engine_version=metrology.ENGINE_VERSION,
            created_by=actor,
        )
        jobs.enqueue("cmc-calculation", calculation.pk, calculation_id=calculation.pk)
    return calculation


def _as_of_today(run: Run, standards: dict[str, list[int]]) -> Snapshot:
    """Of a copy that is never saved, with the chosen standards and their present calibrations."""
    fields = standard_fields(Snapshot(run))
    for role, chosen in standards.items():
        field: Any = fields.get(f"standards.{role}")
        if field is None or not all(map(field.valid_value, chosen)):
            raise Invalid.at(f"standards.{role}", _("Choose among the standards that can play this role."))
    run = copy.copy(run)
    run.standards = run.standards | {role: sorted(set(chosen)) for role, chosen in standards.items()}
    run.started_on, run.calibrated_on = None, timezone.localdate()
    snapshot = Snapshot(run)
    if unfit := [Problem("standards", finding.message) for finding in findings.of_standards(snapshot)]:
        raise Invalid(*unfit)
    return snapshot


def _points(assumed: Assumptions, only: list[float] | None, unit: str) -> list[float]:
    """Both ends of the range, and those named, or those that can be had, or else round steps."""
    low, high = assumed.range
    if not all(low <= point <= high for point in assumed.points):
        raise Invalid.at("points", _("Every point must lie within the range."))
    for path, wanted in (("range", assumed.range), ("points", assumed.points)):
        if only is not None and not set(wanted) <= set(only):
            message = _("With this run, a budget can be had only at these points: %(points)s.")
            raise Invalid.at(path, message % {"points": with_unit("; ".join(map(number, only)), unit)})
    between = assumed.points or only or [float(tick) for tick in charts.ticks(assumed.range, STEPS)]
    return sorted({low, high, *(point for point in between if low < point < high)})


def compute(job: Job | None, calculation_id: int) -> None:
    unfinished = CmcCalculation.objects.filter(pk=calculation_id, result__isnull=True)
    if not (calculation := unfinished.first()):
        return
    work_out(calculation, partial(jobs.report_progress, job) if job else None)
    fitted = None
    if not obstacles(calculation):
        samples = calculation.run.kind.capability.samples(calculation.result, calculation.quantity)
        fitted = fit_capability(samples, calculation.assumptions["form"]).model_dump(mode="json", exclude_defaults=True)
    unfinished.update(
        result=calculation.result, problems=calculation.problems, fitted=fitted, engine_version=metrology.ENGINE_VERSION
    )


def obstacles(calculation: CmcCalculation) -> list[str]:
    """Lists why a calculation gives no formula. A budget that would block a run cannot support a CMC."""
    result = calculation.result
    blocks = [each for each in result["findings"] if each["severity"] == "block"] if result else calculation.problems
    if blocks:
        return [findings.in_words(each) for each in blocks]
    if result:
        reached = {each.nominal for each in calculation.run.kind.capability.samples(result, calculation.quantity)}
        if not reached >= set(calculation.assumptions["range"]):
            return [_("The run has no readings of this quantity at an end of the range.")]
    return []


def job_of(calculation: CmcCalculation) -> Job | None:
    """The job that has yet to give it a result."""
    return None if calculation.result or calculation.problems else jobs.latest("cmc-calculation", calculation.pk)


@transaction.atomic
def adopt_calculation(actor: User, calculation: CmcCalculation) -> ScopeRow:
    """Adds its formula to the scope, for its procedure alone."""
    require(actor, Right.CONTROL)
    calculation = CmcCalculation.objects.select_for_update().get(pk=calculation.pk)
    if not calculation.fitted:
        raise Refusal("no-formula", _("This calculation has given no formula."))
    if ScopeRow.objects.filter(calculation=calculation).exists():
        raise Refusal("already-adopted", _("This formula has been adopted already."))
    procedure = calculation.run.revision.procedure
    row = ScopeRow(kind=procedure.kind, procedure=procedure, calculation=calculation)
    values = {
        "quantity": calculation.quantity,
        "unit": calculation.unit,
        "range": calculation.assumptions["range"],
        "cmc": calculation.fitted["cmc"],
    }
    return save_row(actor, row, Edit(values, reason=_("Adopted from %(calculation)s.") % {"calculation": calculation}))
