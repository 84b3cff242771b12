"""The piston gauge calculator: from ticked weights to a pressure with its budget, or from a pressure to weights."""

import json
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench.findings import in_words
from calibrations.bench.views.budgets import budget_context
from calibrations.kinds.fields import room_with_air_pressure
from calibrations.kinds.pressure import fields
from calibrations.kinds.pressure.gauge import PressureGauge
from calibrations.procedures.models import Procedure
from instruments.standards.kinds.piston import PistonGauge, piston_of, validity_years
from instruments.standards.models import Standard, StandardCalibration
from labsys import metrology
from labsys.core.documents import Document, value_at
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import Choice, NumberField, OwnUnit
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.metrology.units import PRESSURE_UNITS, symbol


@allow(Right.READ)
def page(request: Request) -> HttpResponse:
    registered = Standard.objects.filter(kind=PistonGauge.name).exclude(status=Standard.Status.RETIRED)
    offered = [each for each in registered.prefetch_related("calibrations").order_by("name") if each.last_calibration()]
    context: dict[str, Any] = {"title": _("Piston gauge"), "offered": offered}
    if offered:
        standard = next((each for each in offered if str(each.pk) == request.GET.get("standard")), offered[0])
        calibration = standard.last_calibration()
        assert calibration is not None
        start = {"unit": standard.unit, "conditions": {"gravity": _local_gravity(), "medium": {"name": "nitrogen"}}}
        form = SectionForm(piston_sections(standard.unit), start, request.GET if "unit" in request.GET else None)
        context |= {
            "standard": standard,
            "expired": calibration.valid_until < timezone.localdate(),
            "form": form,
            "tare": calibration.values["tare"],
            "weights": calibration.values["weights"],
            "ticked": request.GET.getlist("weight"),
        }
        if form.is_valid():
            context |= _answer(form, calibration, context["ticked"], find="find" in request.GET)
    return render(request, "calibrations/calculators/piston.html", context)


def piston_sections(unit: str) -> list[Section]:
    modes = {
        "gauge": _("Gauge pressure"),
        "absolute-barometer": _("Absolute, by a barometer"),
        "absolute-vacuum": _("Absolute, in vacuum"),
    }
    piston = fields.piston(absolute=True)
    piston["conditions.gravity"].required = True
    piston["conditions.residual_pressure_pa"].help_text = _("Only in vacuum.")
    conditions = {
        "method.mode": Choice(_("Kind of pressure"), modes),
        "unit": Choice(_("Unit"), {name: symbol(name) for name in PRESSURE_UNITS}),
        **room_with_air_pressure(),
        "conditions.temperature": NumberField(_("Room temperature"), "degC"),
        **piston,
        **fields.medium(),
        "conditions.height": NumberField(_("Height of the instrument above the piston"), "m"),
    }
    return [
        Section(_("Conditions"), conditions),
        Section(_("From a pressure"), {"wanted": NumberField(_("Wanted pressure"), OwnUnit(unit))}),
    ]


def _local_gravity() -> float | None:
    """The laboratory's, if its pressure procedures agree on one."""
    in_force = (each.in_force for each in Procedure.objects.filter(kind=PressureGauge.name, retired=False))
    stated = {value_at(revision.defaults, "conditions.gravity") for revision in in_force if revision} - {None}
    return stated.pop() if len(stated) == 1 else None


def piston_worksheet(values: Document, calibration: StandardCalibration, row: Document) -> Document:
    unit, years = values["unit"], validity_years(calibration.calibrated_on, calibration.valid_until)
    conditions = {path.partition(".")[2]: value for path, value in values.items() if path.startswith("conditions.")}
    conditions["medium"] = {name: conditions.pop(f"medium.{name}") for name in ("name", "density")}
    return {
        "procedure": "piston-gauge",
        "unit": unit,
        **piston_of(calibration.standard.specification, calibration.values, unit, years),
        "method": {"mode": values["method.mode"]},
        "conditions": fields.in_unit(conditions, unit),
        "readings": [row],
    }


def _answer(form: SectionForm, calibration: StandardCalibration, ticked: list[str], find: bool) -> dict[str, Any]:
    wanted = form.cleaned_data["wanted"] if find else None
    worksheet = piston_worksheet(
        form.cleaned_data, calibration, {"load": ticked} if wanted is None else {"wanted": wanted}
    )
    try:
        with engine_refusals():
            result = metrology.evaluate(worksheet).model_dump(mode="json")
    except Invalid as invalid:
        form.refuse(invalid)
        return {}
    findings = [
        {
            "severity": each["severity"],
            "blocks": each["severity"] == "block",
            "message": in_words(each),
        }
        for each in result["findings"]
    ]
    if not result["points"]:
        return {"findings": findings}
    (point,) = result["points"]
    answer = {"findings": findings, "ticked": point["load"]}
    if any(finding["blocks"] for finding in findings):
        return answer  # a budget that lacks a row would understate U
    shown = {"summary": result["summary"], "worksheet_json": json.dumps(worksheet), "index": 0}
    return answer | shown | budget_context(point, result["unit"])
