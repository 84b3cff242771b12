from collections.abc import Callable, Mapping
from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.equipment import completeness
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register import due, survivors
from instruments.register.models import Customer, Instrument
from labsys.core import records
from labsys.core.errors import EditConflict, Invalid, Problem, Refusal, engine_refusals
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require


@transaction.atomic
def save_customer(actor: User, customer: Customer, edit: Edit) -> Customer:
    require(actor, Right.REGISTER)
    survivors.refuse_merged(records.lock(customer))
    return records.save(actor, customer, edit)


@transaction.atomic
def save_instrument(actor: User, instrument: Instrument, edit: Edit) -> Instrument:
    require(actor, Right.REGISTER)
    owner = edit.changes.get("customer") or getattr(instrument, "customer", None)
    if owner and (instrument.pk is None or owner.pk != instrument.customer_id):
        edit = replace(edit, changes={**edit.changes, "customer": survivors.held(owner)})
    before = records.lock(instrument)
    survivors.refuse_merged(before)
    if before.pk and edit.changes.get("kind", before.kind) != before.kind:
        edit = _with_other_kind(before, edit)
    changes_hands = before.pk and edit.changes.get("customer", before.customer) != before.customer
    if changes_hands and before.agreed_interval_months and not edit.touches("agreed_interval_months"):
        message = _("The interval was agreed with its former customer. Clear it, or note that the new one agrees.")
        records.required_text("reason", edit.reason, message)
    saved = records.save(actor, before, edit)  # For a new instrument, `before` itself.
    respecified = saved.incomplete and edit.touches("unit", "specification")
    if respecified and (faults := completeness.faults(saved.behaviour, saved.unit, saved.specification)):
        raise Invalid(*faults)
    if changes_hands:
        survivors.repoint(actor, saved.merged_records.all(), edit.reason, customer=saved.customer)
    if saved.agreed_interval_months != before.agreed_interval_months and saved.due_on == before.due_on:
        moved = {"due_on": due.after_change(before, saved.agreed_interval_months)}
        saved = records.save(actor, saved, Edit(moved, reason=_("The agreed interval changed.")))
    return saved


@transaction.atomic
def save_specified(actor: User, instrument: Instrument, edit: Edit) -> Instrument:
    """For values that no form has checked: a specification that is changed at all must be fit for a worksheet.

    As for a new instrument, a choice that it leaves out then has the worksheet's default.
    """
    saved = save_instrument(actor, instrument, edit)
    if not saved.incomplete or not edit.touches("specification"):
        return saved
    if not saved.unit:
        raise Invalid.at("unit", _("This is required."))
    with engine_refusals("specification"):
        saved.behaviour.check_specification(saved.unit, saved.specification)
    if completeness.are_choices(saved.behaviour, list(saved.missing)):
        return records.save(actor, saved, Edit({"incomplete": False}))
    return saved


@transaction.atomic
def save_instruments(
    actor: User,
    edits: Mapping[str, tuple[Instrument, Edit]],
    save: Callable[[User, Instrument, Edit], Instrument] = save_instrument,
) -> list[Instrument]:
    """All or none. The path of each problem starts with its instrument's key."""
    require(actor, Right.REGISTER)
    survivors.locked(Instrument.objects.filter(pk__in=[instrument.pk for instrument, _edit in edits.values()]))
    saved, problems, by = [], [], ""
    overtaken: dict[str, object] = {}
    for key, (instrument, edit) in edits.items():
        try:
            saved.append(save(actor, instrument, edit))
        except EditConflict as refusal:
            overtaken, by = overtaken | {f"{key}.{path}": now for path, now in refusal.current.items()}, refusal.by
        except Refusal as refusal:
            found = refusal.problems or [Problem("", refusal.message)]
            problems += [Problem(f"{key}.{each.path}".rstrip("."), f"{instrument}: {each.message}") for each in found]
    if problems:
        raise Invalid(*problems)
    if overtaken:
        raise EditConflict(overtaken, by)
    return saved


def may_change_kind(instrument: Instrument) -> bool:
    """Even a cancelled run is shown as its instrument's kind lays it out."""
    return not instrument.runs.exists() and not instrument.all_certificates.exists()


def _with_other_kind(instrument: Instrument, edit: Edit) -> Edit:
    """Drops what the new kind has no use for. Whatever it then lacks makes the instrument incomplete."""
    if not may_change_kind(instrument):
        raise Invalid.at("kind", _("The kind cannot change once it has a run. Register it anew."))
    if (kind := INSTRUMENT_KINDS.kinds.get(edit.changes["kind"])) is None:
        return edit
    unit, specification = completeness.carried_over(kind, instrument.unit, instrument.specification)
    if unit and edit.changes.get("unit", unit) != unit:
        specification = {}
    start = {"unit": unit, "specification": specification, "incomplete": True}
    return replace(edit, changes=start | dict(edit.changes))
