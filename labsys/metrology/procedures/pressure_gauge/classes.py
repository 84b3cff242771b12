"""Accuracy classes (EN 837) and grades (ASME B40.1), as percentages of span."""

import re
from decimal import Decimal
from typing import Annotated

from pydantic import PlainValidator, WithJsonSchema

from labsys.metrology.errors import WorksheetError
from labsys.metrology.text import _

FINEST, COARSEST = 0.02, 6

# In the outer quarters of the scale, and in its middle half.
ASME_GRADES = {
    "4A": (0.1, 0.1),
    "3A": (0.25, 0.25),
    "2A": (0.5, 0.5),
    "1A": (1.0, 1.0),
    "A": (2.0, 1.0),
    "B": (3.0, 2.0),
    "C": (4.0, 3.0),
    "D": (5.0, 5.0),
}


def class_percentages(accuracy_class: float | str) -> tuple[float, float]:
    """The limit in % of span: in the outer quarters, and in the middle half.

    >>> class_percentages(1.6), class_percentages("B")
    ((1.6, 1.6), (3.0, 2.0))
    """
    checked = _checked(accuracy_class)
    return ASME_GRADES[checked] if isinstance(checked, str) else (checked, checked)


def _checked(value: object) -> float | str:
    if isinstance(value, str) and value in ASME_GRADES:
        return value
    if isinstance(value, Decimal) or (isinstance(value, str) and re.fullmatch(r"[0-9](\.[0-9]+)?", value)):
        value = float(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and FINEST <= value <= COARSEST:
        return float(value)
    raise WorksheetError.at(
        "",
        _("Must be a class from {finest} to {coarsest}, or one of the grades {grades}."),
        finest=FINEST,
        coarsest=COARSEST,
        grades=", ".join(ASME_GRADES),
    )


AccuracyClass = Annotated[
    float | str,
    PlainValidator(_checked),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "string", "pattern": r"^[0-9](\.[0-9]+)?$"},
                {"type": "number", "minimum": FINEST, "maximum": COARSEST},
                {"type": "string", "enum": [*ASME_GRADES]},
            ]
        }
    ),
]
