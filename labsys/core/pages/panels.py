"""Lets an app add a panel to the page of a record that a lower app owns, such as an instrument's certificates."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest

Panel = Callable[[Any, Any], str]
_PANELS: dict[type, list[Panel]] = defaultdict(list)


def panel_of(model: type) -> Callable[[Panel], Panel]:
    def register(panel: Panel) -> Panel:
        _PANELS[model].append(panel)
        return panel

    return register


def panels_for(request: HttpRequest, record: Any) -> list[str]:
    return [panel(request, record) for panel in _PANELS[type(record)]]
