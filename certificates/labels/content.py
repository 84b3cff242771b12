"""What a label says. Like a certificate, it reads the evaluation and no record that can change."""

from dataclasses import dataclass

from django.utils import translation
from django.utils.translation import gettext as _

from calibrations.kinds.report import DECISIONS
from calibrations.runs.particulars import kind_and_subject, languages_of
from certificates.register.models import Certificate
from labsys.core.wording import day


@dataclass(frozen=True)
class Label:
    laboratory: str
    number: str
    dates: list[str]
    item: str
    notices: list[str]
    address: str


def label_of(certificate: Certificate, address: str) -> Label:
    """Words a certificate's label. `address` is what its QR code holds."""
    particulars = certificate.evaluation.particulars
    work, instrument = particulars["work"], particulars["instrument"]
    with translation.override(languages_of(particulars)[0]):
        dates = [_("Calibrated %(day)s") % {"day": day(work["calibrated_on"])}]
        if due_on := certificate.due_on:
            dates.append(_("Due %(day)s") % {"day": day(due_on.isoformat())})
        item = _("Serial no. %(serial_number)s") if instrument["serial_number"] else _("Asset no. %(asset_number)s")
        laboratory = particulars["laboratory"]["name"]
        return Label(laboratory, certificate.number, dates, item % instrument, _notices(certificate), address)


def _notices(certificate: Certificate) -> list[str]:
    evaluation = certificate.evaluation
    kind, subject = kind_and_subject(evaluation.particulars)
    # A label that kept silent on a conditional fail would be taken for a pass.
    verdicts = {"fail": _("Does not conform"), "conditional-fail": str(DECISIONS["conditional-fail"])}
    notices = [
        _("Specimen") if certificate.specimen else "",
        verdicts.get(certificate.decision, ""),
        *kind.label_notices(subject, evaluation.worksheet, evaluation.result),
    ]
    return [notice for notice in notices if notice]
