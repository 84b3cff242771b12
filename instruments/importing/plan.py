"""What an import would add, what is there already, and what is wrong, row by row."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from instruments.importing import cells, matching, rows
from instruments.importing.findings import Findings
from instruments.importing.matching import Owner, Skipped
from instruments.importing.sheet import Row, Sheet
from instruments.register.columns import label_of
from instruments.register.forms import customer_sections
from instruments.register.models import Customer, Instrument
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.forms.layout import Fields, all_fields, display
from labsys.core.wording import interval
from labsys.tabular import export, limits

SHOWN_ROWS = 100
SHOWN_REMARKS = 1000
SHOWN_KINDS = 60
# They all change in the one moment at which the import appears, and saves wait for that.
MAX_UPDATED_CUSTOMERS = 500


@dataclass
class Plan:
    sheet: Sheet
    choices: Document
    instruments: list[Instrument] = field(default_factory=list)
    # By a registered customer's id, each field's old and new value.
    updates: dict[int, dict[str, list[Any]]] = field(default_factory=dict)
    errors: list[Document] = field(default_factory=list)
    warnings: list[Document] = field(default_factory=list)
    skipped: list[Document] = field(default_factory=list)
    differences: list[Document] = field(default_factory=list)
    preview: list[Document] = field(default_factory=list)
    assumed: dict[str, list[int]] = field(default_factory=dict)
    missing: dict[str, list[int]] = field(default_factory=dict)
    notes_length: int = 0

    def __post_init__(self) -> None:
        self.reader = rows.InstrumentReader(self.sheet, self.choices)
        self.owners, self.register = matching.Customers(self.sheet), matching.Instruments(self.sheet)
        self.skipped += [{"row": row, "code": "no-record", "message": why} for row, why in self.sheet.skipped]

    @property
    def customers(self) -> list[Customer]:
        return [owner.customer for owner in self.owners.new]

    def work_out(self, progress: Callable[[float], None]) -> None:
        self.sheet.check()
        if "customer" not in self.sheet.meanings and not (self.sheet.has_instruments and self.choices.get("customer")):
            raise Invalid.at("", _("Match a column to the customer, or choose one customer for all the instruments."))
        for done, (number, row) in enumerate(self.sheet.rows):
            progress(done / len(self.sheet.rows))
            found = Findings()
            if len(row) > self.sheet.headed and not self.sheet.sheets:
                found.warnings.append(_("It has more cells than there are headings. Check that none has slipped."))
            with found.of():
                self._take(number, row, found)
            self.errors += [{"row": number, "message": " ".join(found.faults)}] if found.faults else []
            self.warnings += [{"row": number, "message": message} for message in found.warnings]

    def _take(self, number: int, row: Row, found: Findings) -> None:
        owner = self._owner(number, row, found)
        instrument = self.reader.read(row, found) if self.sheet.has_instruments else None
        if found.faults or not owner:
            return
        if instrument:
            skipped = self.register.add(instrument, owner, number, row, found)
        elif owner.row:
            repeated = Skipped("repeated", _("It repeats row %(row)d.") % {"row": owner.row})
            skipped = None if owner.row == number else repeated
        else:
            skipped = Skipped("known", _("%(instrument)s is registered already.") % {"instrument": owner.customer})
        if skipped:
            self.skipped.append({"row": number, "code": skipped.code, "message": skipped.reason})
        else:
            for tally, messages in ((self.assumed, found.assumed), (self.missing, found.missing)):
                for message in dict.fromkeys(messages):
                    tally.setdefault(message, []).append(number)
            if instrument:
                self._add(instrument, owner)
        if len(self.preview) < SHOWN_ROWS:
            shown: Document = {"row": number, "customer": owner.customer.name, "new": not skipped}
            shown |= {"reason": skipped.reason} if skipped else {"missing": found.missing}
            self.preview.append(shown | (_described(instrument) if instrument else {}))

    def _add(self, instrument: Instrument, owner: Owner) -> None:
        instrument.customer = owner.customer
        self.instruments.append(instrument)
        # Each note repeats its headings, so a small file can make far more text than it holds.
        self.notes_length += len(instrument.notes)
        if self.notes_length > limits.UPLOAD:
            raise Invalid.at("", _("The notes would be over the limit of 100 MB. Leave some columns out."))

    @cached_property
    def _fallback(self) -> Owner:
        return Owner(Customer.objects.get(pk=self.choices["customer"]).survivor)

    def _owner(self, number: int, row: Row, found: Findings) -> Owner | None:
        if not cells.text(self.sheet.of(row).get("customer")):
            if self.choices.get("customer") and self.sheet.has_instruments:
                return self._fallback
            found.faults.append(_("The customer is missing. Fill it in, or choose below whose such rows are."))
            return None
        details = rows.customer_details(self.sheet, row, found)
        if "name" in details:
            with found.of():
                owner = self.owners.owner_of(details, number, found)
                if owner.customer.merged_into_id:  # What the row says of it is not said of its survivor.
                    return self.owners.by_id[owner.customer.merged_into_id]
                self._offer(number, owner.customer, self.owners.add_details(owner, details, found), found)
                return owner
        return None

    @cached_property
    def _customer_fields(self) -> Fields:
        return all_fields(customer_sections(Customer(pk=1)))

    def _offer(self, number: int, customer: Customer, differing: Document, found: Findings) -> None:
        """Notes what the file states otherwise than the register, and takes it if that was chosen."""
        taken = bool(differing and self.choices.get("update_customers"))
        if taken and customer.pk not in self.updates and len(self.updates) >= MAX_UPDATED_CUSTOMERS:
            message = _("One import changes at most %(limit)d customers. Import the file again for the rest.")
            found.warnings.append(message % {"limit": MAX_UPDATED_CUSTOMERS})
            taken = False
        if taken and "notes" in differing:
            found.check_fields(Customer(notes=differing["notes"]), {"notes": "notes"})
        for name, value in differing.items():
            old, new = (display(self._customer_fields[name], each)[:200] for each in (getattr(customer, name), value))
            facts = {"customer": customer, "field": label_of(name), "old": old, "new": new}
            message = _difference(taken, replaces=bool(old) and name != "notes")
            self.differences.append(
                {"row": number, "customer": customer.pk, "field": name, "taken": taken, "message": message % facts}
            )
            if taken:
                self.updates.setdefault(customer.pk, {})[name] = [getattr(customer, name), value]

    def _remarks(self) -> dict[str, list[Document]]:
        skipped = sorted(self.skipped, key=lambda each: each["row"])
        return {"errors": self.errors, "skipped": skipped, "warnings": self.warnings, "differences": self.differences}

    def all_remarks(self) -> bytes | None:
        """As CSV, if the report cannot list them all."""
        remarks = self._remarks()
        if max(map(len, remarks.values())) <= SHOWN_REMARKS:
            return None
        titles = (_("Faults"), _("Skipped rows"), _("Warnings"), _("Registered customers"))
        lists = zip(titles, remarks.values(), strict=True)
        lines = ((each["row"], title, each["message"]) for title, listed in lists for each in listed)
        return export.to_csv([_("Row"), _("Kind"), _("Remark")], lines)

    def report(self) -> Document:
        sheet = self.sheet
        words = Counter(self.reader.kind_words(row) for _number, row in sheet.rows if sheet.has_instruments)
        kinds: list[Document] = [
            {"words": each, "rows": count, "kind": self.reader.kind_for(each)} for each, count in words.items()
        ]
        codes = Counter(each["code"] for each in self.skipped)
        return {
            "sheets": sheet.sheets,
            "sheets_left_out": sheet.sheets_left_out,
            "columns": [
                {"heading": heading, "meaning": meaning, "examples": self._examples(index)}
                for index, (heading, meaning) in enumerate(zip(sheet.headings, sheet.meanings, strict=True))
            ],
            "kinds": sorted(kinds, key=lambda each: (bool(each["kind"]), -each["rows"]))[:SHOWN_KINDS],
            "rows": len(sheet.rows),
            "new_customers": len(self.owners.new),
            "updated_customers": len(self.updates),
            "new_instruments": len(self.instruments),
            "incomplete": sum(instrument.incomplete for instrument in self.instruments),
            "known": codes["known"] + codes["repeated"],
            "clashes": codes["clash"],
            "preview": self.preview,
            "assumed": _tallied(self.assumed),
            "missing": _tallied(self.missing),
            "error_count": len(self.errors),
            **{name: listed[:SHOWN_REMARKS] for name, listed in self._remarks().items()},
        }

    def _examples(self, index: int) -> list[str]:
        texts = (cells.text(row[index])[:40] for _number, row in self.sheet.rows[:50] if index < len(row))
        return list(dict.fromkeys(filter(None, texts)))[:2]


def _difference(taken: bool, *, replaces: bool) -> str:
    if replaces and taken:
        return _("%(customer)s, %(field)s: “%(new)s” replaces “%(old)s”.")
    if replaces:
        return _("%(customer)s, %(field)s: “%(new)s” is left out, and “%(old)s” stays.")
    if taken:
        return _("%(customer)s, %(field)s: “%(new)s” is added.")
    return _("%(customer)s, %(field)s: “%(new)s” is left out.")


def _tallied(rows_by_message: dict[str, list[int]]) -> list[Document]:
    return [{"message": text, "count": len(found), "rows": found[:10]} for text, found in rows_by_message.items()]


def _described(instrument: Instrument) -> Document:
    span = instrument.specification.get("range")
    summary = interval(span, instrument.unit) if instrument.incomplete and span else instrument.summary
    due_on = str(instrument.due_on or "")
    return {"instrument": str(instrument), "kind": instrument.kind_label, "summary": summary, "due_on": due_on}
