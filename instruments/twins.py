"""Finds records that are probably the same customer or instrument, entered twice."""

import re

from labsys.core.models import searchable


def customer_key(name: str) -> str:
    """What is equal for two spellings of one name.

    >>> customer_key("Acme Ltd.") == customer_key("ACME, ltd")
    True
    """
    return re.sub(r"[\W_]+", "", searchable(name))


def serial_key(serial_number: str) -> str:
    """What is equal for two spellings of one serial number."""
    return re.sub(r"[\W_]+", "", searchable(serial_number)).lstrip("0")
