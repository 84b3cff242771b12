"""The keys that seal certificates, and the register's chain."""

from functools import cached_property

from django.db import models
from django.utils import timezone

from certificates.proof.identity import Signer, certificates_in, in_groups
from labsys.core.models import DocumentField, SecretField, User


class SealKey(models.Model):
    """One is in use. A retired key keeps its certificate, for those who check, and loses its private part."""

    # PEM: the key's own certificate, then those of its issuers.
    certificates = models.TextField()
    private_key = SecretField(null=True)
    made_here = models.BooleanField()
    # Null for a key that labsys made unasked.
    added_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)
    retired_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.signer.name

    @cached_property
    def signer(self) -> Signer:
        return Signer(certificates_in(self.certificates.encode())[0])

    @property
    def readable_fingerprint(self) -> str:
        return in_groups(self.signer.fingerprint)


class RegisterEntry(models.Model):
    """A link of the chain. `hash` covers the link before it, and `digest` what the event made final."""

    class Event(models.TextChoices):
        ISSUED = "issued"
        SEALED = "sealed"
        WITHDRAWN = "withdrawn"

    position = models.PositiveBigIntegerField(primary_key=True)
    event = models.CharField(max_length=10, choices=Event)
    certificate = models.ForeignKey("Certificate", models.PROTECT, related_name="entries")
    digest = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["certificate", "event"], name="one_entry_an_event")]

    def __str__(self) -> str:
        return self.hash


class RegisterCheck(models.Model):
    """That the register was checked, by whom, and what was found."""

    expected = models.CharField(max_length=64, blank=True)
    entries = models.PositiveBigIntegerField(default=0)
    head = models.CharField(max_length=64, blank=True)
    faults = DocumentField(default=list)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.head
