"""Takes each entry of the bench once: into the run, or into its history as a value that was not saved.

A browser sends an entry until it has an answer, from any of its tabs, and a request may arrive long after its repeat.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.runs.models.readings import Receipt, UnsavedValue
from calibrations.runs.models.runs import Run
from labsys.core import records
from labsys.core.models import User
from labsys.core.rights import Right, require

MAX_KEY_LENGTH = 200
MAX_TEXT_LENGTH = 10_000


@dataclass(frozen=True)
class Typed:
    key: str
    label: str
    text: str


def held_back() -> str:
    return _("This value was held back earlier.")


def outcomes(run: Run, keys: Iterable[str | None]) -> dict[str | None, bool]:
    """Says, for each of these keys that a locked run has dealt with, whether its entry was saved."""
    return dict(Receipt.objects.filter(run=run, key__in=[key for key in keys if key]).values_list("key", "saved"))


def issue(run: Run, keys: Iterable[str | None], *, saved: bool) -> None:
    Receipt.objects.bulk_create(Receipt(run=run, key=key, saved=saved) for key in dict.fromkeys(keys) if key)


@transaction.atomic
def save_once(run: Run, key: str | None, save: Callable[[], object]) -> bool:
    """Calls `save` unless the entry was dealt with before, and says whether it is saved."""
    known = outcomes(records.lock(run), [key])
    if key not in known:
        save()
        issue(run, [key], saved=True)
    return known.get(key, True)


@transaction.atomic
def record_unsaved(actor: User, run: Run, values: Sequence[Typed]) -> list[str]:
    """Puts values into the history, and gives the keys of those that were saved after all.

    A closed run takes them too: they change nothing in it, and whoever relies on it should know of them.
    """
    require(actor, Right.MEASURE)
    known = outcomes(records.lock(run), [value.key for value in values])
    new = {value.key: value for value in values if value.key not in known}
    for value in new.values():
        records.keep(actor, UnsavedValue(run=run, label=value.label, text=value.text))
    issue(run, new, saved=False)
    return [value.key for value in values if known.get(value.key)]
