"""What a DCC's columns mean. What it does not say beyond doubt is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from certificates.dcc import units
from labsys.core.errors import Invalid
from labsys.core.wording import number
from labsys.metrology.units import symbol
from labsys.tabular.numbers import parse_number
from traceability.dcc_import.conversion import converted, is_convertible
from traceability.dcc_import.dsi import Figure
from traceability.dcc_import.reading import DccColumn, Table

ERROR, CORRECTION, TRUE_VALUE, INDICATION = "error", "correction", "true-value", "indication"
DEVIATION = "labsys_deviationFromNominal"
NOMINAL = "nominal"


@dataclass(frozen=True)
class Question:
    """`stated` is the DCC's own answer, if it has one. `answer` is the one in force, and empty while it is open.

    The answer to one without `options` is typed.
    """

    name: str
    text: str
    options: Mapping[str, str]
    stated: str
    answer: str


@dataclass
class Interview:
    """With `lenient`, an answer that is no longer on offer counts as none."""

    answers: Mapping[str, Any]
    lenient: bool = False
    questions: dict[str, Question] = field(default_factory=dict)

    def ask(self, name: str, text: str, options: Mapping[str, str], stated: str = "") -> str:
        given = self.answers.get(name) or ""
        if given and given not in options and not self.lenient:
            raise Invalid.at(name, _("Choose one of: %(options)s.") % {"options": ", ".join(options)})
        stated = stated if stated in options else ""
        answer = given if given in options else stated
        # Several tables may put the same question. It is open if it is so for any of them.
        if name not in self.questions or not answer:
            self.questions[name] = Question(name, text, options, stated, answer)
        return answer

    def ask_text(self, name: str, text: str) -> str:
        answer = str(self.answers.get(name) or "").strip()
        self.questions[name] = Question(name, text, {}, "", answer)
        return answer

    @property
    def asked(self) -> list[Question]:
        return list(self.questions.values())

    @property
    def open(self) -> list[Question]:
        return [question for question in self.asked if not question.answer]


@dataclass(frozen=True)
class Meaning:
    """`figures` is the column with the uncertainty, and `places` says where each of its rows holds."""

    figures: DccColumn
    figures_are: str
    places: DccColumn
    places_are: str
    places_typed: bool = False


def only(keys: Sequence[str]) -> str:
    return keys[0] if len(keys) == 1 else ""


def columns_in(table: Table, unit: str) -> dict[str, DccColumn]:
    return {str(place): column for place, column in enumerate(table.columns, 1) if is_convertible(column, unit)}


def with_uncertainty(columns: Mapping[str, DccColumn]) -> dict[str, DccColumn]:
    return {key: each for key, each in columns.items() if any(f.U is not None for row in each.rows for f in row)}


def typed(columns: Mapping[str, DccColumn], ref_type: str) -> str:
    return only([key for key, column in columns.items() if ref_type in column.ref_types])


def table_label(table: Table) -> str:
    statuses = {
        "beforeAdjustment": _("before adjustment"),
        "afterAdjustment": _("after adjustment"),
        "beforeRepair": _("before repair"),
        "afterRepair": _("after repair"),
    }
    title = " · ".join([table.title or _("Results"), *(table.captions[:3] if table.length == 1 else ())])
    label = _("%(title)s (points: %(count)s)") % {"title": title[:400], "count": table.length}
    return f"{statuses[table.status].capitalize()}: {label}" if table.status in statuses else label


def _labels(columns: Mapping[str, DccColumn]) -> dict[str, str]:
    def label(key: str, column: DccColumn) -> str:
        first = "; ".join(number(row[-1].value) for row in column.rows[:3])
        name = column.name or _("Column %(number)s") % {"number": key}
        return f"{name}: {first}{' …' * (len(column.rows) > 3)}"

    return {key: label(key, column) for key, column in columns.items()}


def ask_figures(interview: Interview, columns: Mapping[str, DccColumn]) -> str:
    offered = with_uncertainty(columns)
    stated = typed(offered, "basic_measurementError") or typed(offered, DEVIATION) or only(list(offered))
    return interview.ask("figures", _("Which column holds the results?"), _labels(offered), stated)


def takes_nominals(table: Table, *, measure: bool) -> bool:
    """Tells whether a person may say where its results hold. Among the conditions, a lone value is the room's."""
    return not table.in_condition and (measure or table.length == 1)


