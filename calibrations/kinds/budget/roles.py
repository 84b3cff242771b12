"""The standards behind a model's inputs: the kinds that can serve each, and the channel that is read."""

from collections.abc import Iterable

from django import forms
from django.utils.translation import gettext as _

from calibrations.kinds.base import Role, Subject
from instruments.equipment.kinds import STANDARD_KINDS
from instruments.standards.kinds.base import standard_entry
from instruments.standards.kinds.chamber import Thermometer, Travelling
from labsys.core.documents import Document
from labsys.core.forms.layout import Fields
from labsys.metrology.field_standards import USUAL_ROOM
from labsys.metrology.units.scales import convertible

KINDS = ("general-standard", "pressure-standard", "thermometer", "hygrometer", "signal-simulator")


def kinds_in(unit: str) -> tuple[str, ...]:
    """Returns the kinds of standard that can be had in a unit that converts to this one."""
    units = {kind: STANDARD_KINDS[kind].units for kind in KINDS}
    return tuple(kind for kind, own in units.items() if own is None or any(convertible(each, unit) for each in own))


def channel_fields(roles: Iterable[Role]) -> Fields:
    advice = _("As its calibration names it. Only for a thermometer with errors by channel.")
    return {
        f"channels.{role.name}": forms.CharField(
            label=_("%(role)s: channel") % {"role": role.label}, max_length=100, required=False, help_text=advice
        )
        for role in roles
        if Thermometer.name in role.kinds
    }


def has_channels(subject: Subject) -> bool:
    return any("channel_errors" in standard_entry(used) for used in subject.standards)


def standard_entries(subject: Subject) -> list[Document]:
    return [_entry(subject, used) for used in subject.standards]


def _entry(subject: Subject, used: Document) -> Document:
    entry = standard_entry(used)
    if isinstance(STANDARD_KINDS[used["kind"]], Travelling):
        entry.setdefault("ambient_temperature", list(USUAL_ROOM))
    if channel := subject.setting(f"channels.{used['role']}"):
        entry["channel"] = channel
    return entry
