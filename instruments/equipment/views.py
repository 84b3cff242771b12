from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from instruments.equipment.kinds import Registry


def chosen_kind(request: HttpRequest, registry: Registry) -> str | None:
    kind = request.GET.get("kind")
    return kind if kind in registry.kinds else None


def choose_kind(request: HttpRequest, title: str, registry: Registry) -> HttpResponse:
    """A new record's fields depend on its kind, so that is asked first."""
    return render(request, "instruments/choose_kind.html", {"title": title, "kinds": registry.choices()})
