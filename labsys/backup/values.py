"""A column's values in a form that belongs to neither database, and to no secret key."""

import base64
from collections.abc import Callable
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import BinaryField, F, Field, TextField
from django.db.models.functions import Cast

from labsys.core.models import SecretField


def selected(field: Field) -> Any:
    """Returns what to select for a column. Text is copied as text, so JSON keeps its keys' order and its digits."""
    return Cast(field.attname, TextField()) if _is_text(field) else F(field.attname)


def unlocked(field: SecretField, stored: str | None) -> Any:
    """Decrypts a secret. One that this key does not open is kept as it is: the right key may yet be found."""
    if stored is None:
        return None
    secret = field.from_db_value(stored, None, None)
    return {"locked": stored} if secret is None else base64.b64encode(secret).decode()


def storer(field: Field) -> Callable[[Any], Any]:
    """Turns a backup's value, other than null, into what the database's driver takes."""
    database = connections[DEFAULT_DB_ALIAS]
    if isinstance(field, SecretField):
        return lambda kept: kept["locked"] if isinstance(kept, dict) else field.get_prep_value(base64.b64decode(kept))
    if _is_text(field) or isinstance(field, BinaryField):
        return lambda kept: kept
    return lambda kept: field.get_db_prep_save(field.to_python(kept), database)


def _is_text(field: Field) -> bool:
    return field.get_internal_type() == "TextField"
