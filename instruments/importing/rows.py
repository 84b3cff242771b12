"""One row as an unsaved customer, or an unsaved instrument. What is wrong with it goes into its findings."""

import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.importing import cells, intervals, words
from instruments.importing.findings import Findings
from instruments.importing.sheet import MAX_HEADING_LENGTH, Row, Sheet
from instruments.importing.specifications import SpecificationReader
from instruments.register import columns
from instruments.register.models import Customer, Instrument
from labsys.core.documents import Document
from labsys.core.languages import document_languages
from labsys.tabular.tables import Cell

TEXTS = ("name", "maker", "model", "serial_number", "asset_number", "external_id")
IDENTIFIERS = ("serial_number", "asset_number")
FIRST_YEAR, LAST_YEAR = 1990, 2200
LANGUAGE_WORDS = {
    "en": "en|eng|english|aj|anglicky|anglictina",
    "cs": "cs|cz|czech|cj|cesky|cestina",
    "both": "both|oba|obe|cs en|cz en|en cs|en cz|czech and english|cestina a anglictina|cesky a anglicky",
}


def customer_details(sheet: Sheet, row: Row, found: Findings) -> Document:
    """The fields that the row fills. A register may lack addresses: a run is blocked until its customer has one."""
    given, details, notes = sheet.of(row), Document(), []
    with found.of("customer"):
        name = cells.name(given["customer"])
        details["name"] = name if sheet.is_export else " ".join(name.split())
    with found.of("address"):
        address = "\n".join(cells.name(cell) for _heading, cell in sheet.all_of(row, "address"))
        lines = cells.name(given.get("printed_address"))
        # An export has both, and the one on a single line may have been edited since.
        details["address"] = lines if address in ("", ", ".join(lines.splitlines())) else address
    for name in ("registration_number", "contact", "phone"):
        details[name] = cells.text(given.get(name))
    if "email" in given:
        details["email"], *others = [cells.text(given["email"])] if sheet.is_export else cells.emails(given["email"])
        if others:
            notes.append(_("Further e-mail: %(addresses)s") % {"addresses": ", ".join(others)})
            found.assumed.append(_("Of several e-mail addresses the first is used, and the others go into the notes."))
    if "language" in given:
        with found.of():
            details["language"] = _language(cells.text(given["language"]))
    for name in ("reminders",) if sheet.has_instruments else ("reminders", "archived"):
        if name in given:
            with found.of(name):
                details[name] = cells.yes_or_no(given[name])
    if not sheet.has_instruments:
        details["external_id"] = cells.text(given.get("external_id"))
        notes.insert(0, sheet.notes(row))
    details["notes"] = "\n".join(filter(None, notes))
    details = {name: value for name, value in details.items() if value != ""}
    found.check_fields(Customer(**details), {name: "customer" if name == "name" else name for name in details})
    return details


def _language(written: str) -> str:
    codes = {code: columns.simplified(code) for code, _label in document_languages()}
    for language, spellings in (codes | LANGUAGE_WORDS).items():
        if columns.simplified(written) in spellings.split("|"):
            return language
    message = _("“%(text)s” is no language of certificates. Write en, cs or both.")
    raise ValidationError(message % {"text": written[:40]})


