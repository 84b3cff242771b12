"""The records that a page of the log names. Each is read once, whichever tables refer to it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS

from calibrations.orders.models import Order, OrderItem
from calibrations.procedures.models import Revision
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run

# These are never deleted, and go by their ids, so they need not be read.
NUMBERED = (Evaluation, Order, Run)
NAMED_AFTER = {OrderItem: "instrument", Revision: "procedure"}


class RelatedRecords:
    def __init__(self) -> None:
        self._known: dict[Any, dict[int, Any]] = defaultdict(dict)

    def attach(self, records: Sequence[Any], *names: str) -> None:
        """Fills in these foreign keys of records from one table."""
        links: dict[Any, list[Any]] = defaultdict(list)
        for field in (records[0]._meta.get_field(name) for name in names if records):
            links[field.related_model] += [(one, field, pk) for one in records if (pk := getattr(one, field.attname))]
        for model, named in links.items():
            known = self._known[model]
            if missing := {pk for _record, _field, pk in named} - known.keys():
                known |= self._read(model, missing)
            for record, field, pk in named:
                if pk in known:
                    field.set_cached_value(record, known[pk])

    def _read(self, model: Any, ids: set[int]) -> dict[int, Any]:
        if model in NUMBERED:
            return {pk: model.from_db(DEFAULT_DB_ALIAS, ["id"], [pk]) for pk in ids}
        found = model._base_manager.in_bulk(ids)
        if model in NAMED_AFTER:
            self.attach(list(found.values()), NAMED_AFTER[model])
        return found
