"""What differs between two evaluations, in the words of a certificate (ISO/IEC 17025, 7.8.8.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from calibrations import statements
from calibrations.kinds.base import Kind, Subject, kind_named
from calibrations.kinds.report import DECISIONS
from calibrations.models import Evaluation, Run
from certificates.traceability import figures
from instruments.layouts import IDENTITY
from instruments.models import Instrument
from labsys.core.forms.layout import facts, model_fields
from labsys.core.languages import DocumentLanguage
from labsys.core.wording import NOTHING, day, number, quantity

WORK = (
    *("order_reference", "site", "inspection", "inspection_note", "adjusted", "adjustment_note"),
    *("departures", "supplied_information", "remarks"),
)


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str


def between(old: Evaluation, new: Evaluation) -> list[Change]:
    changes = _differences(dict(_particulars(old)), dict(_particulars(new)))
    results = _differences(dict(_results(old)), dict(_results(new)))
    if not results and _tables(old) != _tables(new):
        results = [Change(_("Other figures in the tables of results"), NOTHING, _("As printed here"))]
    return changes + results


def _differences(before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    texts = ((what, str(before.get(what) or NOTHING), str(after.get(what) or NOTHING)) for what in before | after)
    return [Change(what, old, new) for what, old, new in texts if old != new]


def _kind(evaluation: Evaluation) -> tuple[Kind, Subject]:
    return kind_named(evaluation.particulars["instrument"]["kind"]), Subject(**evaluation.particulars["subject"])


def _particulars(evaluation: Evaluation) -> Iterator[tuple[str, Any]]:
    (kind, subject), particulars = _kind(evaluation), evaluation.particulars
    laboratory, customer, work = (particulars[name] for name in ("laboratory", "customer", "work"))
    yield _("Laboratory"), _one_line(laboratory["name"], laboratory["address"], laboratory["accreditation"])
    yield _("Customer"), _one_line(customer["name"], customer["address"], customer["registration_number"])
    yield (
        _("Language"),
        _one_line(*(str(DocumentLanguage(code).label) for code in particulars.get("languages", ["en"]))),
    )
    yield _("Date of receipt"), day(work["received_on"])
    yield _("Date of calibration"), day(work["calibrated_on"])
    yield _("Next calibration"), day(work["due_on"])
    yield (
        _("Faults found in"),
        _one_line(*(str(kind.checklist.get(key, key)) for key in work["inspection_faults"] or [])),
    )
    yield _("Reasons for warnings"), _one_line(*(work["reasons"] or {}).values())
    yield _("Calibrated by"), _one_line(*(each["name"] for each in particulars["calibrated_by"]))
    for fact in (
        *facts(model_fields(Instrument, *IDENTITY), particulars["instrument"]),
        *facts(model_fields(Run, *WORK), work),
        *kind.item_facts(subject, evaluation.worksheet),
        *kind.method_facts(subject),
        *kind.condition_facts(subject),
    ):
        yield str(fact.label), fact.text
    for used in subject.standards:
        calibration = used["calibration"] or {}
        yield _("Standard: %(label)s") % used, _one_line(calibration.get("issuer"), calibration.get("number"))
    if rule := evaluation.worksheet.get("decision_rule"):
        yield _("Decision rule"), statements.rule_in_words(rule, subject.unit)


def _results(evaluation: Evaluation) -> Iterator[tuple[str, Any]]:
    kind, subject = _kind(evaluation)
    for outcome in statements.outcomes(kind, subject, evaluation):
        stage = f"{_('As found')}: " if outcome.key else ""
        yield stage + _("Verdict"), outcome.verdict
        yield from ((f"{stage}{words}", DECISIONS[decision]) for words, decision in outcome.report.requirements)
        yield from ((f"{stage}{fact.label}", fact.text) for fact in outcome.report.facts)
    for name, figure in figures.named(kind, evaluation).items():
        result = f"{number(figure.value)} ± {quantity(figure.U, figure.unit)}"
        yield name, _one_line(result, str(DECISIONS.get(figure.decision or "", "")))


def _tables(evaluation: Evaluation) -> list[str]:
    tables = [table for each in statements.outcomes(*_kind(evaluation), evaluation) for table in each.report.tables]
    return [text for table in tables for line in table.lines for _heading, text in line.cells]


def _one_line(*texts: str | None) -> str:
    return ", ".join(line for text in texts for line in (text or "").splitlines())
