from django.db import transaction
from django.utils.translation import gettext as _

from instruments.models import Customer, Instrument, Standard, StandardCalibration
from instruments.models.equipment import Item
from instruments.recall import due
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.rights import Right, require
from labsys.core.services import records
from labsys.core.services.records import Edit


def save_customer(actor: User, customer: Customer, edit: Edit) -> Customer:
    require(actor, Right.REGISTER)
    return records.save(actor, customer, edit)


@transaction.atomic
def save_instrument(actor: User, instrument: Instrument, edit: Edit) -> Instrument:
    require(actor, Right.REGISTER)
    before = records.lock(instrument)
    _keep_kind(before, edit)
    changes_hands = before.pk and edit.changes.get("customer", before.customer) != before.customer
    if changes_hands and before.agreed_interval_months and not edit.touches("agreed_interval_months"):
        message = _("The interval was agreed with its former customer. Clear it, or note that the new one agrees.")
        records.required_text("reason", edit.reason, message)
    saved = records.save(actor, before, edit)  # For a new instrument, `before` itself.
    if saved.agreed_interval_months != before.agreed_interval_months and saved.due_on == before.due_on:
        moved = {"due_on": due.after_change(before, saved.agreed_interval_months)}
        saved = records.save(actor, saved, Edit(moved, reason=_("The agreed interval changed.")))
    return saved


@transaction.atomic
def save_standard(actor: User, standard: Standard, edit: Edit) -> Standard:
    require(actor, Right.REGISTER)
    standard = records.lock(standard)
    _keep_kind(standard, edit)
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


def _keep_kind(item: Item, edit: Edit) -> None:
    if item.pk and edit.changes.get("kind", item.kind) != item.kind:
        raise Invalid.at("kind", _("The kind cannot change. Register it anew."))
