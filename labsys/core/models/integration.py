"""What other programs rely on: remembered answers, the change feed, and webhooks."""

from datetime import datetime

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsys.core.models.base import DocumentField, Record
from labsys.core.models.people import User
from labsys.core.models.secrets import SecretField


class IdempotencyRecord(models.Model):
    """The first answer to a request with an Idempotency-Key. Requests hold passwords, and answers tokens."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=255)
    request = SecretField()
    status = models.PositiveSmallIntegerField()
    headers = DocumentField()
    content = SecretField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        db_table = "core_answer"
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_a_key")]

    def __str__(self) -> str:
        return self.key


class Change(models.Model):
    """An entry of the change feed, written in its own change's transaction. It gets its `position` after commit."""

    position = models.PositiveBigIntegerField(null=True, unique=True)
    type = models.CharField(max_length=50)
    record = models.PositiveBigIntegerField()
    external_id = models.CharField(max_length=200, blank=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.type} {self.record}"


class Webhook(Record):
    name = models.CharField(_("name"), max_length=100)
    url = models.CharField(_("address"), max_length=500, help_text=_("Such as https://erp.example.com/labsys."))
    events = DocumentField(_("events"), default=list, blank=True)
    active = models.BooleanField(_("send to it"), default=True)
    secret = SecretField(null=True, blank=True, editable=False)

    searched = ("name", "url")

    class Meta:
        verbose_name = _("webhook")

    def __str__(self) -> str:
        return self.name

    @property
    def overlapping(self) -> list["FormerSecret"]:
        """The former secrets that still sign, the latest first."""
        return [each for each in self.former_secrets.all() if each.secret and each.expires_at > timezone.now()]

    @property
    def overlap_until(self) -> datetime | None:
        return max((each.expires_at for each in self.overlapping), default=None)

    @property
    def paused_until(self) -> datetime | None:
        pause = getattr(self, "pause", None)
        return pause.until if pause and pause.until > timezone.now() else None


class FormerSecret(models.Model):
    """A webhook's secret that was replaced. It signs beside the new one while the receiver changes over."""

    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="former_secrets")
    secret = SecretField()
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.webhook_id} until {self.expires_at}"


class WebhookPause(models.Model):
    """The time until which a receiver has asked, with Retry-After, to be sent nothing."""

    webhook = models.OneToOneField(Webhook, models.PROTECT, related_name="pause")
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.webhook_id} until {self.until}"


class Delivery(models.Model):
    """The outbox: one message for one webhook."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting")
        DELIVERED = "delivered", _("Delivered")
        FAILED = "failed", _("Given up")

    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    # The same in every attempt, so that the receiver can tell a repeat.
    message_id = models.CharField(max_length=40)
    type = models.CharField(max_length=50)
    body = models.TextField()
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    # Since it was last asked for.
    tries = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return self.message_id


class Attempt(models.Model):
    """One try at a delivery. Without an HTTP `status`, `error` is a key of `webhooks.targets.ERRORS`."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    at = models.DateTimeField(default=timezone.now)
    status = models.PositiveSmallIntegerField(null=True)
    error = models.CharField(max_length=20, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.status or self.error)
