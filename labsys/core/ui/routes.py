from types import ModuleType

from django.urls import URLPattern, path, register_converter
from django.urls.converters import IntConverter


class IdConverter(IntConverter):
    """An id that fits the database, so that a longer one is simply not found."""

    regex = "[1-9][0-9]{0,17}"


register_converter(IdConverter, "id")
__all__ = ["IdConverter", "path", "record_routes"]


def record_routes(prefix: str, name: str, pages: ModuleType) -> list[URLPattern]:
    """Routes the five pages of a kind of record, from a module with `index`, `detail`, `edit` and `history`."""
    return [
        path(f"{prefix}/", pages.index, name=f"{name}s"),
        path(f"{prefix}/new/", pages.edit, name=f"{name}-new"),
        path(f"{prefix}/<id:pk>/", pages.detail, name=name),
        path(f"{prefix}/<id:pk>/edit/", pages.edit, name=f"{name}-edit"),
        path(f"{prefix}/<id:pk>/history/", pages.history, name=f"{name}-history"),
    ]
