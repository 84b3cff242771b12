"""Worksheets for the engine's tests."""

from hypothesis import HealthCheck, settings

from labsys.metrology import evaluate

QUICK = settings(
    max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def published(**changes):
    """The worked example of KP 2.4.1/01/22, section 14: an absolute gauge, 0 to 100 kPa, class 1.6."""
    sheet = {
        "procedure": "pressure-gauge",
        "unit": "kPa",
        "instrument": {
            "mode": "absolute",
            "range": [0, 100],
            "accuracy_class": 1.6,
            "division": 2,
            "element": "bourdon",
        },
        "method": {"sequence": "cg17-basic", "subdivisions": 5},
        "conditions": {"temperature": [18, 22], "barometric_pressure": 100},
        "standards": [
            {
                "role": "reference",
                "unit": "bar",
                "range": [-1, 2],
                "uncertainty": 0.0001,
                "k": 2,
                "mpe": {"of_span": 0.001},
            },
            {"role": "barometer", "unit": "Pa", "range": [80000, 120000], "uncertainty": 20, "k": 2, "mpe": 50},
        ],
        "readings": rows(
            {
                5: [5.0] * 6,
                20: [20.0, 20.4],
                40: [40.0, 40.4] * 3,
                60: [60.0, 60.8],
                80: [80.0, 80.4],
                100: [99.6, 100.0],
            }
        ),
        "decision_rule": {"kind": "non-binary"},
    }
    return changed(sheet, changes)


def plain(**changes):
    """A faultless gauge, 0 to 10 bar, class 1, read once up and down against one standard."""
    sheet = {
        "procedure": "pressure-gauge",
        "unit": "bar",
        "instrument": {"mode": "gauge", "range": [0, 10], "accuracy_class": 1, "division": 0.1, "element": "bourdon"},
        "method": {"sequence": "en837", "subdivisions": 5},
        "conditions": {"temperature": [20, 21]},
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
