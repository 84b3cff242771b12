"""An evaluation's printed results, each under a name by which it can be found in another."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.kinds.base import Kind
from calibrations.runs.models.evaluations import Figures
from labsys.core.documents import Document


@dataclass(frozen=True)
class Figure:
    value: str
    U: str
    unit: str
    decision: str | None


def named(kind: Kind, figures: Figures) -> dict[str, Figure]:
    found, seen = {}, Counter[str]()
    for stage, worksheet, point, place, figure in _walk(figures):
        name = kind.point_label(worksheet, point) + ("" if place is None else f", {place}")
        name = f"{stage}: {name}" if stage else name
        seen[name] += 1
        found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = figure
    return found


def unnamed(figures: Figures) -> list[Figure]:
    """Lists the figures in the order of `named`."""
    return [figure for *_where, figure in _walk(figures)]


def _walk(figures: Figures) -> Iterator[tuple[str, Document, Document, str | None, Figure]]:
    """Yields each figure after its stage, worksheet, point and sensor's place."""
    stages = [(figures.worksheet, figures.result, "")]
    if figures.as_found_result:
        stages.insert(0, (figures.as_found_worksheet, figures.as_found_result, _("As found")))
    for worksheet, result, stage in stages:
        for point in result["points"]:
            unit, stated = point.get("unit") or result["unit"], point["reported"]
            yield stage, worksheet, point, None, Figure(stated["value"], stated["U"], unit, point["decision"])
            for sensor in point.get("sensors", ()):
                figure = Figure(sensor["reported"]["mean"], sensor["reported"]["U"], unit, sensor["decision"])
                yield stage, worksheet, point, sensor["place"], figure
