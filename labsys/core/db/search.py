"""Finds records by words, as quickly among ten years' as among one's.

A list is read in its order until a page is full. That soon ends for a common word, but never for a rare one, so an
index is first asked for the few rows that could match. It only narrows: the plain condition still decides.
"""

import re
from functools import reduce
from operator import or_
from typing import Any

from django.conf import settings
from django.db.models import Model, Q, QuerySet
from django.utils import translation

from labsys.core.db import trigrams
from labsys.core.models import searchable

FEW = 1000
MAX_WORDS = 10
# What pages print around and between the values of a record, as in "Gauge (0012345), Acme".
PUNCTUATION = '()[],;:.·–—…"“”„'

# The ids of all rows that could match, or None if they are more than a few.
Few = list[int] | None


def words_in(text: str) -> list[str]:
    """Splits a search into words, the longest first, as the likeliest to be rare."""
    typed = text.replace("\0", "").split()
    words = [bare for word in typed if (bare := word.strip(PUNCTUATION))] or typed
    return sorted(words[:MAX_WORDS], key=len, reverse=True)


def titled(message: str, text: str) -> tuple[str, str] | None:
    """Finds a title such as "Order %(number)s", in any language. Returns its number and the rest of the text."""
    plain = searchable(text)
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            word = searchable(translation.gettext(message) % {"number": ""}).strip()
        if found := re.search(rf"(?<!\w){re.escape(word)}(?: (?:no|c)\.| ?#| )\s*(\S+)", " ".join(plain.split())):
            return found[1].strip(PUNCTUATION), f"{found.string[: found.start()]} {found.string[found.end() :]}"
    return None


def search(queryset: QuerySet[Any], text: str, through: tuple[str, ...] = ()) -> QuerySet[Any]:
    """Keeps the records that have every word, in their own text or in that of a record that they refer to."""
    return among(queryset, suspects(queryset.model, text, through)).filter(matching(text, through))


def matching(text: str, through: tuple[str, ...] = ()) -> Q:
    columns = ["search_text", *(f"{relation}__search_text" for relation in through)]
    words = words_in(searchable(text))
    return Q(*(reduce(or_, (Q(**{f"{column}__contains": word}) for column in columns)) for word in words))


def suspects(model: type[Model], text: str, through: tuple[str, ...] = ()) -> Few:
    for word in words_in(searchable(text)):
        if (found := either(*(holding(model, word, path) for path in ("", *through)))) is not None:
            return found
    return None


def holding(model: Any, word: str, path: str = "") -> Few:
    """Finds the rows that may have the word in their own text or, with a `path`, in the record at its end."""
    if not path:
        return _if_few(trigrams.candidates(model, word, FEW + 1))
    relation, _, rest = path.partition("__")
    return having(model, relation, holding(model._meta.get_field(relation).related_model, word, rest))


def having(model: type[Model], field: str, values: Few, give: str = "pk") -> Few:
    """Finds the rows whose indexed `field` is one of the values."""
    return few(model._base_manager.filter(**{f"{field}__in": values}), give) if values else values


def few(rows: QuerySet[Any], give: str = "pk") -> Few:
    return _if_few(list(rows.order_by().values_list(give, flat=True)[: FEW + 1]))


def either(*parts: Few) -> Few:
    return None if None in parts else list({pk for part in parts for pk in part or ()})


def among(rows: QuerySet[Any], ids: Few) -> QuerySet[Any]:
    return rows if ids is None else rows.filter(pk__in=ids)


def _if_few(ids: list[int]) -> Few:
    return ids if len(ids) <= FEW else None
