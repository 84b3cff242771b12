"""The further columns of the register's exports, with which they import again whole."""

import json
from decimal import Decimal
from functools import cache, partial
from typing import Any

from django.utils.translation import get_language
from rest_framework import serializers

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register.columns import CHOSEN, fields_of, label_of, paths_in
from instruments.register.models import Instrument
from labsys.core.documents import set_at, value_at
from labsys.core.forms.layout import Fields, display
from labsys.core.ui.lists import ListColumn
from labsys.tabular.numbers import plain


def customer_export() -> list[ListColumn]:
    own = ("language", "reminders", "notes", "archived", "external_id")
    return [*(ListColumn(label_of(name), name) for name in own), ListColumn(label_of("printed_address"), "address")]


def instrument_export() -> list[ListColumn]:
    own = ("notes", "failed_on", "incomplete", "archived", "external_id")
    return [
        ListColumn(label_of("unit"), "unit"),
        ListColumn(label_of("low"), partial(_end, 0)),
        ListColumn(label_of("high"), partial(_end, 1)),
        ListColumn(label_of("step"), lambda instrument: _figure(_value(instrument, "step"))),
        *(ListColumn(label_of(meaning), partial(_choice, meaning)) for meaning in CHOSEN),
        ListColumn(label_of("specification"), _rest),
        *(ListColumn(label_of(name), name) for name in own),
        ListColumn(label_of("address"), "customer.address"),
    ]


class NamesCustomerInExport:
    """For a view set. The customer's id means nothing in another register, so an export adds who that is."""

    request: Any

    def get_queryset(self) -> Any:
        found = super().get_queryset()  # type: ignore[misc]
        return found.select_related("customer") if self._exports() else found

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        serializer = super().get_serializer(*args, **kwargs)  # type: ignore[misc]
        if self._exports():
            for name in ("name", "address"):
                serializer.fields[f"customer_{name}"] = serializers.ReadOnlyField(source=f"customer.{name}")
        return serializer

    def _exports(self) -> bool:
        return getattr(self, "action", "") == "list" and bool(self.request and self.request.query_params.get("export"))


@cache
def _places(kind: str, language: str | None) -> tuple[Fields, dict[str, str]]:
    fields = fields_of(INSTRUMENT_KINDS[kind])
    return fields, paths_in(fields)


def _value(instrument: Instrument, meaning: str) -> Any:
    path = _places(instrument.kind, get_language())[1].get(meaning)
    return value_at(instrument.specification, path) if path else None


def _figure(value: Any) -> Decimal | None:
    """1.125 gets a fourth decimal, so that it cannot be taken for thousands."""
    if value is None:
        return None
    written = plain(value)
    return Decimal(written + "0" * (abs(Decimal(written)) >= 1 and len(written.partition(".")[2]) == 3))


def _end(index: int, instrument: Instrument) -> Decimal | None:
    return _figure(span[index]) if (span := _value(instrument, "range")) else None


def _choice(meaning: str, instrument: Instrument) -> Any:
    if (value := _value(instrument, meaning)) is None or meaning == "accuracy_class":
        return value
    fields, paths = _places(instrument.kind, get_language())
    return display(fields[paths[meaning]], value)


def _rest(instrument: Instrument) -> str:
    """What the other columns leave of the specification."""
    rest = Instrument(specification=instrument.specification)
    for path in _places(instrument.kind, get_language())[1].values():
        set_at(rest, f"specification.{path}", None)
    return json.dumps(rest.specification, ensure_ascii=False) if rest.specification else ""
