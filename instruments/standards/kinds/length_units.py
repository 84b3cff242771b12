"""Millimetres and inches, their fine units, and a reading as an instrument types it."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.forms.fields import MILLIONTHS, read_number, typed
from labsys.core.wording import quantity
from labsys.metrology.noise import exceeds
from labsys.metrology.units import LENGTH_UNITS, convert, symbol

UNITS = {name: LENGTH_UNITS[name] for name in ("mm", "inch")}
# The unit of a gauge block's deviation, and its size.
FINE = {"mm": ("um", Decimal("0.001")), "inch": ("uin", MILLIONTHS)}
PER_LENGTH = {"mm": "µm/m", "inch": "µin/in"}

# A limit is refused from this multiple of the error at which a reading is taken for a slip.
WIDEST_LIMIT = 10

SPELLINGS = {"mm": "mm", "in": "inch", "inch": "inch", '"': "inch", "″": "inch", "um": "um", "uin": "uin"}
SUFFIX = re.compile(r'(mm|[uµμ]m|[uµμ]in|inch|in|["″])$', re.IGNORECASE)


def which_unit() -> str:
    """For a small length beside others that are typed in the fine unit."""
    return _("In mm or inches, not in µm or µin: 0.4 µm is 0.0004 mm.")


def refuse_fine_figure(specification: Document, key: str, unit: str, millimetres: float) -> None:
    """A number, an amount or a pair of limits that reaches `millimetres` was typed as if in µm or µin."""
    stated = specification.get(key)
    figures = [stated.get("absolute")] if isinstance(stated, dict) else stated if isinstance(stated, list) else [stated]
    for figure in figures:
        if isinstance(figure, int | float) and not exceeds(millimetres, convert(abs(figure), unit, "mm")):
            fine, size = FINE[unit]
            message = _("%(given)s is too large to be right. If you mean %(meant)s, type %(typed)s.")
            facts = {"given": quantity(figure, unit), "meant": quantity(figure, fine), "typed": typed(figure, 1 / size)}
            raise Invalid.at(f"specification.{key}", message % facts)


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
