"""An issued evaluation beside its re-evaluated copy."""

from calibrations import statements
from calibrations.kinds.base import Kind, Subject
from calibrations.models.evaluations import Figures
from certificates.models.traceability import Impact
from certificates.traceability import figures
from instruments.kinds import Document
from labsys.metrology import chain


def results(before: dict[str, figures.Figure], after: dict[str, figures.Figure]) -> list[Document]:
    return [
        {
            "point": name,
            "unit": old.unit,
            "issued": {"value": old.value, "U": old.U, "decision": old.decision},
            "now": {"value": new.value, "U": new.U, "decision": new.decision},
            "shift": chain.shift(old.value, new.value),
            "moved": chain.moved_beyond((old.value, old.U), (new.value, new.U)),
            "verdict_changed": old.decision != new.decision,
        }
        for (name, old), new in zip(before.items(), after.values(), strict=True)
    ]


def effect(kind: Kind, subject: Subject, issued: Figures, now: Figures, compared: list[Document]) -> Impact.Effect:
    before, after = (_verdicts(kind, subject, each) for each in (issued, now))
    if before != after or any(each["verdict_changed"] for each in compared):
        return Impact.Effect.VERDICT_CHANGED
    return Impact.Effect.MOVED if any(each["moved"] for each in compared) else Impact.Effect.WITHIN_UNCERTAINTY


def _verdicts(kind: Kind, subject: Subject, evaluated: Figures) -> list[object]:
    """Of each stage, and of each requirement besides its points."""
    outcomes = statements.outcomes(kind, subject, evaluated)
    return [(each.decision, [decision for _words, decision in each.report.requirements]) for each in outcomes]
