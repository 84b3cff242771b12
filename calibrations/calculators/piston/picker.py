"""The dialog in which a technician ticks the weights of one point of a run."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from calibrations.kinds.base import Subject
from calibrations.kinds.pressure import loads
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import read_number
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.wording import quantity, significant, with_unit
from labsys.metrology.procedures.pressure_gauge import GaugeWorksheet, try_load


@allow(Right.MEASURE)
def dialog(request: Request, pk: int) -> HttpResponse:
    """Ticks the weights in `weight` once `ticked`, else those that the `cell` names, else the nearest load."""
    snapshot = Snapshot(get_object_or_404(Run, pk=pk))
    context: dict[str, Any] = {"title": _("Load"), "run": snapshot.run}
    if not loads.pistons(snapshot.subject):
        raise Http404
    try:
        with engine_refusals():
            context |= proposal(snapshot, request.GET)
    except ValidationError as error:
        context["problem"] = error.messages[0]
    except Invalid as invalid:
        context["problem"] = invalid.problems[0].message
    return render(request, "calibrations/calculators/piston_load.html", context)


def proposal(snapshot: Snapshot, given: QueryDict) -> dict[str, Any]:
    subject, nominal = snapshot.subject, read_number(given.get("nominal", ""))
    sheet = metrology.validate(GaugeWorksheet, snapshot.kind.worksheet(subject, []))
    standards = {standard.name: standard for standard in sheet.standards if standard.piston}
    offered = [used for used in loads.pistons(subject) if used["label"] in standards]
    if not offered:
        raise ValidationError(_("The piston gauge has no calibration, so its weights are not known."))
    chosen, names = _chosen(subject, offered, given)
    tries = [(used, *try_load(sheet, standards[used["label"]], float(nominal), names)) for used in chosen or offered]
    used, names, pressure = min(tries, key=lambda each: abs(each[2] - float(nominal)))
    return {
        "title": _("Load at %(nominal)s") % {"nominal": quantity(nominal, subject.unit)},
        "nominal": given["nominal"],
        "offered": offered,
        "used": used,
        "tare": loads.pieces(used, "tare"),
        "weights": loads.pieces(used, "weights"),
        "ticked": names,
        "alone": " + ".join(each["name"] for each in loads.pieces(used, "tare")),
        "prefix": f"{loads.identifier(used)}: " if len(loads.pistons(subject)) > 1 else "",
        "pressure": with_unit(significant(pressure, 5), subject.unit),
    }


def _chosen(subject: Subject, offered: list[Document], given: QueryDict) -> tuple[list[Document], list[str] | None]:
    if picked := [used for used in offered if str(used["id"]) == given.get("standard")]:
        return picked, given.getlist("weight") if given.get("ticked") == given["standard"] else None
    try:
        used, names = loads.read(subject, given.get("cell", ""))
    except ValidationError:
        return [], None
    return ([used], names) if used else ([], None)
