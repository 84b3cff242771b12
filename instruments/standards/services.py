from django.db import transaction
from django.utils.translation import gettext as _

from instruments.standards.models import Standard, StandardCalibration
from labsys.core import records
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require


@transaction.atomic
def save_standard(actor: User, standard: Standard, edit: Edit) -> Standard:
    require(actor, Right.REGISTER)
    standard = records.lock(standard)
    if standard.pk and edit.changes.get("kind", standard.kind) != standard.kind:
        raise Invalid.at("kind", _("The kind cannot change. Register it anew."))
    old, new = standard.status, edit.changes.get("status", standard.status)
    if standard.pk and old != new and Standard.Status.QUARANTINED in (old, new):
        if old == Standard.Status.QUARANTINED:
            require(actor, Right.CONTROL)
        records.required_text("reason", edit.reason, _("Say why the quarantine starts or ends."))
    if standard.pk and edit.changes.get("unit", standard.unit) != standard.unit and standard.calibrations.exists():
        message = _("Its calibrations are in this unit, and no number is converted. Say why the unit changes.")
        records.required_text("reason", edit.reason, message)
    return records.save(actor, standard, edit)


@transaction.atomic
def save_calibration(actor: User, calibration: StandardCalibration, edit: Edit) -> StandardCalibration:
    require(actor, Right.REGISTER)
    calibration = records.lock(calibration)
    if calibration.pk:
        if edit.changes.get("standard", calibration.standard) != calibration.standard:
            raise Invalid.at("standard", _("A calibration cannot move to another standard."))
        if edit.changes.get("void") is False and calibration.void and calibration.lapse:
            raise Invalid.at("void", _("Its certificate is superseded or withdrawn, so no run can use it."))
        # Attaching the certificate's file alters no figure.
        if set(edit.changes) - {"file"} or calibration.file_id:
            records.required_text("reason", edit.reason, _("Runs may rely on this calibration. Say why it changes."))
    return records.save(actor, calibration, edit)
