"""Runs the examples through the installed engine. The outcome is plain data, worded in the active language."""

import platform
from collections.abc import Callable
from decimal import Decimal
from importlib.metadata import version
from typing import Any, Literal

from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from pydantic import AwareDatetime, BaseModel, computed_field

from labsys import __version__, metrology
from labsys.metrology.rounding import place_of, printed, round_to
from quality.validation.example import Example, Figure, Sheet
from quality.validation.examples import EXAMPLES

Verdict = Literal["agrees", "known-difference", "disagrees"]
FROM_BEST: tuple[Verdict, ...] = ("agrees", "known-difference", "disagrees")
# A computed figure is judged, and shown, with this many more places than what it is held to.
MORE_PLACES = 2


class ComparedFigure(BaseModel):
    """Numbers are decimal strings. `computed` is held to `expected` if there is one, and else to `reference`."""

    label: str
    unit: str
    basis: Literal["published", "derived"]
    reference: str
    expected: str | None
    computed: str | None
    tolerance: str
    monte_carlo: bool
    verdict: Verdict
    explanation: str | None
    error: str | None


class ComparedExample(BaseModel):
    key: str
    title: str
    source: str
    inputs: str
    notes: list[str]
    worksheet: Sheet | None
    verdict: Verdict
    figures: list[ComparedFigure]


class Outcome(BaseModel):
    run_at: AwareDatetime
    language: str
    versions: dict[str, str]
    platform: str
    examples: list[ComparedExample]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def passed(self) -> bool:
        return not self.counts["disagrees"]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def counts(self) -> dict[Verdict, int]:
        """Of figures."""
        verdicts = [figure.verdict for example in self.examples for figure in example.figures]
        return {verdict: verdicts.count(verdict) for verdict in FROM_BEST}


def installed_versions() -> dict[str, str]:
    own = {"labsys": __version__, "engine": metrology.ENGINE_VERSION, "python": platform.python_version()}
    return own | {name: version(name) for name in ("numpy", "scipy", "pint")}


def run(progress: Callable[[float], None] = lambda fraction: None) -> Outcome:
    compared = []
    for done, example in enumerate(EXAMPLES.values(), 1):
        compared.append(compare(example))
        progress(done / len(EXAMPLES))
    return Outcome(
        run_at=timezone.localtime().replace(microsecond=0),
        language=get_language(),
        versions=installed_versions(),
        platform=platform.platform(),
        examples=compared,
    )


def compare(example: Example) -> ComparedExample:
    results: dict[int, Any] = {}

    def compute(figure: Figure) -> Any:
        if callable(figure.found):
            return figure.found()
        sheet = figure.worksheet or example.worksheet or {}
        if id(sheet) not in results:
            results[id(sheet)] = _unblocked(example, metrology.evaluate(sheet))
        node = results[id(sheet)]
        for step in figure.found.split("."):
            node = node[int(step) if step.isdigit() else step]
        return node

    figures = [_judge(figure, compute) for figure in example.figures]
    return ComparedExample(
        key=example.key,
        title=str(example.title),
        source=str(example.source),
        inputs=str(example.inputs),
        notes=[str(note) for note in example.notes],
        worksheet=example.worksheet,
        verdict=max((figure.verdict for figure in figures), key=FROM_BEST.index),
        figures=figures,
    )


def _unblocked(example: Example, result: metrology.Result) -> Any:
    for finding in result.findings:
        if finding.severity == "block" and finding.code not in example.blocks:
            raise ValueError(finding.message)
    return result.model_dump(mode="json")


def _judge(figure: Figure, compute: Callable[[Figure], Any]) -> ComparedFigure:
    """Judges a figure as it is printed, so that the report's reader reaches the same verdict."""
    known = figure.difference
    target = Decimal(known.expected if known else figure.reference)
    tolerance = Decimal(figure.scatter or Decimal(5).scaleb(place_of(target) - 1))
    computed, error = None, None
    try:
        found = compute(figure)
        if isinstance(found, str):
            computed, tolerance = Decimal(found), Decimal(0)
        else:
            computed = round_to(found * figure.scale, place_of(target) - MORE_PLACES)
        holds = abs(computed - target) <= tolerance
    except Exception as failure:  # However the engine breaks, the report has to be made and to say so.
        computed, holds = None, False
        error = _("The engine gave no figure: %(why)s") % {"why": f"{type(failure).__name__}: {failure}"[:300]}
    return ComparedFigure(
        label=str(figure.label),
        unit=figure.unit,
        basis="derived" if figure.derived else "published",
        reference=figure.reference,
        expected=known.expected if known else None,
        computed=None if computed is None else printed(computed),
        tolerance=printed(tolerance),
        monte_carlo=figure.scatter is not None,
        verdict="disagrees" if not holds else "known-difference" if known else "agrees",
        explanation=str(known.why) if known else None,
        error=error,
    )
