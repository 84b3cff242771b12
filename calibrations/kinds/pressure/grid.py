"""A pressure gauge's grid: a row for each point, a column for each of the series M1 to M6."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Subject
from calibrations.kinds.pressure import loads
from calibrations.kinds.pressure.loads import LOAD
from labsys import metrology
from labsys.core.wording import quantity
from labsys.metrology.procedures.pressure_gauge import GaugeInstrument, GaugeMethod, Plan, plan
from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain

SERIES = range(1, 7)
LISTS = ("indication", "reference")
READ = {"gauge": ("indication",), "standard": ("reference",), "both": ("reference", "indication")}


def plan_of(subject: Subject) -> Plan | None:
    """Returns the plan, or None while the set-up contradicts the instrument, which the evaluation reports."""
    try:
        instrument = metrology.validate(GaugeInstrument, subject.specification)
        return plan(instrument, metrology.validate(GaugeMethod, subject.setting("method", {})), subject.unit)
    except metrology.WorksheetError:
        return None


def propose(subject: Subject, before_adjustment: bool) -> list[GridRow]:
    planned = plan_of(subject)
    nominals = [point.nominal for point in planned.points] if planned else []
    if nominals and before_adjustment:
        middle = (nominals[0] + nominals[-1]) / 2
        nominals = [nominals[0], min(nominals, key=lambda nominal: abs(nominal - middle)), nominals[-1]]
    return [GridRow({NOMINAL: plain(nominal)}) for nominal in nominals]


def lists_asked(subject: Subject, row: GridRow | None = None) -> tuple[str, ...]:
    """A piston gauge cannot be read, so against one it is always the gauge that is."""
    if loads.only_pistons(subject) or (row and LOAD in row.values):
        return READ["gauge"]
    return READ[subject.setting("details.read", "gauge")]


def lists_in_use(subject: Subject, row: GridRow) -> list[str]:
    """The lists that the way of comparing asks for, and any other in which this row holds a value."""
    filled = {column.partition("_")[0] for column in row.values}
    return [name for name in READ["both"] if name in lists_asked(subject, row) or name in filled]


def columns(subject: Subject, lists: Sequence[str] = LISTS, with_load: bool = True) -> dict[str, GridColumn]:
    names = {"indication": _("gauge"), "reference": _("standard")}
    found = [GridColumn(NOMINAL, _("Nominal"), symbol(subject.unit))]
    if with_load:
        found.append(GridColumn(LOAD, _("Load"), _("weights"), numeric=False))
    for series in SERIES:
        label = f"M{series} {'↑' if series % 2 else '↓'}"
        found += [GridColumn(f"{name}_{series}", label, names[name], falling=series % 2 == 0) for name in lists]
    return {column.key: column for column in found}


def grid(subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> Grid:
    planned = plan_of(subject)
    wanted = _series_by_row(None if before_adjustment else planned, rows)
    order, steps = [], {}
    for series in SERIES:
        path = [row for row in (rows if series % 2 else reversed(rows)) if series in wanted[row.id]]
        for row in path:
            asked = lists_asked(subject, row)
            if series == 1 and _needs_a_load(subject, row):
                order.append((row.id, LOAD))
            order += [(row.id, f"{name}_{series}") for name in asked]
            if planned:
                steps[row.id, f"{asked[0]}_{series}"] = _steps(subject, planned, row, series, row is path[0])
    used = {*lists_asked(subject), *(name for row in rows for name in lists_in_use(subject, row))}
    with_load = bool(loads.pistons(subject)) or any(LOAD in row.values for row in rows)
    shown = columns(subject, [name for name in READ["both"] if name in used], with_load)
    return Grid(list(shown.values()), rows, order, steps=steps)


def _needs_a_load(subject: Subject, row: GridRow) -> bool:
    vented = row.number(NOMINAL) == 0 and subject.specification.get("mode") != "absolute"
    return loads.only_pistons(subject) and not vented


def _series_by_row(planned: Plan | None, rows: Sequence[GridRow]) -> dict[int, tuple[int, ...]]:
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


def _steps(subject: Subject, planned: Plan, row: GridRow, series: int, first: bool) -> list[tuple[str, int]]:
    target = {"pressure": quantity(row.number(NOMINAL), subject.unit)}
    if first and series % 2 == 0:
        return [(_("Hold at %(pressure)s") % target, planned.top_hold_seconds)]
    move = _("Raise to %(pressure)s") if series % 2 else _("Lower to %(pressure)s")
    if first:
        move = _("Set %(pressure)s")
    steps = [(move % target, planned.change_seconds), (_("Wait, then tap the gauge"), planned.wait_seconds)]
    if first and series > 1 and planned.cycle_pause_seconds:
        steps.insert(1, (_("Pause between cycles"), planned.cycle_pause_seconds))
    return steps


def preload_steps(subject: Subject, planned: Plan) -> list[tuple[str, int]]:
    top = quantity(max((point.nominal for point in planned.points), key=abs), subject.unit)
    steps = []
    for count in range(1, planned.preloads + 1):
        facts = {"count": count, "of": planned.preloads, "top": top}
        steps += [
            (_("Preload %(count)d of %(of)d: go to %(top)s") % facts, planned.change_seconds),
            (_("Preload %(count)d of %(of)d: hold") % facts, planned.wait_seconds),
            (_("Preload %(count)d of %(of)d: release, and wait") % facts, planned.wait_seconds),
        ]
    return steps
