"""The examples of the GUM and its supplements."""

from math import sqrt

from django.utils.translation import gettext_lazy as _

from quality.validation.example import (
    DEGREES,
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

SIMULATED = {"monte_carlo": {"trials": 1_000_000, "seed": 1}}
SIMULATION = "points.0.monte_carlo"
FIRST_ORDER = _("u at first order")
SECOND_ORDER = _("u with the second-order terms")
SIMULATED_U = _("u by Monte Carlo")
SHORTEST_TO = _("Shortest interval, upper end")

END_GAUGE = model(
    "l_s + d + d_1 + d_2 - l_s*(d_alpha*(theta + Delta) + alpha_s*d_theta)",
    "nm",
    l_s={"value": 50_000_623, "U": 75, "k": 3, "dof": 18},
    d={"value": 215, "u": 5.8, "dof": 24},
    d_1={"value": 0, "u": 3.9, "dof": 5},
    d_2={"value": 0, "u": 6.7, "dof": 8},
    alpha_s=within(2e-6, 11.5e-6),
    theta={"value": -0.1, "u": 0.2},
    Delta=within(0.5, distribution="arcsine"),
    d_alpha=within(1e-6, dof=50),
    d_theta=within(0.05, dof=2),
) | {"coverage": {"method": "student", "probability": 0.99}}

WEIGHING = model(
    "(m_R + dm_R)*(1 + (rho_a - 1.2)*(1/rho_W - 1/rho_R)) - 100000",
    "mg",
    m_R={"value": 100_000, "u": 0.05},
    dm_R={"value": 1.234, "u": 0.02},
    rho_a=within(0.1, 1.2),
    rho_W=within(1000, 8000),
    rho_R=within(50, 8000),
)

EXAMPLES = [
    Example(
        "gum-end-gauge",
        _("End gauge, at 99 percent coverage"),
        "JCGM 100:2008, H.1",
        _("A 50 mm gauge is compared with a standard. Lengths are in nm, temperatures in °C and expansion in 1/K."),
        [
            Figure(VALUE, "50000838", "points.0.value", "nm"),
            Figure(STANDARD, "32", "points.0.u", "nm"),
            Figure(
                DEGREES,
                "16.7",
                "points.0.dof",
                difference=Difference(
                    "16.75",
                    _(
                        "Contributions that are rounded first (25, 9.7, 2.9 and 16.6 nm) give 16.7, and unrounded ones "
                        "give 16.75. Either is cut down to 16, so k is the same."
                    ),
                ),
            ),
            Figure(FACTOR, "2.92", "points.0.reported.k"),
            Figure(
                REPORTED,
                "93",
                "points.0.reported.U",
                "nm",
                difference=Difference(
                    "92",
                    _(
                        "The guide multiplies k by a u that is already rounded to 32 nm. labsys rounds once, at the "
                        "end: 2.92 × 31.66 nm is 92.46 nm."
                    ),
                ),
            ),
            Figure(SECOND_ORDER, "34", "points.0.u", "nm", worksheet=END_GAUGE | {"second_order": True}),
        ],
        END_GAUGE,
    ),
    Example(
        "gum-resistance",
        _("Resistance from correlated readings"),
        "JCGM 100:2008, H.2",
        _("Voltage in V, current in A and phase in radians are read together, five times."),
        [
            Figure(VALUE, "127.732", "points.0.value", "ohm"),
            Figure(STANDARD, "0.071", "points.0.u", "ohm"),
            Figure(DEGREES, "4.00", "points.0.dof", derived=True),
        ],
        model(
            "V/I*cos(phi)",
            "ohm",
            V={"readings": [5.007, 4.994, 5.005, 4.99, 4.999]},
            I={"readings": [0.019663, 0.019639, 0.01964, 0.019685, 0.019678]},
            phi={"readings": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
        )
        | {"simultaneous": [["V", "I", "phi"]]},
    ),
    Example(
        "monte-carlo-rectangles",
        _("Four equal rectangular distributions, by Monte Carlo"),
        "JCGM 101:2008, 9.2.3",
        _("Each input has a standard uncertainty of 1. Intervals cover 95 percent of a million trials."),
        [
            Figure(_("Symmetric interval, lower end"), "-3.88", f"{SIMULATION}.symmetric.0", scatter="0.03"),
            Figure(_("Symmetric interval, upper end"), "3.88", f"{SIMULATION}.symmetric.1", scatter="0.03"),
        ],
        model("X1 + X2 + X3 + X4", "1", **{f"X{n}": within(round(sqrt(3), 7)) for n in range(1, 5)}) | SIMULATED,
    ),
    Example(
        "monte-carlo-mass",
        _("Mass with air buoyancy, by Monte Carlo"),
        "JCGM 101:2008, 9.3",
        _("Masses are in mg and densities in kg/m³. Intervals cover 95 percent of a million trials."),
        [
            Figure(FIRST_ORDER, "0.0539", "points.0.u", "mg"),
            Figure(SECOND_ORDER, "0.0750", "points.0.u", "mg", worksheet=WEIGHING | {"second_order": True}),
            Figure(SIMULATED_U, "0.0754", f"{SIMULATION}.u", "mg", scatter="0.0005"),
            Figure(
                _("Shortest interval, lower end"),
                "1.0834",
                f"{SIMULATION}.shortest.0",
                "mg",
                scatter="0.006",
            ),
            Figure(SHORTEST_TO, "1.3825", f"{SIMULATION}.shortest.1", "mg", scatter="0.006"),
        ],
        WEIGHING | SIMULATED,
    ),
    Example(
        "monte-carlo-comparison-loss",
        _("Comparison loss, where every sensitivity is zero"),
        "JCGM 101:2008, 9.4",
        _("The loss is in millionths. Intervals cover 95 percent of a million trials."),
        [
            Figure(FIRST_ORDER, "0", "points.0.u"),
            Figure(_("Value by Monte Carlo"), "50", f"{SIMULATION}.value"),
            Figure(SIMULATED_U, "50", f"{SIMULATION}.u"),
            Figure(SHORTEST_TO, "150", f"{SIMULATION}.shortest.1", scatter="2"),
        ],
        model("1e6*(X1*X1 + X2*X2)", "1", X1={"value": 0, "u": 0.005}, X2={"value": 0, "u": 0.005}) | SIMULATED,
        blocks=["zero-uncertainty"],
    ),
    Example(
        "conformance-probability",
        _("Conformance with a one-sided limit"),
        "JCGM 106:2012, 7.3",
        _("The upper limit is −5.40."),
        [Figure(_("Conformance probability"), "0.92", "points.0.conformance_probability")],
        model("y", "1", y={"value": -5.47, "u": 0.05}) | {"limits": [None, -5.4]},
    ),
]
