import base64
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac


class SecretField(models.Field):
    """Bytes, encrypted with the installation's secret key, so that a copy of the database alone gives nothing away.

    Under another secret key the value reads as None.
    """

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> bytes | None:
        try:
            return None if value is None else _cipher().decrypt(value)
        except InvalidToken:
            return None

    def get_prep_value(self, value: bytes | None) -> str | None:
        return None if value is None else _cipher().encrypt(value).decode()


def _cipher() -> Fernet:
    key = salted_hmac("labsys.secrets", "", settings.SECRET_KEY, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
