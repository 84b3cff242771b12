"""An issued evaluation beside its re-evaluated copy."""

from calibrations.runs.models.evaluations import Figures
from certificates.register import figures
from labsys.core.documents import Document
from labsys.metrology import chain
from traceability.impact.models import Impact


def results(before: dict[str, figures.Figure], after: list[figures.Figure]) -> list[Document]:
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
        for (name, old), new in zip(before.items(), after, strict=True)
    ]


def effect(issued: Figures, now: Figures, compared: list[Document]) -> Impact.Effect:
    # A requirement that a later engine adds shows in the overall verdict, if it matters.
    if not _verdicts(issued) <= _verdicts(now) or any(each["verdict_changed"] for each in compared):
        return Impact.Effect.VERDICT_CHANGED
    return Impact.Effect.MOVED if any(each["moved"] for each in compared) else Impact.Effect.WITHIN_UNCERTAINTY


def _verdicts(evaluated: Figures) -> set[tuple[int, str, str | None]]:
    """Collects the verdicts of each stage, and of each requirement besides its points."""
    summaries = [result["summary"] for result in (evaluated.as_found_result, evaluated.result) if result]
    return {
        (stage, name, said)
        for stage, summary in enumerate(summaries)
        for name, said in summary.items()
        if name.endswith("decision")
    }
