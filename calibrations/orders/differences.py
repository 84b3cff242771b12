"""Where a run departs from what was agreed on its order."""

import json
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from calibrations.orders import terms
from calibrations.procedures.fields import DecisionRuleField
from calibrations.runs import amending
from calibrations.runs.models.runs import Run
from labsys import metrology
from labsys.core.forms.layout import display, model_fields
from labsys.core.wording import NOTHING
from labsys.metrology.worksheet import DecisionRule


def of_run(run: Run) -> Iterator[dict[str, Any]]:
    """The fields of a finding for each. An amendment's work was judged against the order when it was done."""
    if run.item is None or amending.replaced_by(run):
        return
    order = run.item.order
    if run.adjusted and not order.may_adjust:
        yield {"code": "consent-missing", "message": terms.no_consent(run.item), "url": order.get_absolute_url()}
    for name in terms.AGREED:
        own, agreed = getattr(run, name), getattr(order, name)
        if _meaning(name, own) != _meaning(name, agreed):
            yield {
                "code": "order-differs",
                "message": _in_words(run, name, own, agreed, order.number),
                "severity": "warning",
                "about": json.dumps([name, own, agreed], sort_keys=True, default=str),
                "reason_optional": True,
            }


def _meaning(name: str, value: Any) -> Any:
    """A rule is the same whether or not it spells out its defaults."""
    return metrology.validate(DecisionRule, value) if name == "decision_rule" and value else value or None


def _in_words(run: Run, name: str, own: Any, agreed: Any, number: int) -> str:
    field = DecisionRuleField(run.instrument.unit) if name == "decision_rule" else model_fields(Run, name)[name]
    empty = {"decision_rule": _("No statement of conformity"), "site": _("The laboratory")}.get(name, NOTHING)
    facts = {"name": field.label, "own": display(field, own) or empty, "agreed": display(field, agreed) or empty}
    return _("%(name)s: this run has “%(own)s”, where order %(number)s has “%(agreed)s”.") % {**facts, "number": number}
