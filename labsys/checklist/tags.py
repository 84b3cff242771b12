from typing import Any

from django import template

from calibrations.procedures.models import Procedure
from certificates.register.models import Certificate
from labsys.checklist import steps
from labsys.core.rights import Right

register = template.Library()


@register.inclusion_tag("checklist/panel.html", takes_context=True)
def checklist(context: template.Context) -> dict[str, Any]:
    """Shows the checklist. Those who cannot set the laboratory up see only what is needed, while it is lacking."""
    laboratory, request = context["laboratory"], context["request"]
    if not laboratory.show_checklist:
        return {}
    in_charge = Right.CONFIGURE in request.user.rights
    needed = steps.needed(laboratory)
    advisable = steps.advisable(laboratory, laboratory.link("", request)) if in_charge else []
    if all(step.done for step in (*needed, *advisable)):
        return {}
    return {
        "needed": needed,
        "advisable": advisable,
        "following": next((step for step in needed if not step.done), None),
        "rights": request.user.rights,
        "in_charge": in_charge,
    }


@register.inclusion_tag("checklist/next.html", takes_context=True)
def next_step(context: template.Context) -> dict[str, Any]:
    """Shows the next step on a page on which something was just saved, until the first certificate."""
    laboratory, request = context["laboratory"], context["request"]
    if not laboratory.show_checklist or Certificate.objects.exists():
        return {}
    step = next(step for step in steps.needed(laboratory) if not step.done)
    return {"step": step if step.right in request.user.rights and step.url != request.path else None}


@register.simple_tag
def procedures_by_standard() -> list[tuple[str, list[str]]]:
    """Lists each kind of standard that a procedure can use, with those procedures' codes."""
    codes: dict[str, list[str]] = {}
    for procedure in Procedure.objects.filter(retired=False).prefetch_related("revisions").order_by("code"):
        for kind in {kind for role in steps.roles_of(procedure) for kind in role.kinds}:
            codes.setdefault(kind, []).append(procedure.code)
    return list(codes.items())
