"""A model to start from: a thermometer against a reference in a stirred bath. Its figures are made up."""

from django.utils.translation import gettext as _

from labsys.core.documents import Document


def thermometer() -> Document:
    def around_zero(label: str, half_width: float) -> Document:
        return {"label": label, "unit": "K", "value": 0, "distribution": "rectangular", "half_width": half_width}

    return {
        "model": "tx + dres - (ts + dbath + dtime)",
        "unit": "degC",
        "measurand": _("Error of indication"),
        "gives": "error",
        "points": [0, 25, 50, 75, 100],
        "inputs": {
            "ts": {
                "label": _("Reference temperature"),
                "unit": "degC",
                "readings": [50.012, 50.016, 50.011],
                "source": "point",
                "count": 3,
                "standard": "reference",
            },
            "tx": {
                "label": _("Indication"),
                "unit": "degC",
                "readings": [50.12, 50.13, 50.12],
                "source": "indication",
                "count": 3,
            },
            "dres": {**around_zero(_("Resolution of the thermometer"), 0.005), "source": "resolution"},
            "dbath": around_zero(_("Uniformity of the bath"), 0.02),
            "dtime": around_zero(_("Stability of the bath"), 0.015),
        },
    }
