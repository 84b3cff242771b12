"""The example for chambers, and the reference functions of their sensors."""

from functools import partial
from math import sqrt

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from labsys.metrology import humidity, sensors
from quality.validation.example import Difference, Example, Figure, Sheet

OHMS = {-200: "18.52", -100: "60.26", 0: "100.00", 100: "138.51", 200: "175.86", 850: "390.48"}
MILLIVOLTS = {
    "B": {500: "1.242", 1000: "4.834"},
    "E": {-100: "-5.237", 100: "6.319", 1000: "76.373"},
    "J": {-100: "-4.633", 100: "5.269", 1000: "57.953"},
    "K": {-200: "-5.891", 0: "0.000", 100: "4.096", 1000: "41.276"},
    "N": {-100: "-2.407", 100: "2.774", 1000: "36.256"},
    "R": {100: "0.647", 1000: "10.506", 1500: "17.451", 1700: "20.222"},
    "S": {100: "0.646", 1000: "9.587", 1500: "15.582", 1700: "17.947"},
    "T": {-200: "-5.603", 100: "4.279", 400: "20.872"},
}


def _ten_readings(mean: float, type_a: float, farthest: float) -> Sheet:
    return {"mean": mean, "s": type_a * sqrt(10), "n": 10, "max_deviation": farthest}


def _signed(celsius: int) -> str:
    return str(celsius).replace("-", "−")


CHAMBER = {
    "procedure": "chamber",
    "instrument": {"volume": 0.25, "temperature": {"resolution": 0.1}, "humidity": {"resolution": 0.1}},
    "method": {"kind": "C", "reference_sensor": "T1"},
    "conditions": {"temperature": [22, 24]},
    "standards": [
        {"role": "thermometer", "uncertainty": 0.07, "drift": 0.1, "resolution": 0.01, "self_heating": 0.05},
        {"role": "hygrometer", "uncertainty": 0.7, "drift": 0.6, "resolution": 0.1},
    ],
    "readings": [
        {
            "setpoint": {"temperature": 23, "humidity": 45},
            "indication": {"temperature": _ten_readings(23.1, 0.08, 0.1), "humidity": _ten_readings(45.5, 0.3, 0.3)},
            "temperature": {"T1": _ten_readings(23.28, 0.12, 0.12), "T3": [23.08]},
            "humidity": _ten_readings(47.97, 0.45, 0.5),
            "humidity_homogeneity": 0.5,
        }
    ],
}

EXAMPLES = [
    Example(
        "chamber",
        _("Climatic chamber, at 23 °C and 45 %RH"),
        _("Czech Metrological Society, KP 2.5.2/01/23, section 15"),
        _(
            "By method C, from ten readings. The display has means of 23.1 °C and 45.5 %RH, and the standards 23.28 °C "
            "and 47.97 %RH. The homogeneity is 0.2 K and 0.5 %RH, the stability 0.12 K and 0.5 %RH, and the radiation "
            "effect 0.3 K. The standards have U = 0.07 K and 0.7 %RH, and drift within 0.1 K and 0.6 %RH."
        ),
        [
            Figure(_("Temperature: error as reported"), "-0.2", "points.0.reported.value", "degC"),
            Figure(
                _("Temperature: standard uncertainty u"),
                "0.275",
                "points.0.u",
                "degC",
                difference=Difference(
                    "0.274", _("The procedure combines lines that are already rounded. Unrounded, they give 0.274 °C.")
                ),
            ),
            Figure(_("Temperature: coverage factor k"), "2", "points.0.reported.k"),
            Figure(_("Temperature: expanded uncertainty U"), "0.55", "points.0.U", "degC"),
            Figure(_("Temperature: U as reported"), "0.6", "points.0.reported.U", "degC"),
            Figure(_("Humidity: error as reported"), "-2.5", "points.1.reported.value", "%RH"),
            Figure(_("Humidity: standard uncertainty u"), "0.84", "points.1.u", "%RH"),
            Figure(_("Humidity: expanded uncertainty U"), "1.68", "points.1.U", "%RH"),
            Figure(
                _("Humidity: U as reported"),
                "1.9",
                "points.1.reported.U",
                "%RH",
                difference=Difference(
                    "1.7", _("This is a slip in the procedure's conclusion. Its own U of 1.68 rounds to 1.7.")
                ),
            ),
            Figure(
                _("Absolute humidity at the set point"),
                "9.255",
                partial(humidity.absolute_humidity, 45, 23),
                "g/m³",
                derived=True,
            ),
        ],
        CHAMBER,
        [
            _(
                "The procedure's Type A uncertainties are too large for the stability that it states, so no readings "
                "can give both. The example is entered as means and standard deviations."
            )
        ],
    ),
    Example(
        "platinum-resistance",
        _("Resistance of a Pt100"),
        _("IEC 60751, reference table"),
        _("This is the signal that a chamber's display is given in a simulation."),
        [
            Figure(f"{_signed(celsius)} °C", ohms, partial(sensors.platinum_ohms, celsius), "ohm")
            for celsius, ohms in OHMS.items()
        ],
    ),
    Example(
        "thermocouples",
        _("Voltages of thermocouples"),
        _("IEC 60584-1 and NIST Monograph 175, reference tables"),
        _("This is the signal that a chamber's display is given in a simulation. The reference junction is at 0 °C."),
        [
            Figure(
                format_lazy(_("Type {letter} at {celsius} °C"), letter=letter, celsius=_signed(celsius)),
                millivolts,
                partial(sensors.thermocouple_millivolts, letter, celsius),
                "mV",
            )
            for letter, table in MILLIVOLTS.items()
            for celsius, millivolts in table.items()
        ],
    ),
]
