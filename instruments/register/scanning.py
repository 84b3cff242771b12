"""Reads what a scanner types for the QR code of a label or a certificate."""

import re

from django.db.models import Q
from django.db.models.functions import Coalesce

from instruments.register.models import Instrument

_ADDRESS = re.compile(r"([/-])check\1(\w{24})\1?$")
# A scanner presses the keys of a US keyboard. A Czech layout makes "-" of "/", and these letters of the digits.
_CZECH_DIGITS = str.maketrans("ěščřžý", "234567")
_QWERTZ = str.maketrans("yz", "zy")


def check_keys(text: str) -> list[str]:
    """The keys that a scanned address may stand for, whatever its host. None, for any other text."""
    found = _ADDRESS.search(text.strip().lower())
    if not found:
        return []
    key = found[2].translate(_CZECH_DIGITS)
    return [key, key.translate(_QWERTZ)]


def labelled(text: str) -> Q | None:
    """If the text is a scanned label, the condition that finds its instrument."""
    keys = check_keys(text)
    if not keys:
        return None
    labelled_ones = Instrument.objects.filter(certificates__check_key__in=keys)
    return Q(pk__in=labelled_ones.values(survivor=Coalesce("merged_into", "pk")))
