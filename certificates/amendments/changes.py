"""What differs between two evaluations, in the words of a certificate (ISO/IEC 17025, 7.8.8.1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Final

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.bench import findings
from calibrations.kinds.report import DECISIONS, is_outside
from calibrations.runs import dates, statements
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import kind_and_subject, languages_of
from certificates.register import figures
from instruments.equipment.forms import IDENTITY
from instruments.register.models import Instrument
from labsys.core.forms.layout import facts, model_fields
from labsys.core.forms.profiles import translated_fields
from labsys.core.languages import DocumentLanguage, wordings
from labsys.core.models import Laboratory
from labsys.core.wording import NOTHING, day, number, quantity

# These may tell of the customer.
PRIVATE = ("order_reference", "site", *findings.WRITTEN)
WORK = (*PRIVATE, "inspection", "adjusted")
LETTERHEAD: Final = ("name", "address", "phone", "email", "website")
MAX_CELLS_LISTED = 40
# A label, and what the certificate prints under it.
Printed = tuple[str, Any]


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str


def between(old: Evaluation, new: Evaluation) -> list[Change]:
    # A wording that comes or goes with its language is no change of its own.
    before, after = old.particulars, new.particulars
    shared = [code for code in languages_of(before) if code in languages_of(after) and code != "en"]
    changes = _differences(_particulars(old, shared), _particulars(new, shared))
    if before["customer"]["id"] not in (after["customer"]["id"], after.get("merged_customer")):
        changes = [_without_former_customer(each) for each in changes]
    results = _differences(_results(old), _results(new))
    if not results and _tables(old) != _tables(new):
        results = _cell_changes(old, new)
    return changes + results


def _cell_changes(old: Evaluation, new: Evaluation) -> list[Change]:
    """Lists each figure that both print and that differs or, if they are none or too many, one line for all."""
    before, after = _by_label(_cells(old)), _by_label(_cells(new))
    found = [Change(what, text, after[what]) for what, text in before.items() if after.get(what, text) != text]
    if 0 < len(found) <= MAX_CELLS_LISTED:
        return found
    return [Change(_("Other figures in the tables of results"), NOTHING, _("As printed here"))]


def _cells(evaluation: Evaluation) -> Iterator[Printed]:
    kind, subject = kind_and_subject(evaluation.particulars)
    for outcome in statements.outcomes(kind, subject, evaluation):
        stage, worksheet, result = "", evaluation.worksheet, evaluation.result
        if outcome.key:
            stage, worksheet, result = f"{_('As found')}: ", evaluation.as_found_worksheet, evaluation.as_found_result
        for line in (line for table in outcome.report.tables for line in table.lines):
            if line.point is not None:
                point = kind.point_label(worksheet, result["points"][line.point])
                yield from (
                    (f"{stage}{point}, {each.label}", f"{text} {each.symbol}".strip()) for each, text in line.cells
                )


def _without_former_customer(change: Change) -> Change:
    """Hides what the former customer's certificate said, and still shows that it changed."""
    fields = model_fields(Run, *PRIVATE) | model_fields(Instrument, "asset_number")
    private = {_("Customer"), _("Next calibration"), *(capfirst(str(field.label)) for field in fields.values())}
    return replace(change, before=_("Not disclosed")) if change.what in private and change.before != NOTHING else change


def _differences(earlier: Iterable[Printed], later: Iterable[Printed]) -> list[Change]:
    before, after = _by_label(earlier), _by_label(later)
    texts = ((what, before.get(what, NOTHING), after.get(what, NOTHING)) for what in before | after)
    return [Change(what, old, new) for what, old, new in texts if old != new]


def _by_label(printed: Iterable[Printed]) -> dict[str, str]:
    """Joins the texts that share a label, so that none hides a change in another."""
    texts = defaultdict(list)
    for label, text in printed:
        if text:
            texts[label].append(" ".join(str(text).splitlines()))
    return {label: "; ".join(dict.fromkeys(each)).replace(".; ", ". ") for label, each in texts.items()}


