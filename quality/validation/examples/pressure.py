"""The examples for pressure gauges and piston gauges."""

from collections.abc import Iterator

from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from labsys.core.wording import number
from labsys.metrology import gases
from quality.validation.example import ERROR, FACTOR, REPORTED, STANDARD, Difference, Example, Figure, Sheet

INDICATIONS = {
    5: [5.0] * 6,
    20: [20.0, 20.4],
    40: [40.0, 40.4] * 3,
    60: [60.0, 60.8],
    80: [80.0, 80.4],
    100: [99.6, 100.0],
}
GAUGE = {
    "procedure": "pressure-gauge",
    "unit": "kPa",
    "instrument": {"mode": "absolute", "range": [0, 100], "accuracy_class": 1.6, "division": 2, "element": "bourdon"},
    "method": {"sequence": "cg17-basic", "subdivisions": 5},
    "conditions": {"temperature": [18, 22], "barometric_pressure": 100},
    "checks": {"confirmed": True},
    "standards": [
        {"role": "reference", "unit": "bar", "range": [-1, 2], "uncertainty": 1e-4, "k": 2, "mpe": {"of_span": 0.001}},
        {"role": "barometer", "unit": "Pa", "range": [80000, 120000], "uncertainty": 20, "k": 2, "mpe": 50},
    ],
    "readings": [{"nominal": nominal, "indication": series} for nominal, series in INDICATIONS.items()],
    "decision_rule": {"kind": "non-binary"},
}

MODES = {
    "absolute-vacuum": _("Vacuum mode"),
    "absolute-barometer": _("Barometer mode"),
    "gauge": _("Gauge mode"),
}
# By piston, then by mode and mass set: the expanded uncertainty's parts, in ppm and in Pa.
CASES = [("absolute-vacuum", 35), ("absolute-barometer", 35), ("absolute-barometer", 55), ("gauge", 35), ("gauge", 55)]
PISTONS = {
    10: [("17.5", "0.23"), ("18.2", "10.0"), ("18.4", "10.0"), ("18.2", "0.12"), ("18.4", "0.12")],
    50: [("22.2", "0.62"), ("22.8", "10.0"), ("23.1", "10.0"), ("22.8", "0.58"), ("23.1", "0.58")],
    200: [("27.4", "2.4"), ("27.9", "10.2"), ("29.3", "10.2"), ("27.9", "2.4"), ("29.3", "2.4")],
}
# The largest relative row, in ppm, and the constant one, in Pa.
MAIN_ROWS = {10: ("7.5", "0.06"), 50: ("10", "0.29"), 200: ("12.5", "1.2")}
# By the printed figure.
DOUBLED = {
    "18.2": Difference(
        "18.27",
        _(
            "The source's own rows combine to 9.135 ppm, which doubles to 18.27 ppm. It probably rounded to 9.1 ppm "
            "before doubling."
        ),
    ),
    "0.62": Difference(
        "0.614",
        _(
            "The source's own rows, 0.29 Pa and 0.1 Pa, combine to 0.307 Pa, which doubles to 0.614 Pa. It probably "
            "rounded to 0.31 Pa before doubling."
        ),
    ),
    "10.2": Difference(
        "10.28",
        _(
            "The source's own rows, 5 Pa and 1.2 Pa, combine to 5.14 Pa, which doubles to 10.28 Pa. It probably "
            "rounded to 5.1 Pa before doubling."
        ),
    ),
}


def _piston_sheet(piston: int, mode: str, mass_set: int) -> Sheet:
    """Builds a piston gauge's worksheet. Its area, load and room only complete it: no compared figure needs them."""
    room = {"gravity": 9.81, "temperature": 21, "humidity": 45, "barometric_pressure": 98_700, "piston_temperature": 21}
    vacuum = {"residual_pressure": 2} if mode == "absolute-vacuum" else {}
    preset = {"range": f"{piston} kPa/kg", "mass_set": mass_set}
    return {
        "procedure": "piston-gauge",
        "unit": "Pa",
        "instrument": {"area": 9.81e-3 / piston, "expansion": 1e-5, "deformation": 5e-12, "preset": preset},
        "method": {"mode": mode},
        "conditions": {**room, **vacuum, "medium": {"name": "nitrogen"}},
        "readings": [{"masses": [{"mass": mass_set, "density": 8000}]}],
    }


def _piston_figures(piston: int) -> Iterator[Figure]:
    for (mode, mass_set), (ppm, pascals) in zip(CASES, PISTONS[piston], strict=True):
        for label, printed, part, unit, scale in (
            (_("{mode}, {mass} kg: relative U"), ppm, "of_reading", "ppm", 1e6),
            (_("{mode}, {mass} kg: constant U"), pascals, "absolute", "Pa", 1),
        ):
            yield Figure(
                format_lazy(label, mode=MODES[mode], mass=mass_set),
                printed,
                f"summary.uncertainty.{part}",
                unit,
                scale,
                _piston_sheet(piston, mode, mass_set),
                difference=DOUBLED.get(printed),
            )


EXAMPLES = [
    Example(
        "pressure-gauge",
        _("Absolute pressure gauge, at 40 kPa falling"),
        _("Czech Metrological Society, KP 2.4.1/01/22, section 14"),
        _(
            "A Bourdon gauge for 0 to 100 kPa, of class 1.6, is read to a fifth of its 2 kPa division, at 18 to 22 °C. "
            "At 40 kPa falling it shows 40.4 kPa three times. The calibrator has U = 0.1 mbar and a limit of 3 mbar. "
            "The barometer has U = 20 Pa and a limit of 50 Pa."
        ),
        [
            Figure(ERROR, "0.40", "points.5.reported.value", "kPa"),
            Figure(STANDARD, "0.294", "points.5.u", "kPa"),
            Figure(FACTOR, "1.89", "points.5.reported.k"),
            Figure(REPORTED, "0.56", "points.5.reported.U", "kPa"),
            Figure(_("Largest error of all points"), "0.800", "summary.max_error", "kPa", derived=True),
            Figure(_("Largest hysteresis of all points"), "0.800", "summary.max_hysteresis", "kPa", derived=True),
        ],
        GAUGE,
    ),
    *(
        Example(
            f"piston-gauge-{piston}",
            format_lazy(_("Piston gauge of {piston} kPa/kg"), piston=piston),
            _("M. Bair, DH Instruments, uncertainty analysis of the PG7000"),
            format_lazy(
                _(
                    "The inputs are the source's typical standard uncertainties, which labsys has as a preset, for a "
                    "mass set of 35 or 55 kg. The largest relative one is the area's {area} ppm. The constant ones are "
                    "{sensitivity} Pa for sensitivity and, for absolute pressure, 0.1 Pa for the vacuum or 5 Pa for "
                    "the barometer. U is the sum of a relative and a constant part, each at k = 2."
                ),
                area=lazy(number, str)(MAIN_ROWS[piston][0]),
                sensitivity=lazy(number, str)(MAIN_ROWS[piston][1]),
            ),
            list(_piston_figures(piston)),
        )
        for piston in PISTONS
    ),
    Example(
        "air-density",
        _("Density of moist air"),
        "CIPM-2007",
        _("The air is at 20 °C, 50 %RH and 101 325 Pa."),
        [Figure(_("Density"), "1.1993", lambda: gases.room_air_density(101_325, 20, 50), "kg/m³", derived=True)],
    ),
]
