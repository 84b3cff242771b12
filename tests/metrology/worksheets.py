"""Worksheets for the engine's tests."""

import copy

from hypothesis import HealthCheck, settings

from labsys.metrology import evaluate
from quality.validation.examples.pressure import GAUGE

QUICK = settings(
    max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def published(**changes):
    """The worked example of KP 2.4.1/01/22, section 14: an absolute gauge, 0 to 100 kPa, class 1.6."""
    return changed(copy.deepcopy(GAUGE), changes)


def plain(**changes):
    """A faultless gauge, 0 to 10 bar, class 1, read once up and down against one standard."""
    sheet = {
        "procedure": "pressure-gauge",
        "unit": "bar",
        "instrument": {"mode": "gauge", "range": [0, 10], "accuracy_class": 1, "division": 0.1, "element": "bourdon"},
        "method": {"sequence": "en837", "subdivisions": 5},
        "conditions": {"temperature": [20, 21]},
        "checks": {"confirmed": True},
        "standards": [{"role": "reference", "name": "P1", "range": [-1, 20], "uncertainty": 0.002, "k": 2}],
        "readings": rows({nominal: [nominal, nominal] for nominal in (0, 2, 4, 6, 8, 10)}),
        "decision_rule": {"kind": "simple"},
    }
    return changed(sheet, changes)


def rows(indications):
    return [{"nominal": nominal, "indication": values} for nominal, values in indications.items()]


def changed(sheet, changes):
    """`readings__3__indication=[...]` replaces the value at that path."""
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("__"))
        node = sheet
        for step in steps:
            node = node[step] if isinstance(node, list) else node.setdefault(step, {})
        node[last] = value
    return sheet


def codes(sheet):
    return [finding.code for finding in evaluate(sheet).findings]


def line(point, key):
    return next(line for line in point.budget if line.key == key)
