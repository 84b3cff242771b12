from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsys.core.languages import user_languages
from labsys.core.models.base import DocumentField, Record
from labsys.core.models.files import StoredFile
from labsys.core.rights import RIGHTS, SCOPES, Right, Role


class User(AbstractBaseUser, Record):
    username = models.CharField(_("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("full name"), max_length=200, help_text=_("As certificates print it."))
    position = models.CharField(_("position"), max_length=200, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    language = models.CharField(_("language"), max_length=10, blank=True, default="", choices=user_languages)
    roles = DocumentField(_("roles"), default=list, blank=True)
    signature = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("signature"), null=True, blank=True, related_name="+"
    )
    is_active = models.BooleanField(_("may sign in"), default=True)
    second_factor_since = models.DateTimeField(null=True, blank=True, editable=False)
    # Raising one ends all the sessions, or all the password links, that were made before.
    session_generation = models.PositiveIntegerField(default=0, editable=False)
    link_generation = models.PositiveIntegerField(default=0, editable=False)

    objects = BaseUserManager()

    # The token through which they act in this request, if any.
    token: "Token | None" = None

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    searched = ("username", "name", "email")

    class Meta:
        verbose_name = _("user")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.is_active:
            self._end_access()
        if not kwargs.get("update_fields"):
            super().save(*args, **kwargs)
            return
        # Django saves single fields at sign-in, which is no change of the record.
        self.skip_history_when_saving = True
        try:
            super().save(*args, **kwargs)
        finally:
            del self.skip_history_when_saving

    def _end_access(self) -> None:
        """Ends the sessions, password links and tokens of a user who was active until now."""
        raised = {name: models.F(name) + 1 for name in ("session_generation", "link_generation")}
        if User.objects.filter(pk=self.pk, is_active=True).update(**raised):
            self.refresh_from_db(fields=list(raised))
            self.revoke_tokens()

    def revoke_tokens(self) -> None:
        self.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())

    def get_session_auth_hash(self) -> str:
        """Extends Django's hash, so that disabling or a change of the second factor ends sessions too."""
        since = f" {self.second_factor_since.timestamp()}" if self.second_factor_since else ""
        generation = f" #{self.session_generation}" if self.session_generation else ""
        return super().get_session_auth_hash() + since + generation

    @classmethod
    def fold_username(cls, username: str) -> str:
        """Strips a username of case, which the two databases would otherwise treat differently."""
        return cls.normalize_username(username).casefold()

    def validate_unique(self, exclude: Any = None) -> None:
        """Refuses a new username that differs from another only by case. Older ones that do are left alone."""
        super().validate_unique(exclude)
        names = User.objects.values_list("username", flat=True)
        if names.filter(pk=self.pk, username=self.username).exists():
            return
        own = self.fold_username(self.username)
        if twin := next((name for name in names.exclude(pk=self.pk) if self.fold_username(name) == own), None):
            message = _("“%(username)s” is taken. A username must differ by more than capital letters.")
            raise ValidationError({"username": message % {"username": twin}})

    def gives_file(self, field: str, user: Any) -> bool:
        return user.pk == self.pk or Right.PEOPLE in user.rights

    def clean(self) -> None:
        super().clean()
        if not (isinstance(self.roles, list) and self.roles and all(role in Role.values for role in self.roles)):
            raise ValidationError({"roles": _("Choose at least one of the listed roles.")})
        if self.is_customer and len(self.roles) > 1:
            raise ValidationError({"roles": _("A customer can have no other role.")})

    @property
    def role_rights(self) -> set[Right]:
        return {right for role in self.roles for right in RIGHTS[role]} if self.is_active else set()

    @property
    def rights(self) -> set[Right]:
        scopes = self.token.scopes if self.token else None
        return {right for right in self.role_rights if scopes is None or right in scopes}

    @property
    def is_administrator(self) -> bool:
        return Role.ADMINISTRATOR in self.roles

    @property
    def is_customer(self) -> bool:
        return Role.CUSTOMER in self.roles

    @property
    def is_integration(self) -> bool:
        return self.roles == [Role.INTEGRATION]

    @property
    def is_person(self) -> bool:
        """Whether this is one of the laboratory's own people."""
        return not (self.is_integration or self.is_customer)

    @property
    def role_names(self) -> str:
        return ", ".join(str(Role(role).label) for role in self.roles)


class Token(models.Model):
    """An API token. Only its hash is kept, so a copy of the database opens no door."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True, blank=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    used_at = models.DateTimeField(null=True, blank=True)
    # The rights that it passes on. Null for all that its user has at the time.
    scopes = DocumentField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @property
    def scope_names(self) -> str:
        return "; ".join(str(SCOPES[scope]) for scope in self.scopes or ())
