"""Reads the operator's settings. A malformed one is refused by name, with the cure, and its value is never shown."""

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
DATABASE_SCHEMES = ("postgres", "postgresql", "psql", "pgsql", "sqlite")
MAX_SECONDS = 1_000_000

_env = environ.Env()


def text(name: str, default: str = "") -> str:
    """An empty setting is one that is not given."""
    return _env.str(name, "").strip() or default


def secret_key() -> str:
    """Exactly as it is given, since it opens what is stored."""
    return _env.str("LABSYS_SECRET_KEY", "")


def flag(name: str) -> bool:
    given = text(name, "off").lower()
    with _reading(name, "Give true or false."):
        _require(given in (*_env.BOOLEAN_TRUE_STRINGS, *OFF) or given.isdecimal())
    return given not in OFF and _env.bool(name)


def whole_number(name: str, default: int, least: int, most: int) -> int:
    with _reading(name, f"Give a whole number from {least} to {most}."):
        _require(least <= (number := int(text(name, str(default)))) <= most)
    return number


def seconds(name: str, default: float) -> float:
    with _reading(name, f"Give a number of seconds, above 0 and up to {MAX_SECONDS}, without a unit."):
        _require(0 < (number := float(text(name, str(default)).replace(",", "."))) <= MAX_SECONDS)
    return number


def allowed_hosts() -> list[str]:
    hosts = text("LABSYS_ALLOWED_HOSTS", "localhost,127.0.0.1,[::1]").replace(",", " ").split()
    with _reading("LABSYS_ALLOWED_HOSTS"):
        _require(not any("/" in host or re.fullmatch(r"(\[.*\]|[^:]*):\d+", host) for host in hosts))
    return hosts


def public_url() -> str:
    url = text("LABSYS_PUBLIC_URL", "http://localhost:8000")
    with _reading("LABSYS_PUBLIC_URL"):
        parts = urlsplit(url)
        _require(parts.scheme in ("http", "https") and parts.hostname and parts.port != 0)
    return url


def time_zone() -> str:
    with _reading("LABSYS_TIME_ZONE"):
        return ZoneInfo(text("LABSYS_TIME_ZONE") or get_localzone_name() or "UTC").key


def mail_from() -> str:
    address = text("LABSYS_MAIL_FROM")
    with _reading("LABSYS_MAIL_FROM"):
        _require(not address or re.fullmatch(r"[^\s<>@]+@[^\s<>@]+", address))
    return address


def database() -> dict[str, Any]:
    """Empty without DATABASE_URL."""
    if not (url := text("DATABASE_URL")):
        return {}
    with _reading("DATABASE_URL"):
        scheme = url.partition("://")[0].lower()
        # django-environ copes with a # in this password.
        _require(scheme in DATABASE_SCHEMES and (scheme == "sqlite" or not _is_cut_short(url, "/?")))
        return _env.db_url_config(url)


def email() -> dict[str, Any]:
    """Django's EMAIL_ settings. Empty without EMAIL_URL."""
    if not (url := text("EMAIL_URL")):
        return {}
    with _reading("EMAIL_URL"):
        found = _env.email_url_config(url)
        _require(not url.lower().startswith("smtp") or (found["EMAIL_HOST"] and not _is_cut_short(url)))
    return found


def redis_url() -> str:
    url = text("REDIS_URL")
    with _reading("REDIS_URL"):
        for each in filter(None, url.split(";")):  # So does Celery, which takes the others for stand-ins.
            parts = urlsplit(each)
            by_network = parts.scheme in ("redis", "rediss") and re.fullmatch(r"/?\d*", parts.path)
            _require((by_network or parts.scheme == "redis+socket") and parts.port != 0 and not _is_cut_short(each))
    return url


def _is_cut_short(url: str, signs: str = "/?#") -> bool:
    """Whether a sign in the password ends the host early. Part of the password would then show as a host or a port."""
    rest = re.split(f"[{signs}]", url.partition("//")[2], maxsplit=1)[1:]
    return any("@" in re.sub(r"[?&]\w+=[^&/]*", "", each) for each in rest)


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
