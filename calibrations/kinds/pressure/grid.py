"""A pressure gauge's grid: a row for each point, a column for each of the series M1 to M6."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL, Column, Grid, Row, Subject
from labsys import metrology
from labsys.core.wording import quantity
from labsys.metrology.procedures.pressure_gauge import GaugeInstrument, GaugeMethod, Plan, plan
from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain

SERIES = range(1, 7)
LISTS = ("indication", "reference")
READ = {"gauge": ("indication",), "standard": ("reference",), "both": ("reference", "indication")}


def plan_of(subject: Subject) -> Plan | None:
    """None while the set-up contradicts the instrument, which the evaluation then reports."""
    try:
        instrument = metrology.validate(GaugeInstrument, subject.specification)
        return plan(instrument, metrology.validate(GaugeMethod, subject.setting("method", {})), subject.unit)
    except metrology.WorksheetError:
        return None


def propose(subject: Subject, before_adjustment: bool) -> list[Row]:
    planned = plan_of(subject)
    nominals = [point.nominal for point in planned.points] if planned else []
    if nominals and before_adjustment:
        middle = (nominals[0] + nominals[-1]) / 2
        nominals = [nominals[0], min(nominals, key=lambda nominal: abs(nominal - middle)), nominals[-1]]
    return [Row({NOMINAL: plain(nominal)}) for nominal in nominals]


def lists_in_use(subject: Subject, rows: Sequence[Row]) -> list[str]:
    """The lists that the way of comparing asks for, and any other that holds a value."""
    chosen = READ[subject.setting("details.read", "gauge")]
    filled = {column.partition("_")[0] for row in rows for column in row.values}
    return [name for name in READ["both"] if name in chosen or name in filled]


def columns(subject: Subject, lists: Sequence[str] = LISTS) -> dict[str, Column]:
    names = {"indication": _("gauge"), "reference": _("standard")}
    found = [Column(NOMINAL, _("Nominal"), symbol(subject.unit))]
    for series in SERIES:
        label = f"M{series} {'↑' if series % 2 else '↓'}"
        found += [Column(f"{name}_{series}", label, names[name], falling=series % 2 == 0) for name in lists]
    return {column.key: column for column in found}


def grid(subject: Subject, rows: Sequence[Row], before_adjustment: bool) -> Grid:
    lists, planned = lists_in_use(subject, rows), plan_of(subject)
    wanted = _series_by_row(None if before_adjustment else planned, rows)
    order, steps = [], {}
    for series in SERIES:
        path = [row for row in (rows if series % 2 else reversed(rows)) if series in wanted[row.id]]
        for row in path:
            order += [(row.id, f"{name}_{series}") for name in lists]
            if planned:
                steps[row.id, f"{lists[0]}_{series}"] = _steps(subject, planned, row, series, row is path[0])
    return Grid(list(columns(subject, lists).values()), rows, order, steps=steps)


def _series_by_row(planned: Plan | None, rows: Sequence[Row]) -> dict[int, tuple[int, ...]]:
    """The technician may have moved the points, so each planned repeat goes to the nearest row."""
    if planned is None:
        return {row.id: (1, 2) for row in rows}
    usual = min((point.series for point in planned.points), key=len)
    wanted, free = {row.id: usual for row in rows}, list(rows)
    for point in planned.points:
        if point.series != usual and free:
            distances = [abs((row.number(NOMINAL) or 0) - float(point.nominal)) for row in free]
            wanted[free.pop(distances.index(min(distances))).id] = point.series
    return wanted


def _steps(subject: Subject, planned: Plan, row: Row, series: int, first: bool) -> list[tuple[str, int]]:
    target = {"pressure": quantity(row.number(NOMINAL), subject.unit)}
    if first and series % 2 == 0:
        return [(_("Hold at %(pressure)s") % target, planned.top_hold_seconds)]
    move = _("Raise to %(pressure)s") if series % 2 and not first else _("Lower to %(pressure)s")
    steps = [(move % target, planned.change_seconds), (_("Wait, then tap the gauge"), planned.wait_seconds)]
    if first and series > 1 and planned.cycle_pause_seconds:
        steps.insert(1, (_("Pause between cycles"), planned.cycle_pause_seconds))
    return steps


def preload_steps(subject: Subject, planned: Plan) -> list[tuple[str, int]]:
    top = quantity(planned.points[-1].nominal, subject.unit)
    steps = []
    for count in range(1, planned.preloads + 1):
        facts = {"count": count, "of": planned.preloads, "top": top}
        steps += [
            (_("Preload %(count)d of %(of)d: raise to %(top)s") % facts, planned.change_seconds),
            (_("Preload %(count)d of %(of)d: hold") % facts, planned.wait_seconds),
            (_("Preload %(count)d of %(of)d: release, and wait") % facts, planned.wait_seconds),
        ]
    return steps
