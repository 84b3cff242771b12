"""What the certificates of several kinds say alike."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from labsys.core.forms.fields import AmountField
from labsys.core.forms.layout import Fact, Fields, facts
from labsys.core.wording import interval


def calibrated_range(nominals: Sequence[float], unit: str) -> list[Fact]:
    return [Fact(_("Calibrated range"), interval([min(nominals), max(nominals)], unit))] if nominals else []


def permissible_error(mpe: Any, unit: str) -> str:
    return _("permissible error %(amount)s") % {"amount": _either_way(AmountField("", unit).display(mpe))}


def limits(fields: Fields, specification: Any, is_two_sided: Callable[[str], bool]) -> str:
    """Words each limit that is given, after its field's label."""
    words = []
    for path, field in fields.items():
        for fact in facts({path: field}, specification):
            words.append(f"{str(fact.label).lower()} {_either_way(fact.text) if is_two_sided(path) else fact.text}")
    return "; ".join(words)


def _either_way(amount: str) -> str:
    """An amount of several terms needs brackets."""
    return f"±\u00a0({amount})" if " + " in amount or ";" in amount else f"±\u00a0{amount}"
