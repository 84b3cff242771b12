"""The examples of EA-4/02, and its table of coverage factors."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quality.validation.example import (
    EXPANDED,
    FACTOR,
    REPORTED,
    STANDARD,
    VALUE,
    Difference,
    Example,
    Figure,
    model,
    within,
)

ROUNDED_LINES = _(
    "The guide combines contributions that are already rounded, such as 14.4 mg for 14.43 mg. Unrounded, u is "
    "29.26 mg and U is 58.52 mg."
)


def _factor(degrees: int, printed: str, difference: Difference | None = None) -> Figure:
    """Makes a figure for k from equal inputs. Each has so few degrees of freedom that k has to come from the table."""
    each = min(degrees, 5)
    inputs = {f"x{n}": {"value": 0, "u": 1, "dof": each} for n in range(degrees // each)}
    label = format_lazy(_("k at ν = {degrees}"), degrees=degrees)
    sheet = model("+".join(inputs), "1", **inputs)
    return Figure(label, printed, "points.0.reported.k", worksheet=sheet, difference=difference)


EXAMPLES = [
    Example(
        "ea-weight",
        _("Weight of 10 kg"),
        "EA-4/02 M:2022, S2",
        _("The weight is compared with a standard. Masses are in mg."),
        [
            Figure(VALUE, "10000025", "points.0.value", "mg"),
            Figure(STANDARD, "29.2", "points.0.u", "mg", difference=Difference("29.26", ROUNDED_LINES)),
            Figure(FACTOR, "2", "points.0.reported.k"),
            Figure(REPORTED, "58", "points.0.reported.U", "mg", difference=Difference("59", ROUNDED_LINES)),
        ],
        model(
            "m_S + dm_D + dm + dm_C + dB",
            "mg",
            m_S={"value": 10_000_005, "U": 45, "k": 2},
            dm_D=within(15),
            dm={"value": 20, "u": 14.4338},
            dm_C=within(10),
            dB=within(10),
        ),
    ),
    Example(
        "ea-gauge-block",
        _("Gauge block of 50 mm, with a second-order term"),
        "EA-4/02 M:2022, S4",
        _("Lengths are in nm, temperatures in K and expansion in 1/K."),
        [
            Figure(VALUE, "49999926", "points.0.value", "nm"),
            Figure(STANDARD, "34.3", "points.0.u", "nm"),
            Figure(FACTOR, "2", "points.0.reported.k"),
            Figure(REPORTED, "69", "points.0.reported.U", "nm"),
        ],
        model(
            "l_S + dl_D + dl + dl_C - 50000000*(alpha*dt + d_alpha*theta) - dl_V",
            "nm",
            l_S={"value": 50_000_020, "U": 30, "k": 2},
            dl_D=within(30, distribution="triangular"),
            dl={"value": -94, "u": 5.3666},
            dl_C=within(32),
            alpha={"value": 11.5e-6},
            dt=within(0.05),
            d_alpha=within(2e-6, distribution="triangular"),
            theta=within(0.5),
            dl_V=within(6.7),
        )
        | {"second_order": True},
    ),
    Example(
        "ea-multimeter",
        _("Multimeter, where one rectangular distribution dominates"),
        "EA-4/02, S9",
        _("Voltages are in V."),
        [
            Figure(STANDARD, "0.030", "points.0.u", "V"),
            Figure(FACTOR, "1.65", "points.0.reported.k"),
            Figure(EXPANDED, "0.05", "points.0.U", "V"),
        ],
        model(
            "V_i - V_S + dV_i - dV_S",
            "V",
            V_i={"value": 100.1},
            V_S={"value": 100, "U": 0.002, "k": 2},
            dV_i=within(0.05),
            dV_S=within(0.011),
        ),
    ),
    Example(
        "ea-caliper",
        _("Vernier caliper, where two rectangular distributions dominate"),
        "EA-4/02, S10",
        _("Lengths are in µm, and the temperature difference is in K."),
        [
            Figure(STANDARD, "32", "points.0.u", "um"),
            Figure(FACTOR, "1.83", "points.0.reported.k"),
            Figure(EXPANDED, "0.06", "points.0.U", "mm", scale=1e-3),
        ],
        model(
            "l_i - l_S + 150000*11.5e-6*dt + dl_i + dl_M",
            "um",
            l_i={"value": 150_100},
            l_S=within(0.8, 150_000),
            dt=within(2),
            dl_i=within(25),
            dl_M=within(50),
        ),
    ),
    Example(
        "ea-water-meter",
        _("Water meter, with few degrees of freedom"),
        "EA-4/02, S12",
        _("The relative error is the mean of three runs."),
        [Figure(STANDARD, "0.00091", "points.0.u"), Figure(FACTOR, "2.28", "points.0.reported.k")],
        model("e + de", "1", e={"readings": [0.0003, 0.0005, 0.0022]}, de={"value": 0, "u": 0.00068}),
    ),
    Example(
        "ea-coverage-factors",
        _("Coverage factors from Student's distribution"),
        _("EA-4/02, table of coverage factors"),
        _("Equal inputs, with at most five degrees of freedom each, are summed to give ν effective degrees."),
        [
            *(_factor(*entry) for entry in {1: "13.97", 2: "4.53", 3: "3.31", 10: "2.28", 50: "2.05"}.items()),
            _factor(
                60,
                "2.05",
                Difference(
                    "2.00",
                    _(
                        "The table has no entry for 60. Read strictly, its entry for 50 holds there. labsys takes "
                        "k = 2 above 50 on purpose, as the published examples for length and for chambers do."
                    ),
                ),
            ),
        ],
    ),
]
