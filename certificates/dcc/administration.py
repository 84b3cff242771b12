"""Who calibrated what, for whom and when."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from calibrations.runs.particulars import InstrumentDetails, Particulars, Person, languages_of
from certificates.dcc.elements import Element, dcc, lines, optional, text
from certificates.register.models import Certificate
from labsys.core.forms.layout import Fact

# The schema demands a country. This code is customary for an unknown one.
UNKNOWN_COUNTRY = "ZZ"


def core_data(certificate: Certificate) -> Element:
    particulars = certificate.evaluation.particulars
    work, languages, replaced = particulars["work"], languages_of(particulars), certificate.replaces
    order = _identification("customer", work["order_reference"], _("Customer's order"), "basic_orderNo")
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", particulars["laboratory"].get("country") or UNKNOWN_COUNTRY),
        *(dcc("usedLangCodeISO639_1", language) for language in languages),
        dcc("mandatoryLangCodeISO639_1", languages[0]),
        dcc("uniqueIdentifier", certificate.number),
        None if order is None else dcc("identifications", order),
        optional("receiptDate", work["received_on"]),
        dcc("beginPerformanceDate", work.get("started_on") or work["calibrated_on"]),
        dcc("endPerformanceDate", work["calibrated_on"]),
        # A site is free text, which need not be the customer's. A statement names it.
        dcc("performanceLocation", "other" if work["site"] else "laboratory"),
        dcc("issueDate", certificate.issued_on.isoformat()),
        replaced
        and dcc(
            "reportAmendedSubstituted",
            dcc("typeOfChange", "substituted"),
            dcc("replacedUniqueIdentifier", replaced.number),
        ),
    )


def _identification(issuer: str, value: str | None, label: str, ref_type: str) -> Element | None:
    if not value:
        return None
    return dcc("identification", dcc("issuer", issuer), dcc("value", value), text("name", label), refType=ref_type)


def items(instrument: InstrumentDetails, facts: Sequence[Fact]) -> Element:
    item = dcc(
        "item",
        text("name", instrument["name"]),
        text("description", *lines(facts)),
        dcc("manufacturer", text("name", instrument["maker"])) if instrument["maker"] else None,
        optional("model", instrument["model"]),
        dcc(
            "identifications",
            _identification("manufacturer", instrument["serial_number"], _("Serial number"), "basic_serialNo"),
            _identification("customer", instrument["asset_number"], _("Asset number"), "labsys_assetNo"),
        ),
    )
    return dcc("items", item)


def parties(certificate: Certificate, particulars: Particulars) -> Iterator[Element]:
    """Yields the laboratory, the signers and the customer. An address stays free text: its town is not known."""
    laboratory, customer = particulars["laboratory"], particulars["customer"]
    contact = dcc(
        "contact",
        text("name", laboratory["name"]),
        optional("eMail", laboratory["email"]),
        optional("phone", laboratory["phone"]),
        dcc(
            "location",
            optional("countryCode", laboratory.get("country")),
            text("further", laboratory["address"], laboratory["website"]),
        ),
    )
    yield dcc("calibrationLaboratory", contact)
    measurers = [_person(each, _("Calibrated by"), signs=False) for each in particulars["calibrated_by"]]
    yield dcc("respPersons", _person(certificate.signatory, _("Approved by"), signs=True), *measurers)
    number = customer["registration_number"] and f"{_('Company number')}: {customer['registration_number']}"
    yield dcc("customer", text("name", customer["name"]), dcc("location", text("further", customer["address"], number)))


def _person(who: Person, part: str, *, signs: bool) -> Element:
    return dcc(
        "respPerson",
        dcc("person", text("name", who["name"])),
        text("description", part),
        optional("role", who["position"]),
        dcc("mainSigner", "true") if signs else None,
    )
