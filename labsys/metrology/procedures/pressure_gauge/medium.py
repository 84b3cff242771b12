"""Findings on the medium in a gauge for oxygen or acetylene, which must not meet oil."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, block, incomplete
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.text import _

# Oils go by too many names to list, so any other medium counts as one.
OIL_FREE = {"air", "nitrogen", "oxygen", "argon", "helium", "water", "distilled water", "alcohol"}


def medium_findings(sheet: GaugeWorksheet) -> Iterator[Finding]:
    if not sheet.instrument.special_medium:
        return
    name, cells = sheet.conditions.medium.name, ["conditions.medium.name"]
    if name is None:
        yield incomplete(_("The medium is missing. A gauge for oxygen or acetylene needs one free of oil."), cells)
    elif name.strip().lower() not in OIL_FREE:
        yield block(
            "oily-medium",
            _("A gauge for oxygen or acetylene must not meet oil. Use air, nitrogen, water or alcohol."),
            cells,
        )
