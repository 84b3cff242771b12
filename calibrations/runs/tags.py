from django import template

from calibrations.kinds.report import DECISIONS
from labsys.core.ui.lists import badge

register = template.Library()


@register.filter
def verdict(decision: str | None) -> str:
    return badge(decision, DECISIONS[decision]) if decision else ""
