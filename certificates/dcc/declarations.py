"""A DCC's statements: all that the certificate says in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibrations.runs.particulars import languages_of
from certificates.dcc import units
from certificates.dcc.elements import CONFORMITY, Element, dcc, text
from certificates.register.models import Certificate
from certificates.rendering.content import Conformity, Content
from labsys.core.languages import wordings


def _statement(ref_type: str, name: str, paragraphs: list[Any], *rest: Element) -> Element:
    return dcc("statement", text("name", name), text("declaration", *paragraphs), *rest, refType=ref_type)


def declarations(certificate: Certificate, content: Content, used: Mapping[str, units.Unit]) -> Iterator[Element]:
    work, accreditation, languages = content.work, content.accreditation, languages_of(content.particulars)
    if certificate.specimen:
        words = _("This is a specimen, and certifies no real calibration.")
        yield _statement("labsys_specimen", _("Specimen"), [words])
    if amendment := getattr(content.evaluation.run, "amendment", None):
        yield _amendment(amendment)
    # Each language must have the same statements, even if the laboratory worded this one only in another.
    said = [] if accreditation.withheld else wordings(content.laboratory, "accreditation", languages)[:1]
    if accreditation.outside:
        partly = _("Some results lie outside the scope of accreditation, and are not accredited. Each result says so.")
        said.append(partly if accreditation.inside else accreditation.statement)
    if any(said):
        yield _statement(
            "labsys_notAccredited" if accreditation.withheld else "basic_accreditation", _("Accreditation"), said
        )
    if content.conformity:
        yield from _conformity(content.conformity)
    yield _statement("basic_metrologicallyTraceableToSI", _("Standards and traceability"), [content.traceability])
    if work["site"]:
        yield _statement("labsys_place", _("Place of calibration"), [work["site"]])
    if due_on := certificate.due_on:
        words = _("By the interval agreed with the customer.")
        yield _statement("basic_recalibration", _("Next calibration"), [words], dcc("date", due_on.isoformat()))
    if work["supplied_information"]:
        words = _("The laboratory did not determine this information, which can affect the validity of the results.")
        name = _("Supplied by the customer or another laboratory")
        yield _statement("labsys_supplied", name, [work["supplied_information"], words])
    if work["remarks"]:
        yield _statement("labsys_remarks", _("Remarks"), [work["remarks"]])
    words = _(
        "The results apply only to the item named above, in the state and under the conditions in which it was "
        "calibrated. This certificate may be copied only in full, unless the laboratory consents in writing to an "
        "extract."
    )
    yield _statement("labsys_notices", _("Calibration certificate"), [words])
    yield from (_definition(unit) for name, unit in used.items() if name.startswith(units.NOT_SI))


def _amendment(amendment: Any) -> Element:
    old = {"number": amendment.certificate.number, "day": localize(amendment.certificate.issued_on)}
    changes = [f"{change.what}: {change.before} → {change.after}" for change in amendment.changes]
    paragraphs = [
        _("This certificate replaces certificate %(number)s of %(day)s.") % old,
        f"{_('Reason')}: {amendment.reason}",
        *(changes or [_("The results are unchanged.")]),
    ]
    return _statement("labsys_amendment", _("Amendment"), paragraphs)


def _conformity(conformity: Conformity) -> Iterator[Element]:
    paragraphs = [conformity.covers, *(f"{words}: {verdict}." for words, verdict in conformity.requirements)]
    verdict = dcc("conformity", CONFORMITY[str(conformity.final.decision)])
    yield _statement("basic_conformity", _("Statement of conformity"), paragraphs, verdict)
    yield _statement("basic_decisionRule", _("Decision rule"), [conformity.rule])
    if found := conformity.as_found:
        verdict = dcc("conformity", CONFORMITY[str(found.decision)])
        yield _statement("labsys_conformityAsFound", found.title, [found.verdict], verdict)


def _definition(unit: units.Unit) -> Element:
    definition = f"1 {unit.name} = {unit.size:f} {unit.si}" if unit.si else "No conversion to SI units is known."
    if unit.zero:
        definition += f"; 0 {unit.name} = {unit.zero:f} {unit.si}"
    return dcc("statement", dcc("nonSIDefinition", definition), dcc("nonSIUnit", unit.name))
