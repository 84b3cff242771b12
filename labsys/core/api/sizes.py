"""Measures a request against its serializer before any value is checked, which is slow and words each fault."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from labsys.core.errors import Invalid

# Of a list that states no `max_length`, and of an object.
MAX_ENTRIES = 10_000
MAX_KEYS = 2000
MAX_VALUES = 100_000


def check_size(serializer: serializers.Serializer, data: Any) -> None:
    total = 0
    for count in _counts(serializer, data, ()):
        if (total := total + count) > MAX_VALUES:
            raise Invalid.at(
                "", _("A request may have at most %(most)d values. Send it in parts.") % {"most": MAX_VALUES}
            )


def _counts(field: Any, data: Any, path: tuple[str, ...]) -> Iterator[int]:
    """Counts the values in each list and object. A field that is left out counts too, since it is checked."""
    child = getattr(field, "child", None) or getattr(field, "child_relation", None)
    parts: list[tuple[Any, Any, Any]] = []
    if isinstance(data, list):
        _require(data, getattr(field, "max_length", None) if child else None, MAX_ENTRIES, path)
        parts = [(index, child, each) for index, each in enumerate(data)] if child else []
        yield len(data)
    elif isinstance(data, Mapping):
        _require(data, None, MAX_KEYS, path)
        if isinstance(field, serializers.Serializer):
            parts = [(name, inner, data.get(name)) for name, inner in field.fields.items() if not inner.read_only]
        elif child:
            parts = [(name, child, each) for name, each in data.items()]
        yield max(len(data), len(parts))
    for step, inner, each in parts:
        if isinstance(each, list | Mapping):
            yield from _counts(inner, each, (*path, str(step)))


def _require(data: Any, stated: int | None, usual: int, path: tuple[str, ...]) -> None:
    if len(data) > (most := stated or usual):
        raise Invalid.at(".".join(path), _("This may have at most %(most)d entries.") % {"most": most})
