"""Reads JSON within the limits, and refuses what would otherwise be silently dropped or could not be stored."""

import json
import math
from collections import Counter
from typing import Any

from labsys.metrology.errors import WorksheetError
from labsys.metrology.text import _

MAX_BYTES = 10 * 1024 * 1024
MAX_DEPTH = 32
TOO_DEEP = _("The JSON is nested more than {depth} levels deep.")


class TypedNumber(float):
    """A number that remembers its digits, so that a reading of 40.40 is not stored as 40.4."""

    text: str

    def __new__(cls, text: str) -> "TypedNumber":
        number = super().__new__(cls, text)
        number.text = str(text)
        return number


class _Repeated(str):
    """Stands in for an object that gives this name twice, until its path is known."""


def loads(content: bytes) -> Any:
    if len(content) > MAX_BYTES:
        raise WorksheetError.at("", _("The JSON is larger than the limit of 10 MB."))
    try:
        data = json.loads(
            content.decode(json.detect_encoding(content)),
            object_pairs_hook=_object,
            parse_float=TypedNumber,
            parse_int=lambda digits: int(digits) if len(digits) < 21 else TypedNumber(digits),
        )
    except UnicodeDecodeError:
        raise WorksheetError.at("", _("This is not JSON in UTF-8 or UTF-16. Save it as UTF-8.")) from None
    except json.JSONDecodeError as error:
        template = _("This is not valid JSON at line {line}, column {column}: {why}")
        raise WorksheetError.at("", template, line=error.lineno, column=error.colno, why=error.msg) from None
    except RecursionError:
        raise WorksheetError.at("", TOO_DEEP, depth=MAX_DEPTH) from None
    _check(data, ())
    return data


def _object(pairs: list[tuple[str, Any]]) -> Any:
    fields = dict(pairs)
    if len(fields) == len(pairs):
        return fields
    return _Repeated(Counter(name for name, _value in pairs).most_common(1)[0][0])


def _check(node: Any, path: tuple[str | int, ...]) -> None:
    if isinstance(node, dict | list):
        if len(path) >= MAX_DEPTH:
            raise WorksheetError.at("", TOO_DEEP, depth=MAX_DEPTH)
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            _check(key, path)
            _check(inner, (*path, key))
    elif isinstance(node, _Repeated):
        raise _at((*path, node), _("This field is given twice (a duplicate key)."))
    elif isinstance(node, float) and not math.isfinite(node):
        raise _at(path, _("Must be a finite number: NaN and infinity are not allowed."))
    elif isinstance(node, str) and ("\0" in node or node.encode(errors="ignore").decode() != node):
        raise _at(path, _("The text holds a null character or half of a surrogate pair."))


def _at(path: tuple[str | int, ...], template: str) -> WorksheetError:
    return WorksheetError.at(".".join(map(str, path))[:200], template)
