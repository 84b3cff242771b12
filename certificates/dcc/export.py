"""A certificate as a DCC. Like the PDF, it reads its row, its evaluation and its amendment, and nothing else."""

from collections.abc import Iterator

from django.utils import translation
from django.utils.translation import gettext as _
from lxml import etree

import labsys
from calibrations.runs import statements
from calibrations.runs.particulars import languages_of
from certificates.dcc import administration, units
from certificates.dcc.declarations import declarations
from certificates.dcc.elements import NAMESPACES, Element, dcc, lines, optional, real, text
from certificates.dcc.tables import Tables
from certificates.register.models import Certificate
from certificates.rendering.content import Content, StandardLine
from labsys.tabular.numbers import plain

VERSION = "3.3.0"
SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"


def document(certificate: Certificate) -> bytes:
    trees = []
    for language in languages_of(certificate.evaluation.particulars):
        with translation.override(language):
            trees.append(_tree(certificate, Content(certificate.evaluation, language)))
    contents = [tree.findall(".//dcc:content", NAMESPACES) for tree in trees]
    for first, *others in zip(*contents, strict=True):
        for other in reversed(others):
            first.addnext(other)
    return etree.tostring(trees[0], encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _tree(certificate: Certificate, content: Content) -> Element:
    evaluation, outcomes = content.evaluation, content.outcomes
    used: dict[str, units.Unit] = {}
    final = outcomes[-1]
    tables = Tables(final, evaluation.worksheet, evaluation.result, used)
    lists = list(tables.lists())
    conditions = list(_conditions(content))
    if evaluation.as_found_result:
        found = Tables(outcomes[0], evaluation.as_found_worksheet, evaluation.as_found_result, used).lists()
        conditions.append(
            dcc(
                "influenceCondition",
                text("name", outcomes[0].title),
                _notes(outcomes[0]),
                dcc("status", "beforeAdjustment"),
                dcc("data", *found),
                refType="basic_adjustment",
            )
        )
    standards = [_standard(each) for each in content.standards]
    measurement = dcc(
        "measurementResult",
        text("name", _("Results")),
        dcc("usedMethods", *_methods(content)),
        dcc("usedSoftware", _software("labsys.metrology", evaluation.engine_version)),
        dcc("measuringEquipments", *standards) if standards else None,
        dcc("influenceConditions", *conditions),
        dcc("results", dcc("result", text("name", final.title or _("Results")), _notes(final), dcc("data", *lists))),
    )
    administrative = dcc(
        "administrativeData",
        dcc("dccSoftware", _software("labsys", labsys.__version__)),
        administration.core_data(certificate),
        administration.items(content.particulars["instrument"], content.item),
        *administration.parties(certificate, content.particulars),
        dcc("statements", *tables.validity_ranges(), *declarations(certificate, content, used)),
    )
    root = dcc(
        "digitalCalibrationCertificate", administrative, dcc("measurementResults", measurement), schemaVersion=VERSION
    )
    root.set(SCHEMA_LOCATION, f"{NAMESPACES['dcc']} {NAMESPACES['dcc']}/v{VERSION}/dcc.xsd")
    return root


def _software(name: str, version: str) -> Element:
    return dcc("software", text("name", name), dcc("release", f"v{version}"))


def _notes(outcome: statements.Outcome) -> Element:
    report = outcome.report
    return text("description", *report.scope, *lines(report.facts), *report.notes, *outcome.notes)


def _methods(content: Content) -> Iterator[Element]:
    procedure, *facts = content.method
    described = text("description", *lines(facts)) if facts else None
    reference = dcc("reference", content.particulars["procedure"]["code"])
    yield dcc("usedMethod", text("name", procedure.text), described, reference, refType="basic_calibrationMethod")
    sentences = text("description", *statements.coverage_sentences(content.evaluation.result["points"]))
    yield dcc("usedMethod", text("name", _("Expanded uncertainty U")), sentences, refType="basic_uncertainty")
    work, departures = content.work, [each.with_reason for each in content.departures]
    if departures or work["departures"]:
        described = text("description", work["departures"], *departures)
        yield dcc(
            "usedMethod", text("name", _("Departures from the procedure")), described, refType="labsys_departures"
        )


def _standard(used: StandardLine) -> Element:
    certificate = None
    if calibration := used.calibration:
        dates = f"{_('Calibrated')}: {used.calibrated_on}", f"{_('Valid until')}: {used.valid_until}"
        certificate = dcc(
            "certificate",
            text("referral", calibration["issuer"]),
            dcc("referralID", calibration["number"]),
            dcc("procedure", "analogue"),
            dcc("value", "analogue"),
            text("description", *dates, calibration["traceability"]),
        )
    return dcc(
        "measuringEquipment",
        text("name", used.label),
        text("description", used.role),
        certificate,
        dcc("manufacturer", text("name", used.maker)) if used.maker else None,
        optional("model", used.model),
        refType="basic_standardUsed",
    )


def _conditions(content: Content) -> Iterator[Element]:
    """Yields the room as numbers, and then all conditions as the certificate words them."""

    def quantity(label: str, value: float, unit: str, ref_type: str = "") -> Element:
        figure = real(plain(value), units.written(unit, difference=False))
        return dcc("quantity", text("name", label), figure, refType=ref_type)

    if ends := content.subject.setting("conditions.temperature"):
        lowest = quantity(_("Lowest temperature"), ends[0], "degC", "basic_temperatureMin")
        highest = quantity(_("Highest temperature"), ends[1], "degC", "basic_temperatureMax")
        name = text("name", _("Room temperature"))
        yield dcc("influenceCondition", name, dcc("data", lowest, highest), refType="basic_temperature")
    for path, label, unit, ref_type in (
        ("conditions.humidity", _("Relative humidity"), "%RH", "basic_humidityRelative"),
        ("conditions.air_pressure_hpa", _("Air pressure"), "hPa", "basic_airPressure"),
        ("conditions.barometric_pressure", _("Barometric pressure"), "kPa", "basic_airPressure"),
    ):
        if (value := content.subject.setting(path)) is not None:
            yield dcc(
                "influenceCondition", text("name", label), dcc("data", quantity(label, value, unit)), refType=ref_type
            )
    worded = text("text", *lines(content.conditions))
    yield dcc("influenceCondition", text("name", _("Conditions")), dcc("data", worded), refType="labsys_conditions")
