"""What an import would add, what is there already, and what is wrong, row by row."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from instruments.importing import cells, columns, rows
from instruments.importing.sheet import Sheet
from instruments.kinds import Document
from instruments.models import Customer, Instrument
from labsys.core.errors import Invalid
from labsys.core.models import searchable
from labsys.tabular.tables import Cell

SHOWN_ROWS = 10
SHOWN_ERRORS = 200
SHOWN_KINDS = 60


def _key(text: str) -> str:
    return " ".join(searchable(text).split())


@dataclass
class Plan:
    sheet: Sheet
    choices: Document
    customers: list[Customer] = field(default_factory=list)
    instruments: list[Instrument] = field(default_factory=list)
    errors: list[Document] = field(default_factory=list)
    preview: list[Document] = field(default_factory=list)
    known: int = 0

    def __post_init__(self) -> None:
        self.reader = rows.InstrumentReader(self.sheet, self.choices)
        self.by_name: dict[str, list[Customer]] = {}
        for customer in Customer.objects.all():
            self.by_name.setdefault(_key(customer.name), []).append(customer)
        # Each identity leads to the row that has it, or to None if it is in the register.
        self.identities: dict[tuple[Any, ...], tuple[int, list[Cell]] | None] = {}
        for owner, *rest in Instrument.objects.values_list("customer", "kind", "serial_number", "asset_number"):
            self.identities.update(dict.fromkeys(_identities(owner, *rest)))

    def work_out(self, progress: Callable[[float], None]) -> None:
        self.sheet.check()
        if "customer" not in self.sheet.meanings and not (self.sheet.has_instruments and self.choices.get("customer")):
            raise Invalid.at("", _("Match a column to the customer, or choose one customer for all the instruments."))
        for done, (number, row) in enumerate(self.sheet.rows):
            progress(done / len(self.sheet.rows))
            try:
                self._take(number, row)
            except ValidationError as error:
                self.errors.append({"row": number, "message": _in_words(error)})
            except Invalid as invalid:
                self.errors.append({"row": number, "message": " ".join(each.message for each in invalid.problems)})

    def _take(self, number: int, row: list[Cell]) -> None:
        before = len(self.customers)
        customer = self._customer(row)
        shown: Document = {"row": number, "customer": customer.name, "new": len(self.customers) > before}
        if self.sheet.has_instruments:
            instrument = self.reader.read(row)
            instrument.customer = customer
            shown |= {"instrument": str(instrument), "kind": instrument.kind_label, "summary": _summary(instrument)}
            shown |= {"due_on": str(instrument.due_on or ""), "new": self._is_new(instrument, number, row)}
            if shown["new"]:
                self.instruments.append(instrument)
        self.known += not shown["new"]
        if len(self.preview) < SHOWN_ROWS:
            self.preview.append(shown)

    @cached_property
    def _fallback(self) -> Customer:
        return Customer.objects.get(pk=self.choices["customer"])

    def _customer(self, row: list[Cell]) -> Customer:
        if "customer" not in self.sheet.of(row):
            if self.choices.get("customer") and self.sheet.has_instruments:
                return self._fallback
            raise ValidationError(_("The customer is missing."))
        read = rows.customer_of(self.sheet, row)
        alike = self.by_name.setdefault(_key(read.name), [])
        if not alike:
            alike.append(read)
            self.customers.append(read)
            return read
        if len(alike) > 1:
            alike = [each for each in alike if columns.simplified(each.address) == columns.simplified(read.address)]
            if len(alike) != 1:
                raise ValidationError(_("Several customers have this name. Give the address of the one that is meant."))
        for name in () if alike[0].pk else columns.OF_CUSTOMER[1:]:
            earlier, now = getattr(alike[0], name), getattr(read, name)
            if earlier and now and columns.simplified(earlier) != columns.simplified(now):
                message = _("%(field)s: an earlier row has “%(earlier)s” for this customer.")
                raise ValidationError(message % {"field": columns.MEANINGS[name][0], "earlier": earlier})
            setattr(alike[0], name, earlier or now)
        return alike[0]

    def _is_new(self, instrument: Instrument, number: int, row: list[Cell]) -> bool:
        owner = instrument.customer.pk or _key(instrument.customer.name)
        identities = _identities(owner, instrument.kind, instrument.serial_number, instrument.asset_number)
        for identity in identities:
            if identity in self.identities:
                earlier = self.identities[identity]
                if earlier and earlier[1] != row:
                    message = _("Row %(row)d has the same serial or asset number, with other details.")
                    raise ValidationError(message % {"row": earlier[0]})
                return False
        self.identities.update(dict.fromkeys(identities, (number, row)))
        return True

    def report(self) -> Document:
        sheet = self.sheet
        words = Counter(sheet.kind_words(row) for _number, row in sheet.rows) if sheet.has_instruments else Counter()
        kinds: list[Document] = [
            {"words": each, "rows": count, "kind": self.reader.kind_for(each)} for each, count in words.items()
        ]
        return {
            "sheets": sheet.sheets,
            "columns": [
                {"heading": heading, "meaning": meaning, "examples": self._examples(index)}
                for index, (heading, meaning) in enumerate(zip(sheet.headings, sheet.meanings, strict=True))
            ],
            "kinds": sorted(kinds, key=lambda each: (bool(each["kind"]), -each["rows"]))[:SHOWN_KINDS],
            "rows": len(sheet.rows),
            "new_customers": len(self.customers),
            "new_instruments": len(self.instruments),
            "incomplete": sum(instrument.incomplete for instrument in self.instruments),
            "known": self.known,
            "preview": self.preview,
            "error_count": len(self.errors),
            "errors": self.errors[:SHOWN_ERRORS],
        }

    def _examples(self, index: int) -> list[str]:
        texts = (cells.text(row[index])[:40] for _number, row in self.sheet.rows[:50] if index < len(row))
        return list(dict.fromkeys(filter(None, texts)))[:2]


def _identities(owner: Any, kind: str, serial: str, asset: str) -> list[tuple[Any, ...]]:
    """Makers reuse serial numbers across products, so one identifies only within a kind."""
    return [identity for identity in ((owner, kind, _key(serial)), (owner, None, _key(asset))) if identity[2]]


def _summary(instrument: Instrument) -> str:
    span = instrument.specification.get("range")
    return instrument.summary if not instrument.incomplete or not span else f"{span[0]} … {span[1]} {instrument.unit}"


def _in_words(error: ValidationError) -> str:
    if not hasattr(error, "error_dict"):
        return " ".join(error.messages)
    labels = {NON_FIELD_ERRORS: "", **{name: f"{capfirst(label)}: " for name, (label, _h) in columns.MEANINGS.items()}}
    return " ".join(labels.get(name, "") + " ".join(texts) for name, texts in error.message_dict.items())
