"""The sentences that go with any result: on coverage, on floors, on the scope and on the decision rule."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.kinds.base import Kind, Subject
from calibrations.kinds.report import (
    DECISIONS,
    FLOOR_MARK,
    OUTSIDE_MARK,
    Report,
    coverage_percent,
    is_outside,
    short_coverage,
    whole_degrees,
)
from calibrations.procedures.fields import guard_band
from calibrations.runs.models.evaluations import Figures
from labsys.core.documents import Document
from labsys.core.wording import number
from labsys.metrology.stored import Point, Result


@dataclass(frozen=True)
class Accreditation:
    """Whether any of a run's results, as found or as left, lie inside the scope, and whether any lie outside."""

    inside: bool
    outside: bool

    @property
    def mark(self) -> str:
        """The mark of a result outside the scope. Where all are outside, the statement says so instead."""
        return OUTSIDE_MARK if self.inside and self.outside else ""

    @property
    def withheld(self) -> bool:
        """The certificate must carry neither the accreditation's mark nor its sentence."""
        return self.outside and not self.inside

    @property
    def statement(self) -> str:
        if self.withheld:
            return _("These results are not accredited.")
        words = _("The results marked %(mark)s lie outside the scope of accreditation, and are not accredited.")
        return words % {"mark": self.mark} if self.mark else ""


def accreditation_of(figures: Figures) -> Accreditation:
    results: list[Result | None] = [figures.result, figures.as_found_result]
    points = [point for result in results if result for point in result["points"]]
    return Accreditation(any(point.get("accredited") for point in points), any(map(is_outside, points)))


@dataclass(frozen=True)
class Outcome:
    """One stage's result, ready to show. `key` is empty for the final one."""

    key: str
    title: str
    report: Report
    notes: list[str]
    decision: str | None
    accreditation: Accreditation
    has_outside: bool

    @property
    def verdict(self) -> str:
        return str(DECISIONS.get(self.decision or "", ""))

    @property
    def unmet(self) -> list[tuple[str, str]]:
        """The further requirements that are not met outright, with their verdicts."""
        return [(str(words), str(DECISIONS[each])) for words, each in self.report.requirements if each != "pass"]


def outcomes(kind: Kind, subject: Subject, figures: Figures) -> list[Outcome]:
    """Returns each stage's outcome, in the order of the work."""
    stages: list[tuple[str, str, Document, Result | None]] = [
        ("", _("As left, after adjustment") if figures.as_found_result else "", figures.worksheet, figures.result)
    ]
    if figures.as_found_result:
        title = _("As found, before adjustment")
        stages.insert(0, ("as-found", title, figures.as_found_worksheet, figures.as_found_result))
    accreditation = accreditation_of(figures)
    return [
        Outcome(
            key,
            title,
            kind.report(subject, worksheet, result),
            [*coverage_sentences(result["points"]), *floor_sentences(result["points"])],
            result["summary"]["decision"],
            accreditation,
            any(map(is_outside, result["points"])),
        )
        for key, title, worksheet, result in stages
        if result
    ]


def distribution_of(point: Point) -> str:
    return {
        "normal": _("a normal distribution"),
        "rectangular": _("a rectangular distribution"),
        "trapezoidal": _("a trapezoidal distribution"),
        "monte-carlo": _("the distribution found by a Monte Carlo simulation"),
        "student": _("a t-distribution with %(degrees)s effective degrees of freedom")
        % {"degrees": whole_degrees(point)},
    }[point["coverage"]]


def coverage_sentences(points: Sequence[Point]) -> list[str]:
    if not points:
        return []
    factors = {point["reported"]["k"] for point in points}
    percents = {str(coverage_percent(point)) for point in points}
    if len(factors) == 1:
        opening = _(
            "The expanded uncertainty U is the standard uncertainty multiplied by the coverage factor k = %(k)s."
        )
    else:
        opening = _(
            "The expanded uncertainty U is the standard uncertainty multiplied by each result's coverage factor k."
        )
    facts = {"k": number(min(factors)), "distribution": distribution_of(points[0])}
    if percents == {""}:
        return [opening % facts]
    facts |= {"percent": min(percents), "legend": "; ".join(sorted({_legend(point) for point in points}))}
    if len(percents) > 1:
        rest = _("The coverage probability p stands beside it (%(legend)s).")
    elif len({short_coverage(point) for point in points}) == 1:
        rest = _("For %(distribution)s this gives a coverage probability of about %(percent)s %%.")
    else:
        rest = _(
            "This gives a coverage probability of about %(percent)s %% for the distribution named beside it "
            "(%(legend)s)."
        )
    return [" ".join([opening % facts, rest % facts, _("The evaluation follows JCGM 100 (GUM) and EA-4/02.")])]


def _legend(point: Point) -> str:
    if point["coverage"] == "student":
        return _("t(ν): a t-distribution with ν effective degrees of freedom")
    return f"{short_coverage(point)}: {distribution_of(point)}"


def floor_sentences(points: Sequence[Point]) -> list[str]:
    floors = {
        "method": _("U is raised to the least that the method allows."),
        "cmc": _("U is raised to the laboratory's calibration and measurement capability."),
    }
    used = {point["limited_by"] for point in points}
    return [f"{FLOOR_MARK} {words}" for name, words in floors.items() if name in used]


def rule_in_words(rule: Document, unit: str, result: Result | None = None) -> str:
    """Words a decision rule and, with a `result`, the ratio of limit to uncertainty that it reached."""
    rules = {
        "simple": _(
            "Simple acceptance (ILAC-G8): a result passes if it lies within the limits, and otherwise fails. "
            "The uncertainty does not enter the decision."
        ),
        "guard-band": _(
            "Binary statement with a guard band w = %(band)s (ILAC-G8): a result passes if it lies at least w inside "
            "the limits, and otherwise fails."
        ),
        "non-binary": _(
            "Non-binary statement with a guard band w = %(band)s (ILAC-G8): a result passes if it lies at least w "
            "inside the limits, passes conditionally if it lies inside by less, fails conditionally if it lies "
            "outside by at most w, and otherwise fails."
        ),
    }
    sentences = [rules[rule.get("kind") or "guard-band"] % {"band": guard_band(rule, unit)}]
    if rule.get("kind") == "simple":
        sentences.append(_("A result at a limit has an even chance of lying outside it."))
    if least := rule.get("min_ratio"):
        sentences.append(_("The limit must be at least %(ratio)s times U.") % {"ratio": number(least)})
    if reached := result and result["summary"].get("smallest_ratio"):
        sentences.append(_("The smallest ratio of limit to U is %(ratio)s.") % {"ratio": number(reached)})
    one_sided = result and any(None in (point["limits"] or ()) for point in result["points"])
    if one_sided and (least or rule.get("kind") == "simple"):
        sentences.append(_("A one-sided limit has no ratio to U, so none was checked there."))
    return " ".join(sentences)
