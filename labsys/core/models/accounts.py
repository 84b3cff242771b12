from django.db import models

from labsys.core.models.base import DocumentField
from labsys.core.models.people import User
from labsys.core.models.secrets import SecretField


class WrongTries(models.Model):
    """Recent wrong passwords and codes for one username, whether or not anyone has it."""

    # Hashed, since people type their password there by mistake.
    name = models.CharField(max_length=64, unique=True)
    count = models.PositiveSmallIntegerField(default=0)
    ends_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.name


class SecondFactor(models.Model):
    """A user's authenticator app."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    secret = SecretField()
    # Of the last code that was accepted, so that none works twice.
    step = models.BigIntegerField()
    recovery_hashes = DocumentField(default=list)

    def __str__(self) -> str:
        return str(self.user)