def ask_meaning(interview: Interview, table: Table, unit: str, *, ours: bool, measure: bool) -> Meaning | None:
    """Issuers agree on the sign of an indicating instrument's error, but not on that of a `measure`."""
    columns = columns_in(table, unit)
    if not (key := ask_figures(interview, columns)):
        return None
    figures = columns.pop(key)
    indicated, reference = typed(columns, "basic_measuredValue"), typed(columns, "basic_referenceValue")
    stated_sign = stated_places = ""
    if DEVIATION in figures.ref_types:
        stated_sign, stated_places = CORRECTION, typed(columns, "basic_nominalValue")
    elif "basic_measurementError" in figures.ref_types and (ours or (reference and not measure)):
        sound = not (indicated and reference) or _adds_up(columns[indicated], columns[reference], figures, unit)
        stated_sign, stated_places = (ERROR, indicated or reference) if sound else ("", "")
    signs = {
        ERROR: _("Errors: the indication or nominal value minus the true value"),
        CORRECTION: _("Corrections or deviations: the true value minus the indication or nominal value"),
        TRUE_VALUE: _("True values"),
        INDICATION: _("Indications"),
    }
    if not columns:
        signs[TRUE_VALUE] = _("True values: what the standard was measured to be")
        signs[INDICATION] = _("Indications: what the standard itself showed at the nominal value")
    figures_are = interview.ask("figures_are", _("What are those results?"), signs, stated_sign)
    offered = _labels(columns)
    if takes_nominals(table, measure=measure):
        offered[NOMINAL] = _("None: I will enter the nominal value")
    question = _("Which column says where each result holds?")
    places = interview.ask("places", question, offered, stated_places) if columns else NOMINAL
    if places == NOMINAL:
        nominals = _ask_nominals(interview, table, figures, unit)
        if not (figures_are and nominals):
            return None
        places_are = TRUE_VALUE if figures_are == INDICATION else INDICATION
        return Meaning(figures, figures_are, nominals, places_are, places_typed=True)
    kinds = {INDICATION: _("Indications or nominal values"), TRUE_VALUE: _("True values")}
    kinds.pop(figures_are, None)
    stated_kind = only(list(kinds))
    if stated_places and not stated_kind:
        stated_kind = {stated_places: INDICATION, reference: TRUE_VALUE}.get(places, "")
    places_are = interview.ask("places_are", _("What does that column hold?"), kinds, stated_kind)
    return Meaning(figures, figures_are, columns[places], places_are) if figures_are and places and places_are else None


def _ask_nominals(interview: Interview, table: Table, figures: DccColumn, unit: str) -> DccColumn | None:
    """Asks for the nominals. One that the DCC gives in words is quoted, and never read."""
    facts = {"unit": symbol(unit), "count": len(figures.rows)}
    if len(figures.rows) == 1:
        text = _("What is the nominal value, in %(unit)s?") % facts
    else:
        text = _("What are the %(count)s nominal values, in %(unit)s, in order and parted by semicolons?") % facts
    if table.captions:
        text += " " + _("The DCC says: %(words)s") % {"words": "; ".join(table.captions)[:300]}
    if not (answer := interview.ask_text(NOMINAL, text)):
        return None
    cells = answer.rstrip(";").split(";")
    if len(cells) != len(figures.rows):
        raise Invalid.at(NOMINAL, _("Give one nominal value for each result: %(count)s in all.") % facts)
    rows = []
    for cell in cells:
        try:
            rows.append([Figure(float(parse_number(cell)), units.own_name(unit), None, None)])
        except ValueError:
            message = _("“%(text)s” is not a number. Give the value in %(unit)s, without the unit.")
            raise Invalid.at(NOMINAL, message % {**facts, "text": cell.strip()[:40]}) from None
    return DccColumn(_("Nominal value"), (), rows)


def _adds_up(indicated: DccColumn, reference: DccColumn, errors: DccColumn, unit: str) -> bool:
    """Tells whether each error is indication minus reference, within its U, and no better fit as a correction."""
    columns = [converted(each, unit, difference=each is errors) for each in (indicated, reference, errors)]
    rows = [
        (shown.value - true.value, error.value, error.U or 0.0)
        for shown, true, error in zip(*columns, strict=False)
        if shown.value is not None and true.value is not None and error.value is not None
    ]
    as_errors, as_corrections = (sum(abs(found - sign * error) for found, error, _U in rows) for sign in (1, -1))
    return as_errors <= as_corrections and all(abs(found - error) <= U for found, error, U in rows)
