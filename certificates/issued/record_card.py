"""An instrument's record card: its calibrations over the years, and their errors plotted."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import cast

from django.template.loader import render_to_string
from django.utils.formats import localize
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from calibrations.kinds.charts import axis_label
from certificates.register.models import Certificate
from instruments.register.models import Instrument
from labsys.core.documents import Document
from labsys.core.ui import charts
from labsys.core.ui.access import Request
from labsys.core.wording import number, quantity
from labsys.metrology.stored import Point

SHOWN = 20
LOOKS = ((charts.ACCENT, "dot"), (charts.SECOND, "up"), (charts.MUTED, "down"))


@dataclass(frozen=True)
class Stage:
    """One result of a certificate. An adjustment makes two."""

    certificate: Certificate
    worksheet: Document
    result: Document
    as_left: bool = False

    @property
    def day(self) -> datetime.date:
        return self.certificate.run.calibrated_on

    @property
    def by_unit(self) -> dict[str, list[Point]]:
        found: dict[str, list[Point]] = {}
        for point in self.result["points"]:
            found.setdefault(point.get("unit", self.result["unit"]), []).append(point)
        return found

    def largest(self, unit: str) -> Point:
        return max(self.by_unit[unit], key=lambda point: abs(point["value"]))

    def figures(self) -> list[tuple[str, str]]:
        """Gives, for each unit, the largest result as the certificate prints it, and its place."""
        found = []
        for unit in self.by_unit:
            point = self.largest(unit)
            value = quantity(point["reported"]["value"], unit)
            words = f"{value}, U = {number(point['reported']['U'])}"
            found.append((words, self.certificate.run.kind.point_label(self.worksheet, point)))
        return found


class YearPlot(charts.Plot):
    """Its x is a year with its fraction, and each tick a New Year's Day."""

    def _axes(self, x_label: str, y_label: str) -> list[SafeString]:
        first, last = math.floor(self.x_ticks[0]), math.ceil(self.x_ticks[-1])
        step = math.ceil((last - first) / 10)
        self.x_ticks = [Decimal(year) for year in range(first, last + step, step)]
        return super()._axes(x_label, y_label)


def record_card(request: Request, instrument: Instrument) -> str:
    issued = instrument.all_certificates.select_related("evaluation", "run__instrument", "run__revision__procedure")
    standing = issued.filter(replaced_by=None, withdrawal=None).order_by("-run__calibrated_on", "-pk")
    rows = [_stages(certificate) for certificate in standing[:SHOWN]]
    stages = [stage for row in reversed(rows) for stage in row]
    name = (stages and stages[-1].certificate.run.setup.get("measurand")) or _("Error")
    drawn = []
    for unit in dict.fromkeys(unit for stage in stages for unit in stage.by_unit):
        having, label = [stage for stage in stages if unit in stage.by_unit], axis_label(name, unit)
        drawn.append((_("The largest of each calibration"), _over_the_years(having, unit, label)))
        if chart := _over_the_range([stage for stage in having if not stage.as_left][-len(LOOKS) :], unit, label):
            drawn.append((_("The latest calibrations, as found"), chart))
    context = {"instrument": instrument, "rows": rows, "charts": drawn, "name": name}
    return render_to_string("instruments/record_card.html", context)


def _stages(certificate: Certificate) -> list[Stage]:
    figures = certificate.evaluation
    if not figures.as_found_result:
        return [Stage(certificate, figures.worksheet, figures.result)]
    found = Stage(certificate, figures.as_found_worksheet, figures.as_found_result)
    return [found, Stage(certificate, figures.worksheet, figures.result, as_left=True)]


def _heights(points: Sequence[Point]) -> list[float]:
    return [point["value"] + sign * point["U"] for point in points for sign in (-1, 1)]


def _over_the_years(stages: Sequence[Stage], unit: str, label: str) -> str:
    years = [stage.day.year + (stage.day.timetuple().tm_yday - 1) / 366 for stage in stages]
    points = [stage.largest(unit) for stage in stages]
    # The limit on the side of each error, where the point has one.
    sides = [(x, p["limits"][p["value"] >= 0]) for x, p in zip(years, points, strict=True) if p["limits"]]
    limits = [(x, limit) for x, limit in sides if limit is not None]
    span = [math.floor(years[0]), math.floor(years[-1]) + 1]
    plot = YearPlot(span, [*_heights(points), *(1.08 * limit for _x, limit in limits)], _("Year"), label)
    marks = [(x, point["value"], point["U"]) for x, point in zip(years, points, strict=True)]
    plot.line([(x, y) for x, y, _half in marks], charts.MUTED)
    for as_left, words in enumerate((_("As found"), _("As left"))):
        if own := [mark for mark, stage in zip(marks, stages, strict=True) if stage.as_left == as_left]:
            plot.marks(own, *LOOKS[as_left], f"{words} ± U")
    reach = (span[1] - span[0]) / 40
    for index, (x, limit) in enumerate(dict.fromkeys(limits)):
        plot.line([(x - reach, limit), (x + reach, limit)], charts.LIMIT, "" if index else _("Limit"), dashed=True)
    return plot.svg(_("Chart of the largest result of each calibration, by its date. The table has the figures."))


def _over_the_range(stages: Sequence[Stage], unit: str, label: str) -> str:
    def place(point: Point) -> float | None:
        return cast(float | None, point.get("nominal", point.get("reference")))

    points = [point for stage in stages for point in stage.by_unit[unit]]
    places = {x for point in points if (x := place(point)) is not None}
    units = {stage.result.get("nominal_unit", unit) for stage in stages}
    if len(places) < 2 or len(units) > 1:
        return ""
    plot = charts.Plot(list(places), _heights(points), axis_label(_("Point"), units.pop()), label)
    for index, (stage, look) in enumerate(zip(reversed(stages), LOOKS, strict=False)):
        marks = [(x, p["value"], p["U"]) for p in stage.by_unit[unit] if (x := place(p)) is not None]
        plot.marks(marks, *look, str(localize(stage.day)), shift=4 * (len(stages) - 1 - 2 * index))
    return plot.svg(_("Chart of the latest calibrations' results at each point. The certificates have the figures."))
