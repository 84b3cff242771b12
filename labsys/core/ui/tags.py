"""Filters and tags that every template has."""

from typing import Any

from django import template
from django.urls import reverse

from labsys.core import wording
from labsys.metrology.units import symbol

register = template.Library()
register.filter("number", wording.number)
register.filter("significant", wording.significant)
register.filter("quantity", wording.quantity)
register.filter("as_typed", wording.as_typed)
register.filter("symbol", symbol)


@register.inclusion_tag("parts/nav_link.html", takes_context=True)
def nav_link(context: template.Context, route: str, label: str) -> dict[str, Any]:
    url, path = reverse(route), context["request"].path
    return {"url": url, "label": label, "current": path == url or (url != "/" and path.startswith(url))}