def _particulars(evaluation: Evaluation, languages: list[str]) -> Iterator[Printed]:
    """Yields only what a certificate prints, since the new one prints these differences."""
    (kind, subject), particulars = kind_and_subject(evaluation.particulars), evaluation.particulars
    customer, work = particulars["customer"], particulars["work"]
    laboratory, procedure = particulars["laboratory"], particulars["procedure"]
    yield _("Laboratory"), _one_line(*(laboratory[name] for name in LETTERHEAD))
    yield from _accreditation(evaluation, languages)
    yield _("Procedure"), _one_line(procedure["code"], *wordings(procedure, "title", languages))
    yield _("Customer"), _one_line(customer["name"], customer["address"], customer["registration_number"])
    yield _("Language"), _one_line(*(str(DocumentLanguage(code).label) for code in languages_of(particulars)))
    yield _("Date of receipt"), day(work["received_on"])
    yield _("Date of calibration"), dates.days_of_work(work)
    yield _("Next calibration"), day(work["due_on"])
    faults = work["inspection_faults"] or []
    yield _("Faults found in"), _one_line(*(str(kind.checklist.get(key, key)) for key in faults))
    yield _("Calibrated by"), _one_line(*(each["name"] for each in particulars["calibrated_by"]))
    traceability = model_fields(Laboratory, "traceability")
    for code in languages:
        traceability[f"traceability_{code}"] = translated_fields(Laboratory, code)[f"traceability_{code}"]
    for fact in (
        *facts(traceability, laboratory),
        *facts(model_fields(Instrument, *IDENTITY), particulars["instrument"]),
        *facts(model_fields(Run, *WORK), work),
        *kind.item_facts(subject, evaluation.worksheet),
        *kind.method_facts(subject),
        *kind.condition_facts(subject),
    ):
        yield str(fact.label), fact.text
    for each in findings.of_figures(evaluation, work["reasons"]):
        if each.departure:
            yield _("Departures from the procedure"), each.with_reason
    for used in particulars["subject"]["standards"]:
        texts = [used.get("maker"), used.get("model")]
        if stated := used["calibration"]:
            texts += [stated["issuer"], stated["number"], stated.get("traceability")]
            texts += [day(stated["calibrated_on"]), day(stated["valid_until"])]
        yield _("Standard: %(label)s") % used, _one_line(*texts)
    if rule := evaluation.worksheet.get("decision_rule"):
        yield _("Decision rule"), statements.rule_in_words(rule, subject.unit)
        if evaluation.result and evaluation.result["summary"]["decision"]:
            yield _("Specification"), kind.limits_in_words(subject)


def _accreditation(evaluation: Evaluation, languages: list[str]) -> Iterator[Printed]:
    laboratory, accreditation = evaluation.particulars["laboratory"], statements.accreditation_of(evaluation)
    if accreditation.withheld:
        yield _("Accreditation"), accreditation.statement
        return
    yield _("Accreditation"), " / ".join(wordings(laboratory, "accreditation", languages))
    yield _("Accreditation mark"), laboratory["accreditation_mark"] and _("Yes")
    kind, _subject = kind_and_subject(evaluation.particulars)
    stages = (evaluation.as_found_worksheet, evaluation.as_found_result), (evaluation.worksheet, evaluation.result)
    for worksheet, result in stages:
        for point in filter(is_outside, result["points"] if result else ()):
            yield _("Not accredited"), kind.point_label(worksheet, point)


def _results(evaluation: Evaluation) -> Iterator[Printed]:
    kind, subject = kind_and_subject(evaluation.particulars)
    for outcome in statements.outcomes(kind, subject, evaluation):
        stage = f"{_('As found')}: " if outcome.key else ""
        yield stage + _("Verdict"), outcome.verdict
        yield from ((f"{stage}{words}", DECISIONS[decision]) for words, decision in outcome.report.requirements)
        yield from ((f"{stage}{fact.label}", fact.text) for fact in outcome.report.facts)
    for name, figure in figures.named(kind, evaluation).items():
        result = f"{number(figure.value)} ± {quantity(figure.U, figure.unit)}"
        yield name, _one_line(result, str(DECISIONS.get(figure.decision or "", "")))


def _tables(evaluation: Evaluation) -> list[str]:
    """Lists the tables' cells and the sentences that go with them."""
    outcomes = statements.outcomes(*kind_and_subject(evaluation.particulars), evaluation)
    lines = [line for each in outcomes for table in each.report.tables for line in table.lines]
    notes = [str(note) for each in outcomes for note in (*each.report.scope, *each.report.notes, *each.notes)]
    return [*(str(text) for line in lines for _heading, text in line.cells), *notes]


def _one_line(*texts: str | None) -> str:
    return ", ".join(line for text in texts for line in (text or "").splitlines())
