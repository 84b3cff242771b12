"""Lets an app add a panel to a page that a lower app owns, such as an instrument's certificates."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest
from django.utils.module_loading import import_string

_PANELS: dict[str, dict[int, str]] = defaultdict(dict)


def register(page: str, order: int, function: str) -> None:
    """Adds a panel, from an app's `ready`. `function` is the dotted path of one that takes a request and a record."""
    if _PANELS[page].setdefault(order, function) != function:
        raise ValueError(f"Two panels have place {order} on the page {page}.")


def panels_for(page: str, request: HttpRequest, record: Any) -> list[str]:
    """Renders a page's panels, in their order."""
    return [import_string(function)(request, record) for _order, function in sorted(_PANELS[page].items())]
