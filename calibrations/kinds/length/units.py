"""Millimetres and inches, their fine units, and a reading as an instrument types it."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.forms.fields import MILLIONTHS, read_number
from labsys.metrology.units import LENGTH_UNITS, symbol

UNITS = {name: LENGTH_UNITS[name] for name in ("mm", "inch")}
# The unit of a gauge block's deviation, and its size.
FINE = {"mm": ("um", Decimal("0.001")), "inch": ("uin", MILLIONTHS)}
PER_LENGTH = {"mm": "µm/m", "inch": "µin/in"}

SPELLINGS = {"mm": "mm", "in": "inch", "inch": "inch", '"': "inch", "″": "inch", "um": "um", "uin": "uin"}
SUFFIX = re.compile(r'(mm|[uµμ]m|[uµμ]in|inch|in|["″])$', re.IGNORECASE)


def without_unit(text: str) -> str:
    return SUFFIX.sub("", text).strip() or text


def check_reading(text: str, unit: str) -> None:
    """A unit may follow the number, if it is the column's."""
    read_number(without_unit(text))
    if suffix := SUFFIX.search(text):
        given = SPELLINGS.get(suffix[1].casefold().replace("μ", "u"), suffix[1])
        if given != unit:
            message = _("“%(text)s” is in %(given)s, and this column is in %(unit)s. Switch the instrument's unit.")
            raise ValidationError(message % {"text": text[:40], "given": symbol(given), "unit": symbol(unit)})
