from django.contrib.auth.hashers import check_password
from django.core import signing
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from labsys.core import mail, records
from labsys.core.accounts import lockout, password_links
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Forbidden, Invalid
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, Role, require

FIRST_ADMIN_LINK_SECONDS = 24 * 3600
OWN_FIELDS = {"position", "email", "signature", "language"}


def guards_email(actor: User, user: User) -> bool:
    """Whether a change of one's own e-mail takes the password, as it must where password links go by e-mail."""
    return actor.pk == user.pk and not user.is_integration and mail.is_set_up(Laboratory.current())


@transaction.atomic
def save_user(actor: User, user: User, edit: records.Edit, *, password_confirmed: bool = False) -> User:
    user = records.lock(user)
    if edit.changes.get("email", user.email) != user.email and guards_email(actor, user) and not password_confirmed:
        raise Invalid.at("email", _("Changing your own e-mail takes your password, on the page of your account."))
    if user.pk != actor.pk or not set(edit.changes) <= OWN_FIELDS:
        _require_charge_of(actor, user)
    was_administrator = user.is_administrator and user.is_active
    was_customer, was_integration = user.is_customer, user.is_integration
    if user.pk is None:
        user.set_unusable_password()
    if (username := edit.changes.get("username", user.username)) != user.username:
        advisory_lock(f"username {User.fold_username(username)}")  # No constraint sees names that differ only in case.
    user = records.save(actor, user, edit)
    if user.is_customer != was_customer:
        raise Invalid.at("roles", _("A customer's account comes from an invitation, and never becomes one of staff."))
    if user.is_administrator and not actor.is_administrator:
        raise Forbidden("not-allowed", _("Only an administrator can make an administrator."))
    if was_administrator and not any(other.is_administrator for other in User.objects.filter(is_active=True)):
        raise Invalid.at("roles", _("The laboratory needs at least one administrator who can sign in."))
    if was_integration and not user.is_integration:  # Others hold its tokens, and none may act in a person's name.
        user.revoke_tokens()
    return user


@transaction.atomic
def password_path(actor: User, user: User) -> str:
    """Makes a one-time link at which the user chooses a password, so that nobody else ever knows it."""
    _require_charge_of(actor, records.lock(user))
    if actor.pk == user.pk:  # Or an open browser would be enough to get the password that approves.
        raise Forbidden("not-allowed", _("Change your own password in your account."))
    return noted_password_path(actor, user, _("A link to set the password was made."))


@transaction.atomic
def noted_password_path(actor: User | None, user: User, reason: str) -> str:
    """Makes a password link and notes it in the history. Earlier links stop working. The caller checks the right."""
    user = records.lock(user)
    user.link_generation += 1
    records.keep(actor, user, reason)
    return reverse("set-password", args=[user.pk, password_links.key_of(user)])


@transaction.atomic
def set_password(user: User, password: str) -> User:
    user = records.lock(user)
    user.set_password(password)
    records.keep(user, user, _("The password was set."))
    return user


@transaction.atomic
def set_password_by_link(user: User, key: str, password: str) -> User:
    return set_password(password_links.checked(records.lock(user), key), password)


def confirm_password(actor: User, password: str, request: HttpRequest | None = None, path: str = "password") -> None:
    """Checks the actor's password. Call it in no transaction that a refusal would undo, so a wrong try counts."""
    # Not Django's `authenticate`: it would renew an older kind of hash, and so end the session in mid-approval.
    stored = User.objects.filter(pk=actor.pk, is_active=True).values_list("password", flat=True).first()
    right = check_password(password, stored or "")
    if not password or not lockout.record_attempt(actor.username, right, request):
        raise Invalid.at(path, _("That is not your password."))
    # A right password must not pay for more guesses at a code.
    if not actor.second_factor_since:
        lockout.forget(actor.username)


def founding_path() -> str | None:
    """Returns the link at which an empty laboratory gets its first administrator."""
    if User.objects.exists():
        return None
    return reverse("found", args=[signing.TimestampSigner(salt="founding").sign("first")])


def check_first_admin_key(key: str) -> None:
    try:
        signing.TimestampSigner(salt="founding").unsign(key, max_age=FIRST_ADMIN_LINK_SECONDS)
    except signing.BadSignature:
        raise Forbidden("bad-link", _("This link is wrong or too old. Restart the server for a new one.")) from None
    if User.objects.exists():
        raise Forbidden("bad-link", _("This link has been used: the laboratory has its administrator."))


@transaction.atomic
def create_first_admin(key: str, edit: records.Edit, password: str) -> User:
    advisory_lock("first administrator")
    check_first_admin_key(key)
    user = User(roles=[Role.TECHNICIAN, Role.MANAGER, Role.ADMINISTRATOR])
    user.set_password(password)
    return records.save(None, user, edit)


def _require_charge_of(actor: User, user: User) -> None:
    require(actor, Right.PEOPLE)
    if user.is_administrator and not actor.is_administrator:
        raise Forbidden("not-allowed", _("Only an administrator can change an administrator."))
