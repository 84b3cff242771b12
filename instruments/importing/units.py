"""Units as dials and registers spell them."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.metrology.units import symbol

_SPELLINGS = {
    "kgf/cm2": r"k(?:g|p|gf)/cm\^?2|ksc",
    "psi": r"lbf?/in\^?2",
    "inH2O": r'(?:in|")\.?(?:wc|wg|h2o)',
    "inHg": r'"hg',
    "mmH2O": r"mm(?:wc|wg|v\.?s\.?)",
    "inch": r'in\.?|inches|"|′′|palc[eů]',
    "degC": r"[°o]?c",
    "%RH": r"%r\.?[hv]\.?",
}
_IN_MILLIMETRES = {"m": Decimal(1000), "cm": Decimal(10), "μm": Decimal("0.001"), "um": Decimal("0.001")}
_MODES = {"g": "gauge", "a": "absolute", "d": "differential"}
_WITH_MODE = re.compile(r"(.+?)[-(]?(g|a|d|gauge|abs\.?|diff?\.?)\)?", re.I)


class Unit(NamedTuple):
    """`factor` takes a figure into the unit, and `mode` is the kind of pressure that psia or barg states."""

    name: str
    factor: Decimal = Decimal(1)
    mode: str = ""


def read_unit(written: str, offered: Mapping[str, Any] | None) -> Unit:
    if offered is None:
        return Unit({"°C": "degC", "°F": "degF"}.get(written, written))
    tidy = _tidy(written[:40])
    if name := _among(tidy, offered):
        return Unit(name)
    if "mm" in offered and tidy in _IN_MILLIMETRES:
        return Unit("mm", _IN_MILLIMETRES[tidy])
    if "bar" in offered and (found := _WITH_MODE.fullmatch(tidy)) and (name := _among(found[1], offered)):
        return Unit(name, mode=_MODES[found[2][0].lower()])
    message = _("The unit “%(unit)s” is not one of: %(units)s.")
    raise ValidationError(message % {"unit": written[:40], "units": ", ".join(offered)})


def _tidy(written: str) -> str:
    return "".join(unicodedata.normalize("NFKC", written).split())


def _among(written: str, offered: Mapping[str, Any]) -> str | None:
    for name in offered:
        # Case is free, except where it could turn millipascals into megapascals.
        if written == _tidy(symbol(name)) or (written.lower() == name.lower() and not written.startswith("mP")):
            return name
        if name in _SPELLINGS and re.fullmatch(_SPELLINGS[name], written, re.I):
            return name
    return None
