"""Makes one of the laboratory's certificates the calibration of one of its standards."""

import datetime

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from certificates.register.models import Certificate
from certificates.register.succession import taken_from
from instruments.register.models import Instrument
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core import records
from labsys.core.db.search import search
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from traceability.chain.models import OwnCalibration


def certificates_for(standard: Standard) -> QuerySet[Certificate]:
    """Finds standing certificates of an instrument with the standard's serial number or else its asset number."""
    number = "serial_number" if standard.serial_number else "asset_number"
    same = search(Instrument.objects.filter(**{f"{number}__iexact": standard.identifier}), standard.identifier)
    family = Instrument.objects.filter(Q(pk__in=same) | Q(merged_into__in=same))
    issued = Certificate.objects.standing().filter(instrument__in=family)
    return issued.select_related("instrument", "run").order_by("-pk")


@transaction.atomic
def take_over(
    actor: User,
    standard: Standard,
    certificate: Certificate,
    valid_until: datetime.date,
    values: Document | None = None,
) -> StandardCalibration:
    """Records the certificate as the standard's calibration. Without `values`, its errors and U are taken."""
    require(actor, Right.REGISTER)
    records.lock(certificate.run)  # As a withdrawal does, which must find this calibration or come before it.
    standard = records.lock(standard)
    if not certificates_for(standard).filter(pk=certificate.pk).exists():
        message = _("This certificate no longer stands, or is not for an item numbered %(number)s.")
        raise Invalid.at("certificate", message % {"number": standard.identifier})
    if certificate.taken_over.filter(calibration__standard=standard, calibration__void=False).exists():
        raise Invalid.at("certificate", _("This certificate is already among the standard's calibrations."))
    values = values or standard.behaviour.taken_from(standard.unit, certificate.evaluation.result)
    if not values:
        raise Invalid.at("values", _("The results of this kind of certificate cannot be taken over. Enter them."))
    laboratory = certificate.evaluation.particulars["laboratory"]
    stated = {
        "issuer": laboratory["name"],
        "number": certificate.number,
        "calibrated_on": certificate.run.calibrated_on,
        "valid_until": valid_until,
        "values": values,
        "corrections": _found_of(standard, certificate),
    }
    calibration = save_calibration(actor, StandardCalibration(standard=standard), Edit(stated))
    OwnCalibration.objects.create(calibration=calibration, certificate=certificate)
    return calibration


def _found_of(standard: Standard, certificate: Certificate) -> list[Document]:
    """Returns what was found of the standard itself, which outlasts an amendment, unlike a shift from above."""
    earlier = [records.lock(each) for each in taken_from(certificate).filter(standard=standard)]
    found = [each.found for each in standard.analyses.exclude(adopted_at=None)]
    return [each for each in earlier[-1].corrections if each["found"] in found] if earlier else []
