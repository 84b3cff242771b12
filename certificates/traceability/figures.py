"""An evaluation's printed results, each under a name by which it can be found in another."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.kinds.base import Kind
from calibrations.models.evaluations import Figures
from instruments.kinds import Document


@dataclass(frozen=True)
class Figure:
    value: str
    U: str
    unit: str
    decision: str | None


def named(kind: Kind, figures: Figures) -> dict[str, Figure]:
    stages = [(figures.worksheet, figures.result, "")]
    if figures.as_found_result:
        stages.insert(0, (figures.as_found_worksheet, figures.as_found_result, _("As found")))
    found, seen = {}, Counter[str]()
    for worksheet, result, stage in stages:
        for label, figure in _of_stage(kind, worksheet, result):
            name = f"{stage}: {label}" if stage else label
            seen[name] += 1
            found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = figure
    return found


def _of_stage(kind: Kind, worksheet: Document, result: Document) -> Iterator[tuple[str, Figure]]:
    for point in result["points"]:
        label, unit = kind.point_label(worksheet, point), point.get("unit") or result["unit"]
        yield label, Figure(point["reported"]["value"], point["reported"]["U"], unit, point["decision"])
        for sensor in point.get("sensors", ()):
            reported = sensor["reported"]
            yield f"{label}, {sensor['place']}", Figure(reported["mean"], reported["U"], unit, sensor["decision"])
