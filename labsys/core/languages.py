"""Which language a request is answered in, and which a customer's documents are written in."""

from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.translation import gettext_lazy as _
from django.utils.translation.trans_real import parse_accept_lang_header


class DocumentLanguage(models.TextChoices):
    ENGLISH = "en", _("English")
    CZECH = "cs", _("Czech")
    BOTH = "both", _("Czech and English")

    @property
    def codes(self) -> list[str]:
        """In the order of a document's parts."""
        return ["cs", "en"] if self is DocumentLanguage.BOTH else [self.value]


def language_of(request: HttpRequest) -> str:
    """A program gets only what it asks for. A person gets their own choice, or else their browser's."""
    if request.path.startswith("/api/"):
        return _accepted(request)
    chosen = getattr(request.user, "language", "") or request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
    return chosen if chosen in dict(settings.LANGUAGES) else _accepted(request)


def _accepted(request: HttpRequest) -> str:
    for code, weight in parse_accept_lang_header(request.headers.get("Accept-Language", "")):
        if weight:
            with suppress(LookupError):
                return translation.get_supported_language_variant(code)
    return settings.LANGUAGE_CODE


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def in_language(request: HttpRequest) -> HttpResponse:
        language = language_of(request)
        with translation.override(language):
            response = respond(request)
        response.headers.setdefault("Content-Language", language)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return in_language
