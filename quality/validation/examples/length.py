"""The examples of the Czech Accreditation Institute's report on CMC in length."""

from django.utils.translation import gettext_lazy as _

from quality.validation.example import FACTOR, REPORTED, STANDARD, Difference, Example, Figure

STEEL = {"expansion": 11.5e-6, "expansion_tolerance": 1e-6}
NEGLECTED = {"neglected": "As in the report."}

EXAMPLES = [
    Example(
        "gauge-block",
        _("Steel gauge block of 10 mm"),
        _("Czech Accreditation Institute, report VII/05/19, section 4.3"),
        _(
            "Six differences have a mean of 0.05 µm and s = 0.014 µm. The standard is 0.02 µm over nominal, with "
            "U = 0.11 µm and a drift within 0.04 µm. The comparator is within 0.05 µm, and off-centre contact and "
            "misalignment are within 0.02 µm each. The room is at 19 to 21 °C, and the blocks are within 0.05 K of "
            "each other."
        ),
        [
            Figure(_("Deviation from nominal"), "0.0700", "points.0.value", "um", derived=True),
            Figure(STANDARD, "0.0689", "points.0.u", "um"),
            Figure(FACTOR, "2", "points.0.reported.k"),
            Figure(REPORTED, "0.14", "points.0.reported.U", "um"),
        ],
        {
            "procedure": "gauge-block",
            "unit": "um",
            "instrument": STEEL,
            "conditions": {"temperature": [19, 21], "temperature_difference": 0.05},
            "standards": [
                {"role": "reference", "uncertainty": {"absolute": 0.1, "of_reading": 1e-6}, "drift": 0.04, **STEEL},
                {"role": "comparator", "mpe": 0.05},
            ],
            "influences": {"off_centre": 0.02, "misalignment": 0.02, "deformation": NEGLECTED},
            "readings": [{"nominal": 10_000, "reference": 10_000.02, "values": {"mean": 0.05, "s": 0.014, "n": 6}}],
        },
    ),
    Example(
        "caliper",
        _("Digital caliper, at 150 mm"),
        _("Czech Accreditation Institute, report VII/05/19, section 5.3"),
        _(
            "Five readings have a mean of 150.02 mm and s = 0.0055 mm, at a resolution of 0.01 mm. The gauge block is "
            "150.00003 mm, with U = 1.25 µm. The Abbe error is within 0.01 mm. The room is at 18 to 22 °C, and the "
            "caliper is within 0.5 K of the block."
        ),
        [
            Figure(_("Mean error, in the report's text"), "0.02", "points.0.reported.value", "mm"),
            Figure(
                _("Mean error, in the report's table"),
                "0.01",
                "points.0.reported.value",
                "mm",
                difference=Difference(
                    "0.020", _("This is a misprint. The report's readings and its text both give 0.02 mm.")
                ),
            ),
            Figure(STANDARD, "0.00857", "points.0.u", "mm"),
            Figure(FACTOR, "2", "points.0.reported.k"),
            Figure(REPORTED, "0.017", "points.0.reported.U", "mm"),
        ],
        {
            "procedure": "caliper",
            "unit": "mm",
            "instrument": {"range": [0, 150], "resolution": 0.01, **STEEL, "expansion_tolerance": 2e-6},
            "conditions": {"temperature": [18, 22], "temperature_difference": 0.5},
            "standards": [{"role": "reference", "uncertainty": {"absolute": 0.0005, "of_reading": 5e-6}, **STEEL}],
            "influences": {"abbe": 0.01, **dict.fromkeys(("standard_error", "condition", "operator"), NEGLECTED)},
            "readings": [{"nominal": 150, "reference": 150.00003, "values": {"mean": 150.02, "s": 0.0055, "n": 5}}],
        },
        [_("The report's table also misprints the length as 0.015 m. Its uncertainties are those of 0.15 m.")],
    ),
]
