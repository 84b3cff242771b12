"""The absolute gauge of the Czech Metrological Society's KP 2.4.1/01/22, section 14, as records."""

from quality.validation.examples.pressure import INDICATIONS

GAUGE = {
    "kind": "pressure-gauge",
    "name": "Absolute pressure gauge",
    "maker": "Sample Gauges",
    "model": "AG 100",
    "unit": "kPa",
    "specification": {
        "mode": "absolute",
        "range": [0, 100],
        "accuracy_class": "1.6",
        "division": 2,
        "element": "bourdon",
    },
}
STANDARDS = {
    "reference": (
        {"name": "Calibrator", "unit": "bar", "specification": {"range": [-1, 2], "mpe": {"of_span": 0.001}}},
        {"uncertainty": 0.0001, "k": 2},
    ),
    "barometer": (
        {"name": "Station barometer", "unit": "Pa", "specification": {"range": [80000, 120000], "mpe": 50}},
        {"uncertainty": 20, "k": 2},
    ),
}
CONDITIONS = {"temperature": [18, 22], "air_pressure_hpa": 1000}
CHECKS = {"confirmed": True}
READINGS = {str(nominal): [str(each) for each in series] for nominal, series in INDICATIONS.items()}


def points(*, measured=True):
    return [
        {"nominal": nominal, **{f"indication_{n}": text for n, text in enumerate(series, 1) if measured}}
        for nominal, series in READINGS.items()
    ]
