"""What a model costs, counted from its worksheet alone. The weights are nanoseconds, at unfavourable values."""

from labsys.metrology.cost import Workload
from labsys.metrology.procedures.budget.operations import OPERATIONS
from labsys.metrology.procedures.budget.worksheet import ModelWorksheet

# In each trial: an operation of the formula, and the draw of a correlated input.
WEIGHTS = dict.fromkeys(OPERATIONS, 10)
WEIGHTS |= dict.fromkeys(("+", "-", "*", "/", "negative", "abs", "min", "max", "sqrt"), 2)
WEIGHTS |= dict.fromkeys(("^", "sin", "cos", "atan2", "hypot"), 60)
CORRELATED_DRAW = 60
# At each point: a step's derivatives, a cell of their second-order matrix, a correlated pair, and a reading.
STEP, CELL, PAIR, READING = 25_000, 4, 1000, 200
# For each pair in each group, for each standard that could correct a reading, and for each step that a
# suspected slip in typing is tried through.
PAIR_IN_A_GROUP, CORRECTION, RETRIED_STEP = 50, 2000, 2000


def workload(sheet: ModelWorksheet) -> Workload:
    rows, steps, lines = sheet.readings or [], sheet.formula.steps, _lines(sheet)
    points = 1 if sheet.readings is None else len(rows)
    pairs = len(sheet.correlations) + sum(len(group) * (len(group) - 1) // 2 for group in sheet.simultaneous)
    linked = len({name for a, b, _r in sheet.correlations for name in (a, b)}.union(*sheet.simultaneous))

    # The second-order terms are worked out whether or not they are asked for: they decide a warning.
    point = len(steps) * (STEP + CELL * lines**2)
    if pairs:
        point += lines**3 + pairs * (PAIR + PAIR_IN_A_GROUP * len(sheet.simultaneous))
    # A simulation that is added to the result measures each point again.
    measuring = (points * point + _readings(sheet)) * (2 if sheet.monte_carlo else 1)
    typing = sum(len(row.values) for row in rows) * (len(steps) + lines) * RETRIED_STEP
    trial = sum(WEIGHTS.get(step.operation, 0) for step in steps) + linked * CORRELATED_DRAW
    return Workload([lines] * points, measuring + typing, trial)


def _lines(sheet: ModelWorksheet) -> int:
    """The most that a point's budget can have."""
    by_role: dict[str, int] = {}
    for standard in sheet.standards_as_read:
        by_role[standard.role] = max(by_role.get(standard.role, 0), len(standard.budget(0.0, sheet.conditions)))
    return len(sheet.inputs) + sum(by_role.values())


def _readings(sheet: ModelWorksheet) -> int:
    """Counts the readings to go through. An input's own count anew in each row that gives it none."""
    rows, total = [{}] if sheet.readings is None else [row.values for row in sheet.readings], 0
    for name, each in sheet.inputs.items():
        held = (values.get(name, each.readings) for values in rows)
        offered = sum(standard.role == each.standard for standard in sheet.standards)
        total += sum(len(given) for given in held if isinstance(given, list)) * (READING + offered * CORRECTION)
    return total
