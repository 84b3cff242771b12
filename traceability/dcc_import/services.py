"""Makes a supplier's DCC a standard's calibration, after a preview."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from certificates.register.models import Certificate
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core import records
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Problem, engine_refusals
from labsys.core.files import services as files
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.core.wording import interval
from labsys.metrology.noise import as_decimal
from labsys.metrology.units import symbol
from traceability.dcc_import import questions, reading, values
from traceability.dcc_import.conversion import converted
from traceability.dcc_import.parsing import refusal
from traceability.dcc_import.questions import Interview
from traceability.dcc_import.reading import Dcc, Table

# What the DCC states of these can be overridden among the answers.
PARTICULARS = ("issuer", "number", "calibrated_on", "valid_until", "traceability")


@dataclass
class Preview:
    """`values` is None until the questions on the results are answered. `channels` has the tables that can be one."""

    dcc: Dcc
    interview: Interview
    particulars: Document
    values: Document | None = None
    channels: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        return [name for name in PARTICULARS if name != "traceability" and not self.particulars[name]]


def check_kind(standard: Standard) -> None:
    if "uncertainty" not in standard.behaviour.calibration_fields(standard.unit):
        message = _(
            "A DCC has no agreed way to give the constants of this kind of standard. Add the calibration by hand, "
            "and attach the DCC as its copy."
        )
        raise Invalid.at("", message)


def preview(
    actor: User, standard: Standard, content: bytes, answers: Mapping[str, Any], *, lenient: bool = False
) -> Preview:
    require(actor, Right.REGISTER)
    check_kind(standard)
    dcc = reading.read(content)
    particulars = {name: answers.get(name) or getattr(dcc, name, "") for name in PARTICULARS}
    found = Preview(dcc, Interview(answers, lenient), particulars)
    _ask_item(found, standard)
    if tables := _ask_tables(found, standard):
        found.values = _values(found, standard, tables)
    unasked = answers.get(questions.NOMINAL) and questions.NOMINAL not in found.interview.questions
    if found.values and unasked and not lenient:
        raise Invalid.at(questions.NOMINAL, _("It was not asked for: these results take none."))
    if found.values:
        with engine_refusals("file"):
            standard.behaviour.check_values(standard.unit, standard.specification, found.values)
    found.notes = list(dict.fromkeys([*_cautions(dcc, list(tables.values())), *found.notes]))
    latest = standard.last_calibration() if standard.pk else None
    if latest and dcc.calibrated_on and dcc.calibrated_on < latest.calibrated_on:
        found.notes.append(_("It is older than certificate %(number)s, which stays in force.") % {"number": latest})
    return found


@transaction.atomic
def save(
    actor: User, standard: Standard, name: str, content: bytes, answers: Mapping[str, Any], *, lenient: bool = False
) -> StandardCalibration:
    standard = records.lock(standard)
    found = preview(actor, standard, content, answers, lenient=lenient)
    problems = [
        Problem(each.name, _("The DCC leaves this open: %(question)s") % {"question": each.text})
        for each in found.interview.open
    ]
    problems += [Problem(path, _("The DCC does not state this. Enter it.")) for path in found.missing]
    if problems:
        raise Invalid(*problems)
    if standard.calibrations.filter(
        void=False, **{key: found.particulars[key] for key in ("issuer", "number")}
    ).exists():
        raise Invalid.at("number", _("This certificate is already among the standard's calibrations."))
    stated = {**found.particulars, "values": found.values, "file": files.from_bytes(name, content)}
    return save_calibration(actor, StandardCalibration(standard=standard), Edit(stated))


def _ask_item(found: Preview, standard: Standard) -> None:
    own = {" ".join(each.casefold().split()) for each in (standard.serial_number, standard.asset_number) if each}
    if own.isdisjoint(each.casefold() for each in found.dcc.identifications):
        facts = {"theirs": ", ".join(found.dcc.identifications[:5])[:300] or "?", "ours": standard.identifier}
        text = _("The DCC is for the item numbered %(theirs)s, and this standard is %(ours)s. Are they the same?")
        found.interview.ask("same_item", text % facts, {"yes": _("Yes, this certificate is for this standard")})


def _ask_tables(found: Preview, standard: Standard) -> dict[str, Table]:
    """Asks for a table for each channel, by its name, which is empty for the standard as a whole."""
    fields = standard.behaviour.calibration_fields(standard.unit)
    needs_places = bool(fields.keys() & {"errors", "blocks"})
    usable, complete = {}, []
    for place, table in enumerate(found.dcc.tables, 1):
        columns = questions.columns_in(table, standard.unit)
        if not questions.with_uncertainty(columns):
            continue
        if len(columns) > 1 or not needs_places:
            complete.append(str(place))
        elif not questions.takes_nominals(table, measure=standard.behaviour.may_be_a_measure):
            continue
        usable[str(place)] = table
    if not usable:
        raise refusal(_why_unusable(found.dcc, standard.unit))
    labels = {key: questions.table_label(table) for key, table in usable.items()}
    current = {key: labels[key] for key in complete if not usable[key].superseded}
    if "channel_errors" in fields and len(current) > 1:
        found.channels = current
    if named := {
        key: name.strip() for key, name in (found.interview.answers.get("channels") or {}).items() if name.strip()
    }:
        if not named.keys() <= found.channels.keys() or len({name.casefold() for name in named.values()}) < len(named):
            raise Invalid.at("channels", _("Name each channel once, and only for a table that is on offer."))
        if len({tuple(each.ref_types for each in usable[key].columns) for key in named}) > 1:
            raise Invalid.at("channels", _("The tables of these channels do not have the same columns."))
        return {name: usable[key] for key, name in named.items()}
    # A lone figure beside a table, such as its hysteresis, is on offer but is no rival.
    stated = questions.only(complete or list(usable))
    if stated and usable[stated].superseded:
        stated = ""
    key = found.interview.ask("table", _("Which results describe the standard as it is now?"), labels, stated)
    return {"": usable[key]} if key else {}


def _why_unusable(dcc: Dcc, unit: str) -> str:
    convertible = [columns for table in dcc.tables if (columns := questions.columns_in(table, unit))]
    if any(map(questions.with_uncertainty, convertible)):
        cause = _("The DCC's values in %(unit)s have no second column in that unit to say where each holds.")
    elif convertible:
        cause = _("The DCC gives no uncertainty with its values in %(unit)s. A relative one is not enough.")
    else:
        cause = _("The DCC has no results that can be converted to %(unit)s.")
    units = dict.fromkeys(row[-1].unit for table in dcc.tables for each in table.columns for row in each.rows)
    advice = _("Its results are in: %(units)s. Add the calibration by hand, and attach the DCC as its copy.")
    return f"{cause} {advice}" % {"unit": symbol(unit), "units": ", ".join(units)[:200] or "–"}


def _values(found: Preview, standard: Standard, tables: Mapping[str, Table]) -> Document | None:
    kind, unit = standard.behaviour, standard.unit
    fields = kind.calibration_fields(unit)
    if not fields.keys() & {"errors", "blocks"}:
        return _uncertainty_alone(found, tables[""], unit)
    points = {}
    for channel, table in tables.items():
        meaning = questions.ask_meaning(
            found.interview, table, unit, ours=found.dcc.ours, measure=kind.may_be_a_measure
        )
        if meaning is None:
            return None
        points[channel] = values.points_of(table, meaning, unit)
        if len(points[channel]) < len(meaning.figures.rows):
            found.notes.append(_("Rows in which the DCC gives no figure are left out."))
    if "blocks" in fields:
        return values.pieces(points[""], unit)
    stated = {channel: values.error_table(own, unit) for channel, own in points.items()}
    for channel, own in points.items():
        found.notes += _table_notes(standard, own, stated[channel]["errors"])
    if "" in stated:
        return stated[""]
    common = values.common_uncertainty(
        [(as_decimal(each["uncertainty"]), as_decimal(each["k"])) for each in stated.values()]
    )
    return {**common, "channel_errors": {channel: each["errors"] for channel, each in stated.items()}}


def _uncertainty_alone(found: Preview, table: Table, unit: str) -> Document | None:
    columns = questions.columns_in(table, unit)
    if not (key := questions.ask_figures(found.interview, columns)):
        return None
    found.notes.append(
        _("Only the largest uncertainty is taken. Check yourself that the errors are within the permissible error.")
    )
    figures = converted(columns[key], unit, difference=True)
    return values.common_uncertainty([values.uncertainty_of(each, columns[key].name) for each in figures])


def _table_notes(
    standard: Standard, points: Sequence[values.Point], errors: Sequence[Sequence[float]]
) -> Iterator[str]:
    if len(errors) < len(points):
        yield _(
            "Results at the same point, such as rising and falling, are averaged. U is for k = 2, and has grown by "
            "their distance from the mean."
        )
    if len({(point.U, point.k) for point in points}) > 1:
        yield _("The uncertainty differs from point to point. The largest is taken for all.")
    low, high = standard.specification.get("range") or (errors[0][0], errors[-1][0])
    if errors[0][0] > low or errors[-1][0] < high:
        words = _("The table covers %(range)s, which is not the standard's whole range. No run can use it beyond.")
        yield words % {"range": interval([errors[0][0], errors[-1][0]], standard.unit)}


def _cautions(dcc: Dcc, tables: Sequence[Table]) -> Iterator[str]:
    if dcc.specimen:
        yield _("This is a specimen, and certifies no real calibration.")
    if dcc.replaces:
        words = _("It replaces certificate %(number)s. If you entered that one, mark it as entered in error.")
        yield words % {"number": dcc.replaces[:100]}
    if dcc.ours and Certificate.objects.filter(number=dcc.number).exists():
        yield _(
            "One of our own certificates has this number. “Use our own certificate” on the standard's page also "
            "keeps the chain of traceability."
        )
    if any(table.superseded for table in tables):
        yield _("These results are from before an adjustment or a repair, and may no longer hold.")
    reservations = dcc.reservations.union(*(table.reservations for table in tables))
    if reading.NONCONFORMING in reservations:
        yield _("The issuer states that a result does not conform, or may not. Read the certificate first.")
    if reading.OUTSIDE_SCOPE in reservations:
        yield _("Some of these results lie outside the issuer's scope of accreditation.")
    if reading.DENIED in reservations:
        yield _("The issuer marks a statement as not holding for these results. Read the certificate first.")
