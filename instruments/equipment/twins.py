"""Keys that are equal for a customer or an instrument that was entered twice.

Records store their twin keys, so a change of either key takes a migration.
"""

import re

from labsys.core.models import searchable

MAX_KEY_LENGTH = 200
LEGAL_FORMS = re.compile(
    r"( (ltd|limited|plc|llc|llp|inc|incorporated|corp|corporation|co|company|and co|gmbh|ag|kg|bv|b v|sa|s a|srl"
    r"|spol|sro|s r o|s ro|as|a s|k s|v o s|s p|sp z o o))+$"
)
# What people write where there is no number.
PLACEHOLDERS = {"na", "nn", "none", "null", "unknown", "nosn", "bez", "bezcisla", "neni", "neuvedeno", "x", "xxx"}


def customer_key(name: str) -> str:
    """What is equal for two spellings of one name.

    >>> customer_key("Acme Ltd.") == customer_key("ACME, ltd")
    True
    """
    return re.sub(r"[\W_]+", "", searchable(name))


def serial_key(serial_number: str) -> str:
    """What is equal for two spellings of one serial number."""
    return re.sub(r"[\W_]+", "", searchable(serial_number)).lstrip("0")


def customer_twin_key(name: str) -> str:
    """Also leaves out the legal form, so an equal key is ground for a warning, and no more.

    >>> {customer_twin_key(name) for name in ("Acme", "Acme Limited", "ACME, spol. s r.o.")}
    {'acme'}
    """
    words = re.findall(r"[^\W_]+", searchable(name).replace("&", " and "))
    return customer_key(LEGAL_FORMS.sub("", " ".join(words)))[:MAX_KEY_LENGTH]


def serial_twin_key(serial_number: str) -> str:
    """Empty for what only says that there is no number.

    >>> serial_twin_key("00-12 345"), serial_twin_key("n/a")
    ('12345', '')
    """
    key = serial_key(serial_number)
    return "" if key in PLACEHOLDERS else key[:MAX_KEY_LENGTH]
