"""What a certificate calls a model's inputs and points."""

from collections import Counter
from collections.abc import Hashable, Sequence

from django.utils.translation import gettext as _

from calibrations.kinds.budget.sources import source_of
from labsys.core.documents import Document
from labsys.core.wording import quantity
from labsys.metrology.stored import BudgetPoint


def printed_names(inputs: Document) -> dict[str, str]:
    """For each input that a certificate names: its description, or else its part in the run. Twins are numbered."""
    words = {
        name: entry.get("label") or _part_of(entry)
        for name, entry in inputs.items()
        if entry.get("standard") or source_of(entry) in ("indication", "run")
    }
    counts, numbers = Counter(words.values()), _numbered(list(words.values()))
    return {
        name: f"{each} {number}" if counts[each] > 1 else each
        for (name, each), number in zip(words.items(), numbers, strict=True)
    }


def _part_of(entry: Document) -> str:
    if source_of(entry) == "indication":
        return _("Indication")
    return _("Reference") if entry.get("standard") else _("Stated value")


def _numbered(values: Sequence[Hashable]) -> list[int]:
    seen, numbers = Counter[Hashable](), []
    for value in values:
        seen[value] += 1
        numbers.append(seen[value])
    return numbers


def repeats(nominals: Sequence[float | None]) -> dict[int, int]:
    """Numbers the rows that share a nominal value, by row.

    >>> repeats([0, 10, 0.0])
    {0: 1, 2: 2}
    """
    counts = Counter(nominals)
    return {row: number for row, number in enumerate(_numbered(nominals)) if counts[nominals[row]] > 1}


def repeats_in(worksheet: Document) -> dict[int, int]:
    return repeats([row["nominal"] for row in worksheet["readings"]])


def repeat_in_words(number: int) -> str:
    return _("measurement %(number)d") % {"number": number}


def point_name(worksheet: Document, point: BudgetPoint) -> str:
    nominal = quantity(point["reported"]["nominal"], worksheet["unit"])
    twins = [index for index, row in enumerate(worksheet["readings"]) if row["nominal"] == point["nominal"]]
    return f"{nominal}, {repeat_in_words(twins.index(point['row']) + 1)}" if len(twins) > 1 else nominal
