from django.utils.translation import gettext as _

from instruments.equipment.forms import identity_layout, specification_layout
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.forms.fields import UploadField
from labsys.core.forms.layout import Section, model_fields, under


def standard_sections(standard: Standard) -> list[Section]:
    return [
        Section(_("Identity"), identity_layout(Standard)),
        *specification_layout(standard),
        Section(_("For the laboratory"), model_fields(Standard, *(["status"] if standard.pk else []), "notes")),
    ]


def calibration_sections(calibration: StandardCalibration) -> list[Section]:
    standard = calibration.standard
    certificate = model_fields(StandardCalibration, "issuer", "number", "calibrated_on", "valid_until", "traceability")
    return [
        Section(_("Certificate"), {**certificate, "file": UploadField(_("Copy of the certificate"))}),
        Section(_("Results"), under("values", standard.behaviour.calibration_fields(standard.unit))),
        Section("", model_fields(StandardCalibration, "void") if calibration.pk else {}),
    ]
