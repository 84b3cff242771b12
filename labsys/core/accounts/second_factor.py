"""One-time codes by RFC 6238, and the recovery codes that stand in for a lost device."""

import base64
import hashlib
import secrets
import time
from hmac import compare_digest

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from labsys.core import records
from labsys.core.accounts import lockout
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Laboratory, SecondFactor, User

STEP_SECONDS = 30
RECOVERY_CODES = 10


def is_required(user: User) -> bool:
    return not user.is_customer and Laboratory.current().second_factor_required


def is_owed(user: User) -> bool:
    return not user.second_factor_since and is_required(user)


def generator(secret: bytes) -> TOTP:
    # Six digits of SHA-1 are all that some apps can do.
    return TOTP(secret, 6, SHA1(), STEP_SECONDS)


def first_step(secret: bytes, code: str) -> int:
    """Checks a new app's first code, which shows that it has the secret, and returns the code's time step."""
    if (step := _step_of(secret, _plain(code))) is None:
        raise Invalid.at("new_code", _("That is not the code. Check the device's clock, and type the code it shows."))
    return step


@transaction.atomic
def set_up(user: User, secret: bytes, step: int) -> list[str]:
    """Enrols an app and ends the user's other sessions. Returns the recovery codes, which are shown only once."""
    now, codes = records.lock(user), _new_codes()
    if now.second_factor_since != user.second_factor_since:
        raise Refusal("changed-meanwhile", _("Two-step sign-in was changed meanwhile. Sign in again."))
    kept = {"secret": secret, "step": step, "recovery_hashes": [_hash(code) for code in codes]}
    SecondFactor.objects.update_or_create(user=user, defaults=kept)
    moved = now.second_factor_since
    user.second_factor_since = now.second_factor_since = timezone.now()
    records.keep(
        now, now, _("Two-step sign-in was moved to a new device.") if moved else _("Two-step sign-in was set up.")
    )
    return codes


def confirm(user: User, code: str, request: HttpRequest | None = None) -> None:
    """Takes the app's code or a recovery code, once. A wrong one counts towards a lock-out."""
    lockout.record_attempt(user.username, True)  # No recovery code is spent on a try that cannot succeed.
    if not lockout.record_attempt(user.username, _spend(user, _plain(code)), request):
        raise Invalid.at("code", _("That code is wrong, or has been used. Type the next one that your app shows."))


@transaction.atomic
def renew_recovery_codes(user: User) -> list[str]:
    user, codes = records.lock(user), _new_codes()
    SecondFactor.objects.filter(user=user).update(recovery_hashes=[_hash(code) for code in codes])
    records.keep(user, user, _("New recovery codes were made."))
    return codes


def recovery_codes_left(user: User) -> int:
    return len(SecondFactor.objects.filter(user=user).values_list("recovery_hashes", flat=True).first() or ())


def turn_off(user: User) -> User:
    if is_required(user):
        raise Refusal("second-factor-required", _("The laboratory requires two-step sign-in."))
    return remove(user, user, _("Two-step sign-in was turned off."))


@transaction.atomic
def remove(actor: User | None, user: User, reason: str) -> User:
    """Removes a user's second factor, and ends their sessions. The caller checks the right."""
    user = records.lock(user)
    if not user.second_factor_since:
        raise Refusal("no-second-factor", _("This account has no two-step sign-in."))
    SecondFactor.objects.filter(user=user).delete()
    user.second_factor_since = None
    records.keep(actor, user, reason)
    return user


@transaction.atomic
def _spend(user: User, code: str) -> bool:
    user = records.lock(user)
    rows = SecondFactor.objects.filter(user=user)
    if (factor := rows.first()) is None:
        return False
    if (digest := _hash(code)) in factor.recovery_hashes:
        rows.update(recovery_hashes=[each for each in factor.recovery_hashes if each != digest])
        records.keep(user, user, _("A recovery code was used."))
        return True
    # Under another secret key there is no secret, and only the recovery codes work.
    step = _step_of(factor.secret, code) if factor.secret else None
    return step is not None and step > factor.step and bool(rows.update(step=step))


def _step_of(secret: bytes, code: str) -> int | None:
    """Finds the time step that a code belongs to. A clock may be one step off either way."""
    now, app = int(time.time()) // STEP_SECONDS, generator(secret)
    steps = (now + 1, now, now - 1)
    return next((step for step in steps if compare_digest(app.generate(step * STEP_SECONDS), code.encode())), None)


def _new_codes() -> list[str]:
    codes = [base64.b32encode(secrets.token_bytes(10)).decode() for _each in range(RECOVERY_CODES)]
    return [in_fours(code, "-") for code in codes]


def in_fours(text: str, between: str) -> str:
    return between.join(text[start : start + 4] for start in range(0, len(text), 4))


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split()).upper()


def _hash(code: str) -> str:
    # 80 random bits need no salt and no slow hash. A code has no 0 or 1, so those were read for O and I.
    return hashlib.sha256(_plain(code).replace("0", "O").replace("1", "I").encode()).hexdigest()
