from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from labsys.core.models import Laboratory


def laboratory(request: HttpRequest) -> dict[str, Any]:
    rights = getattr(getattr(request, "user", None), "rights", ())
    return {
        "laboratory": SimpleLazyObject(Laboratory.current),
        "may": dict.fromkeys(map(str, rights), True),
        "languages_offered": settings.LANGUAGES,
    }
