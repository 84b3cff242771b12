"""Reads the operator's settings. One that cannot be read is refused, and a doubtful one is used with a warning.

Both name the setting and the cure, and never show a text that may hold a password.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured
from tzlocal import get_localzone_name

ENCODE = "In the user's name and the password, write # as %23, / as %2F, ? as %3F, and other signs likewise."
ADVICE = {
    "LABSYS_SECRET_KEY": "Make one with `openssl rand -hex 32`, and give the same to every process.",
    "LABSYS_PUBLIC_URL": "Give the address at which people reach the laboratory, such as https://lab.example.com.",
    "LABSYS_ALLOWED_HOSTS": "Give host names without a scheme or a port, parted by commas, as lab.example.com,lab.",
    "LABSYS_TIME_ZONE": "Give the laboratory's, such as Europe/Prague: it decides the date of issue.",
    "LABSYS_MAIL_FROM": "Give a bare address, such as laboratory@example.com.",
    "DATABASE_URL": f"Give PostgreSQL's address, as postgres://user:password@host/name. {ENCODE}",
    "REDIS_URL": f"Give Redis's address, as redis://host:6379/0 or redis://:password@host:6379/0. {ENCODE}",
    "EMAIL_URL": f"Give the mail server's address, as smtp+tls://user:password@mail.example.com:587. {ENCODE}",
}
OFF = ("false", "off", "no", "n", "0")
DATABASE_ENGINES = ("django.db.backends.postgresql", "django.db.backends.sqlite3")
MAX_SECONDS = 1_000_000

logger = logging.getLogger(__name__)
_env = environ.Env()


def text(name: str, default: str = "") -> str:
    """Reads a setting as text. An empty one counts as not given."""
    return _env.str(name, "").strip() or default


def secret_key() -> str:
    """Reads the secret key exactly as it is given, since it opens what is stored."""
    return _env.str("LABSYS_SECRET_KEY", "")


def flag(name: str) -> bool:
    if not (given := text(name).lower()):
        return False
    taken: bool = _env.bool(name)
    sound = given in (*_env.BOOLEAN_TRUE_STRINGS, *OFF) or given.isdecimal()
    _warn_unless(sound, name, f"It is taken as {str(taken).lower()}. Give true or false.")
    return taken


def whole_number(name: str, default: int, least: int, most: int) -> int:
    advice = f"Give a whole number from {least} to {most}."
    with _reading(name, advice):
        number = int(text(name, str(default)))
    _warn_unless(least <= number <= most, name, advice)
    return number


def seconds(name: str, default: float) -> float:
    """Reads a number of seconds, and warns of a unit: django-environ drops it, so that 2m is 2 seconds."""
    given = text(name, str(default))
    advice = f"Give a number of seconds, above 0 and up to {MAX_SECONDS}, without a unit."
    with _reading(name, advice):
        number: float = _env.parse_value(given, float)
    sound = re.fullmatch(r"\d*[.,]?\d*", given) and 0 < number <= MAX_SECONDS
    _warn_unless(sound, name, f"It is taken as {number:g} s. {advice}")
    return number


def allowed_hosts() -> list[str]:
    """Reads the host names, and warns of one with a scheme or a port, which matches no request."""
    hosts = text("LABSYS_ALLOWED_HOSTS", "localhost,127.0.0.1,[::1]").replace(",", " ").split()
    sound = not any("/" in host or re.fullmatch(r"(\[.*\]|[^:]*):\d+", host) for host in hosts)
    _warn_unless(sound, "LABSYS_ALLOWED_HOSTS")
    return hosts


def public_url() -> str:
    url = text("LABSYS_PUBLIC_URL", "http://localhost:8000")
    with _reading("LABSYS_PUBLIC_URL"):
        parts = urlsplit(url)
    sound = parts.scheme in ("http", "https") and re.fullmatch(r"(.*@)?(\[.+\]|[^:]+)(:\d+)?", parts.netloc)
    _warn_unless(sound, "LABSYS_PUBLIC_URL")
    return url


def time_zone() -> str:
    with _reading("LABSYS_TIME_ZONE"):
        return ZoneInfo(text("LABSYS_TIME_ZONE") or get_localzone_name() or "UTC").key


def mail_from() -> str:
    address = text("LABSYS_MAIL_FROM")
    _warn_unless(not address or re.fullmatch(r"[^\s<>@]+@[^\s<>@]+", address), "LABSYS_MAIL_FROM")
    return address


def database() -> dict[str, Any]:
    """Reads DATABASE_URL as Django's settings of a database, which are empty without it."""
    if not (url := text("DATABASE_URL")):
        return {}
    with _reading("DATABASE_URL"):
        scheme, parted, _rest = url.lower().partition("://")
        _require(parted and (scheme in _env.DB_SCHEMES or "." in scheme))
        # django-environ copes with a # in this password. A database's name may hold an @, but no / after it.
        _require(scheme == "sqlite" or not re.search("@.*/", _after_host(url, "/?")))
        found: dict[str, Any] = _env.db_url_config(url)
    _warn_unless(found["ENGINE"] in DATABASE_ENGINES, "DATABASE_URL")
    return found


def email() -> dict[str, Any]:
    """Reads EMAIL_URL as Django's EMAIL_ settings, which are empty without it."""
    if not (url := text("EMAIL_URL")):
        return {}
    with _reading("EMAIL_URL"):
        found: dict[str, Any] = _env.email_url_config(url)
    sound = not url.lower().startswith("smtp") or (found["EMAIL_HOST"] and "@" not in _after_host(url))
    _warn_unless(sound, "EMAIL_URL")
    return found


def redis_url() -> str:
    url, sound = text("REDIS_URL"), True
    with _reading("REDIS_URL"):
        for each in filter(None, url.split(";")):  # So does Celery, which takes the others for stand-ins.
            parts = urlsplit(each)
            by_socket, by_network = parts.scheme == "redis+socket", parts.scheme in ("redis", "rediss")
            _require(by_socket or (parts.port != 0 and "@" not in _after_host(each)))
            sound &= by_socket or bool(by_network and re.fullmatch(r"/?\d*", parts.path))
    _warn_unless(sound, "REDIS_URL")
    return url


def _after_host(url: str, signs: str = "/?#") -> str:
    """Returns what follows a URL's host, less options. An @ there shows that the password ended the host early."""
    rest = "".join(re.split(f"[{signs}]", url.partition("//")[2], maxsplit=1)[1:])
    return re.sub(r"[?&]\w+=[^&]*", "", rest)


def _warn_unless(sound: object, name: str, advice: str = "") -> None:
    if not sound:
        logger.warning("Warning: %s may not do what you mean. %s", name, advice or ADVICE[name])


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


@contextmanager
def _reading(name: str, advice: str = "") -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, OSError, ImproperlyConfigured):
        # The parser's own error may quote a password.
        raise ImproperlyConfigured(f"{name} cannot be read. {advice or ADVICE[name]}") from None