class InstrumentReader:
    def __init__(self, sheet: Sheet, choices: Document) -> None:
        self.sheet, self.choices, self.decimal = sheet, choices, choices.get("decimal")
        dates = (cell for meaning in columns.DATES for cell in sheet.column(meaning))
        self.order = choices.get("date_order") or cells.evident_order(dates)
        self.stated_period = sheet.units.get(columns.INTERVAL) or choices.get("interval_unit")
        self.period = self.stated_period or intervals.evident_unit(sheet.column(columns.INTERVAL))
        self.as_decimals = [] if sheet.is_export else [n for n in IDENTIFIERS if cells.all_whole(sheet.column(n))]
        kinds = INSTRUMENT_KINDS.kinds.items()
        self.specifications = {name: SpecificationReader(kind, sheet, self.decimal) for name, kind in kinds}

    def kind_words(self, row: Row) -> str:
        """Its column for the kind, or its name where that column is empty or only says such as "Hand tool"."""
        given = self.sheet.of(row)
        own, name = (cells.text(given.get(meaning))[:MAX_HEADING_LENGTH] for meaning in ("kind", "name"))
        if own in self.choices.get("kinds", {}) or words.proposed_kind(own):
            return own or name
        return name if not own or words.proposed_kind(f"{own} {name}") else own

    def kind_for(self, written: str) -> str | None:
        return self.choices.get("kinds", {}).get(written) or words.proposed_kind(written) or self.choices.get("kind")

    def read(self, row: Row, found: Findings) -> Instrument:
        given, written = self.sheet.of(row), self.kind_words(row)
        instrument, unused = Instrument(kind=self.kind_for(written) or ""), []
        self._name(instrument, given, found)
        if instrument.kind:
            instrument.name = instrument.name or written or instrument.kind_label
            unused = self.specifications[instrument.kind].read(instrument, given, found)
        else:
            found.faults.append(_("Choose the kind of instrument for “%(words)s”.") % {"words": written})
        self._schedule(instrument, given, found)
        if "archived" in given:
            with found.of("archived"):
                instrument.archived = cells.yes_or_no(given["archived"])
        unused += ["kind"] if written != cells.text(given.get("kind"))[:MAX_HEADING_LENGTH] else []
        instrument.notes = self.sheet.notes(row, *unused, "calibrated_on")
        found.check_fields(instrument, {name: name for name in (*TEXTS, "unit", columns.NOTES)})
        return instrument

    def _name(self, instrument: Instrument, given: dict[str, Cell], found: Findings) -> None:
        for name in TEXTS:
            with found.of(name):
                setattr(instrument, name, cells.name(given.get(name)))
        for name in given.keys() & self.as_decimals:
            setattr(instrument, name, getattr(instrument, name).removesuffix(".0"))
            found.assumed.append(_("Numbers such as 4711.0 are read as 4711."))
        identifiers = [given.get(name) for name in IDENTIFIERS]
        if not any(map(cells.text, identifiers)):
            found.faults.append(_("Give a serial number or an asset number, to identify it."))
        if self.sheet.may_lose_zeros and any(isinstance(each, float) for each in identifiers):
            found.faults.append(
                _("Its number may have leading zeros, which cannot be read from xls. Save the file as xlsx.")
            )

    def _schedule(self, instrument: Instrument, given: dict[str, Cell], found: Findings) -> None:
        interval, days = None, {}
        if columns.INTERVAL in given:
            with found.of():
                interval = self._interval(given, found)
                instrument.agreed_interval_months = interval.months
        # Otherwise the last calibration only goes into the notes, as it is written.
        counted = columns.INTERVAL in given and not {"due_on", "failed_on"} & given.keys()
        for meaning in columns.DATES:
            if meaning in given and (counted or meaning != "calibrated_on"):
                with found.of(meaning):
                    days[meaning] = self._day(given[meaning], found, past=meaning != "due_on")
        instrument.due_on, instrument.failed_on = days.get("due_on"), days.get("failed_on")
        if interval and "calibrated_on" in days:
            instrument.due_on = days["calibrated_on"] + interval.length
            found.assumed.append(_("It is due one interval after its last calibration."))

    def _interval(self, given: dict[str, Cell], found: Findings) -> intervals.Interval:
        cell, beside = given[columns.INTERVAL], cells.text(given.get("interval_unit"))
        interval = intervals.read_interval(cell, beside or self.period, self.decimal)
        if not 1 <= interval.months <= 240:
            raise ValidationError(_("The interval must be from 1 to 240 months."))
        if interval.days:
            found.assumed.append(
                _("Interval: %(days)d days become the nearest months, %(months)d.") % interval._asdict()
            )
        elif not (beside or self.stated_period) and cells.text(cell).isdecimal():
            found.assumed.append(_("An interval without a unit is in months."))
        return interval

    def _day(self, cell: Cell, found: Findings, *, past: bool) -> datetime.date:
        today = timezone.localdate()
        if day := cells.end_of_period(cell):
            found.assumed.append(_("A month or a year without a day stands for its last day."))
            if past and day.year == today.year and (day.month == today.month or cells.text(cell).isdecimal()):
                day = today
        day = day or cells.day(cell, self.order)
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            message = _("Check the year of “%(text)s”. If there is no date, leave the cell empty.")
            raise ValidationError(message % {"text": cells.text(cell)[:40]})
        if past and day > today:
            raise ValidationError(_("“%(text)s” is in the future.") % {"text": cells.text(cell)[:40]})
        return day
