"""What a production installation must be told, since no default would be safe."""

from collections.abc import Mapping
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

REQUIRED = {
    "LABSYS_SECRET_KEY": "Make one with `openssl rand -hex 32`, and give the same to every process.",
    "LABSYS_PUBLIC_URL": "Give the address at which people reach the laboratory, such as https://lab.example.com.",
    "LABSYS_TIME_ZONE": "Give the laboratory's, such as Europe/Prague: it decides the date of issue.",
    "DATABASE_URL": "Give PostgreSQL's address, as postgres://user:password@host/name.",
    "REDIS_URL": "Give Redis's address, as redis://host:6379/0.",
}


def require_settings(environment: Mapping[str, str]) -> None:
    for name, advice in REQUIRED.items():
        if not environment.get(name, "").strip():
            raise ImproperlyConfigured(f"{name} is not set. {advice}")
    key = environment["LABSYS_SECRET_KEY"]
    if len(key) < 50 or len(set(key)) < 5:
        raise ImproperlyConfigured(f"LABSYS_SECRET_KEY is too short or too plain. {REQUIRED['LABSYS_SECRET_KEY']}")
    address = urlsplit(environment["LABSYS_PUBLIC_URL"])
    if address.scheme not in ("http", "https") or not address.hostname or address.path.strip("/"):
        raise ImproperlyConfigured(f"LABSYS_PUBLIC_URL is no site's address. {REQUIRED['LABSYS_PUBLIC_URL']}")
