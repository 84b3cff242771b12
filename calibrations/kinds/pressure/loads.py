"""A run's piston gauges, and the load at a point as a technician writes it: “5 + 2a + 0.5”.

Where a run has several piston gauges, the serial number and a colon come first. A dash is no load.
"""

import datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.kinds.base import Subject
from instruments.standards.kinds.base import standard_entry
from instruments.standards.kinds.piston import DASHES, PistonGauge, piston_of, validity_years
from labsys.core.documents import Document

LOAD = "load"


def pistons(subject: Subject) -> list[Document]:
    return [used for used in subject.standards if used["kind"] == PistonGauge.name]


def only_pistons(subject: Subject) -> bool:
    return 0 < len(pistons(subject)) == sum(used["role"] == "reference" for used in subject.standards)


def standard_entries(subject: Subject) -> list[Document]:
    """A piston gauge that has no calibration has no weights either, and is left out. The run is blocked meanwhile."""
    entries = []
    for used in subject.standards:
        if used["kind"] != PistonGauge.name:
            entries.append(standard_entry(used))
        elif calibration := used["calibration"]:
            days = (datetime.date.fromisoformat(calibration[name]) for name in ("calibrated_on", "valid_until"))
            piston = piston_of(used["specification"], calibration["values"], "Pa", validity_years(*days))
            entries.append({"role": used["role"], "name": used["label"], "unit": "Pa", "piston": piston})
    return entries


def pieces(used: Document, table: str) -> list[Document]:
    return used["calibration"]["values"][table] if used["calibration"] else []


def read(subject: Subject, text: str) -> tuple[Document | None, list[str]]:
    """The piston gauge and the names of its weights. Raises `ValidationError` if the text is no load of this run's."""
    if text in DASHES:
        return None, []
    prefix, _colon, listed = (part.strip() for part in text.rpartition(":"))
    candidates = [used for used in pistons(subject) if prefix.casefold() in ("", identifier(used).casefold())]
    if not candidates:
        raise ValidationError(_("No such piston gauge is among this run's standards."))
    if len(candidates) > 1:
        example = f"{identifier(candidates[0])}: {listed}"
        raise ValidationError(_("Say which piston gauge it is, as in “%(example)s”.") % {"example": example})
    (used,) = candidates
    known = {each["name"].casefold(): each["name"] for each in pieces(used, "tare") + pieces(used, "weights")}
    names: list[str] = []
    for word in (part.strip() for part in listed.split("+")):
        if word.casefold() not in known:
            message = _("%(standard)s has no weight “%(name)s”. Part the names with +, or type a dash for no load.")
            raise ValidationError(message % {"standard": used["label"], "name": word[:40]})
        if known[word.casefold()] in names:
            raise ValidationError(_("The weight “%(name)s” is listed twice.") % {"name": word})
        names.append(known[word.casefold()])
    return used, names


def in_reading(subject: Subject, text: str) -> Document:
    """The fields that a load adds to a worksheet's row."""
    try:
        used, names = read(subject, text)
    except ValidationError:
        # The standards have changed since it was typed. No weight has such a name, so the engine blocks the point.
        return {LOAD: [f"{text[:400]}:"]}
    return {LOAD: names, "standard": used["label"]} if used else {LOAD: names}


def identifier(used: Document) -> str:
    return used["serial_number"] or used["asset_number"]
