"""Limits on how often something may be asked. Each web process counts for itself, so none depends on Redis."""

import math
import time
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest
from django.utils.translation import gettext as _

from labsys.core.errors import TooOften


@dataclass(frozen=True)
class Limit:
    name: str
    most: int
    period: timedelta

    def spend(self, who: object) -> None:
        """Counts a request, and raises `TooOften` over the limit. The period starts with its first request."""
        key, seconds, now = f"{self.name}:{who}", self.period.total_seconds(), time.time()
        ends = cache.get_or_set(key, now + seconds, seconds) or now
        cache.add(counter := f"{key}:{ends}", 0, 2 * seconds)
        if cache.incr(counter) > self.most:
            wait = max(1, math.ceil(ends - now))
            raise TooOften(_("Too many requests. Try again in %(seconds)s s.") % {"seconds": wait}, wait)


def client_address(request: HttpRequest) -> str:
    """Returns the client's IP address, believing only what our own proxies appended to X-Forwarded-For."""
    hops = [hop.strip() for hop in request.headers.get("X-Forwarded-For", "").split(",") if hop.strip()]
    chain = [*hops, request.META.get("REMOTE_ADDR", "")]
    return str(chain[max(0, len(chain) - 1 - settings.PROXIES)])[:45]
