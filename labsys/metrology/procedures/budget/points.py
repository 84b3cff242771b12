"""From a measurement to its finished point."""

from math import hypot, inf

from labsys.metrology.conformity import Limits
from labsys.metrology.noise import ALL_DIGITS, as_decimal
from labsys.metrology.point import finish
from labsys.metrology.procedures.budget.limits import printed_limits
from labsys.metrology.procedures.budget.measurement import Measurement
from labsys.metrology.procedures.budget.result import ModelLine, ModelPoint, ModelReported
from labsys.metrology.procedures.budget.sections import ModelRow
from labsys.metrology.procedures.budget.worksheet import ModelWorksheet
from labsys.metrology.result import Reported
from labsys.metrology.rounding import EXACT, printed, round_result
from labsys.metrology.text import _
from labsys.metrology.units.scales import printed_unit


def finished(sheet: ModelWorksheet, index: int | None, row: ModelRow | None, measured: Measurement) -> ModelPoint:
    reading, span = row.nominal if row else measured.value, sheet.instrument.span
    limits = _limits(sheet, row, reading)
    point = finish(
        sheet,
        measured.value,
        measured.independent,
        limits=limits,
        cmc=sheet.cmc.at(reading, span) if sheet.cmc else 0.0,
        reading=reading,
        span=span,
        combined=measured.combined,
        model=measured.model,
    )
    reported = ModelReported(
        **dict(point.reported) | printed_limits(point, sheet.decision_rule, reading, span),
        nominal=printed(as_decimal(row.nominal, ALL_DIGITS)) if row else None,
        inputs=_shown_inputs(sheet, measured, point.reported),
    )
    own = {"reported": reported, "budget": _budget(sheet, measured), "row": index, "nominal": row and row.nominal}
    return ModelPoint.model_validate(dict(point) | own)


def _limits(sheet: ModelWorksheet, row: ModelRow | None, reading: float) -> Limits | None:
    ends = row.limits if row and row.limits else sheet.limits
    if ends is None and sheet.instrument.mpe is not None:
        mpe = sheet.instrument.mpe.at(reading, sheet.instrument.span)
        if sheet.gives != "value":
            return Limits.within(mpe)
        centre, reach = as_decimal(reading, ALL_DIGITS), as_decimal(mpe)
        return Limits(float(EXACT.subtract(centre, reach)), float(EXACT.add(centre, reach)))
    return None if ends is None or ends == (None, None) else Limits(*ends)


def _shown_inputs(sheet: ModelWorksheet, measured: Measurement, reported: Reported) -> dict[str, str]:
    """Each is its own mean, rounded to the place at which it moves the last digit of the result."""
    lines = [line for each, line in zip(sheet.inputs.values(), measured.lines, strict=False) if each.shown]
    U, shown = float(reported.U), {}
    for line in lines:
        shown[line.key] = round_result(
            line.estimate, U / abs(line.sensitivity) if abs(line.sensitivity) > 1e-100 else 0.0
        )[0]
    return {name: printed(figure) for name, figure in shown.items()}


def _budget(sheet: ModelWorksheet, measured: Measurement) -> list[ModelLine]:
    """Lists the lines with their shares of the squared contributions' sum: the variance, unless they are correlated."""
    whole = hypot(*(line.contribution for line in measured.lines))
    correlated = {index for i, j, _r in measured.model.correlations for index in (i, j)}
    units = [printed_unit(sheet.inputs[owner].unit or "") or None for owner in measured.owners]
    return [
        ModelLine(
            key=line.key,
            label=line.label,
            standard=line.standard,
            unit=unit,
            estimate=line.estimate,
            u=line.u,
            distribution=line.distribution,
            sensitivity=line.sensitivity,
            contribution=line.contribution,
            dof=None if line.dof == inf else line.dof,
            share=(line.contribution / whole) ** 2 if whole else 0.0,
            note=_("Correlated: the combined uncertainty allows for it.") if index in correlated else line.note,
        )
        for index, (line, unit) in enumerate(zip(measured.lines, [*units, None], strict=False))
    ]
