"""Values at dotted paths, such as `setup.conditions.temperature`, in records and their JSON documents."""

import copy
import datetime
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model, QuerySet

EMPTY: tuple[Any, ...] = (None, "", [], {})


def value_at(source: Any, path: str) -> Any:
    for key in path.split("."):
        try:
            source = source.get(key) if isinstance(source, Mapping) else getattr(source, key, None)
        except ObjectDoesNotExist:
            return None
        if source is None:
            break
    return source


def set_at(record: Model, path: str, value: Any) -> None:
    """Sets the value at a path. Within a document an empty value removes its key, and a part left empty goes too."""
    name, *keys = path.split(".")
    if keys:
        value = _put(copy.deepcopy(getattr(record, name)), keys, value)
    setattr(record, name, value)


def _put(document: Any, keys: list[str], value: Any) -> dict[str, Any]:
    document = document if isinstance(document, dict) else {}
    key, *rest = keys
    document[key] = _put(document.get(key), rest, value) if rest else value
    if document[key] in EMPTY:
        del document[key]
    return document


def flatten(name: str, document: Mapping[str, Any], depth: int) -> dict[str, Any]:
    """Turns a document into changes by path, so that what it leaves out stays as it is."""
    changes: dict[str, Any] = {}
    for key, value in document.items():
        if depth > 1 and isinstance(value, Mapping):
            changes |= flatten(f"{name}.{key}", value, depth - 1)
        else:
            changes[f"{name}.{key}"] = value
    return changes


def as_data(value: Any) -> Any:
    """Returns the value as JSON can hold and compare it: records as their ids, and all that is empty as null."""
    if isinstance(value, Model):
        return value.pk or "new"
    if isinstance(value, QuerySet):
        value = [record.pk for record in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None if value in EMPTY else value


def digest(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, separators=(",", ":")).encode()).hexdigest()


Document = dict[str, Any]
