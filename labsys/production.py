"""What a production installation must be told, since no default would be safe."""

import re
from collections.abc import Mapping

from django.core.exceptions import ImproperlyConfigured

from labsys.environment import ADVICE

REQUIRED = ("LABSYS_SECRET_KEY", "LABSYS_PUBLIC_URL", "LABSYS_TIME_ZONE", "DATABASE_URL", "REDIS_URL")


def require_settings(environment: Mapping[str, str]) -> None:
    for name in REQUIRED:
        if not environment.get(name, "").strip():
            raise ImproperlyConfigured(f"{name} is not set. {ADVICE[name]}")
    key = environment["LABSYS_SECRET_KEY"]
    if len(key) < 50 or len(set(key)) < 5:
        raise ImproperlyConfigured(f"LABSYS_SECRET_KEY is too short or too plain. {ADVICE['LABSYS_SECRET_KEY']}")
    if not re.fullmatch(r"(?i)https?://[^/?#]+/*([?#].*)?", environment["LABSYS_PUBLIC_URL"].strip()):
        raise ImproperlyConfigured(f"LABSYS_PUBLIC_URL is no site's address. {ADVICE['LABSYS_PUBLIC_URL']}")
