"""Which language a request is answered in, and which a customer's documents are written in."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.conf.locale import LANG_INFO
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation.trans_real import parse_accept_lang_header


def user_languages() -> list[tuple[str, str]]:
    """Lists a user's choices of language. It is a function, so that a further language needs no migration."""
    return [("", _("As the browser")), *settings.LANGUAGES]


def further_languages() -> list[str]:
    return [code for code, _name in settings.LANGUAGES if code != "en"]


def english_name(code: str) -> str:
    return str(LANG_INFO.get(code, {}).get("name") or dict(settings.LANGUAGES).get(code, code))


def naming(code: str, words: str, own: str = "") -> str:
    """Fills in `%(language)s`. A language may have its `own` words about itself, in which it can inflect its name."""
    return own if own and code == translation.get_language() else words % {"language": _(english_name(code))}


def wordings(part: Mapping[str, Any], name: str, codes: Iterable[str]) -> list[str]:
    """Returns a main wording from an evaluation's particulars, and those in these languages, where given."""
    return [part[key] for key in (name, *(f"{name}_{code}" for code in codes)) if part.get(key)]


class DocumentLanguage(str):
    """One language, or one and then English, such as "de+en". Czech and English is "both"."""

    ENGLISH = "en"

    @property
    def codes(self) -> list[str]:
        """Returns the languages' codes, in the order of a document's parts."""
        return ["cs", "en"] if self == "both" else self.split("+")

    @property
    def label(self) -> str:
        code, *english = self.codes
        name = _("English") if code == "en" else naming(code, "%(language)s", dict(settings.LANGUAGES).get(code, ""))
        return capfirst(_("%(language)s and English") % {"language": name} if english else name)


def document_languages() -> list[tuple[str, str]]:
    further = [each for code in further_languages() for each in (code, "both" if code == "cs" else f"{code}+en")]
    return [(each, DocumentLanguage(each).label) for each in ("en", *further)]


def order_languages() -> list[tuple[str, str]]:
    return [("", _("The customer's usual")), *document_languages()]


def language_of(request: HttpRequest) -> str:
    """Picks a request's language: what a program asks for, or a person's own choice, or else their browser's."""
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
