"""Finds a row's customer and instrument in the register or in an earlier row, and their probable twins."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.equipment.twins import customer_twin_key, serial_key, serial_twin_key
from instruments.importing.findings import Findings
from instruments.importing.sheet import Row, Sheet
from instruments.register import columns
from instruments.register.columns import label_of
from instruments.register.models import Customer, Instrument
from labsys.core.documents import Document
from labsys.core.models import searchable

# More customers of one name than this are not told apart.
MAX_NAMESAKES = 100


def _key(text: str) -> str:
    return " ".join(searchable(text).split())


def same_value(name: str, first: Any, second: Any) -> bool:
    """Case, accents and layout aside. In an e-mail address and an id, punctuation counts."""
    if name in ("email", "external_id"):
        return bool(first.lower() == second.lower())
    return columns.simplified(str(first)).replace(" ", "") == columns.simplified(str(second)).replace(" ", "")


@dataclass(eq=False)
class Owner:
    """`row` is the first that names a new customer. `stated` is what the file has said of them so far."""

    customer: Customer
    row: int | None = None
    stated: Document = field(default_factory=dict)


class Customers:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.new: list[Owner] = []
        self.by_name: dict[str, list[Owner]] = {}
        self.by_spelling: dict[str, Owner] = {}
        self.by_external_id: dict[str, Owner] = {}
        self.by_id = {customer.pk: Owner(customer) for customer in Customer.objects.order_by("archived", "pk")}
        for owner in self.by_id.values():
            self._remember(owner)

    def _remember(self, owner: Owner) -> None:
        customer = owner.customer
        self.by_name.setdefault(_key(customer.name), []).append(owner)
        for key in self._spellings(customer):
            self.by_spelling.setdefault(key, owner)
        self.by_external_id.setdefault(customer.external_id, owner)

    def _spellings(self, customer: Customer) -> list[str]:
        number = serial_key(customer.registration_number)
        return [key for key in (customer_twin_key(customer.name), number and f"#{number}") if key]

    def owner_of(self, details: Document, number: int, found: Findings) -> Owner:
        """Adds one if there is none. Raises `ValidationError`."""
        owner = self._find(details)
        holder = self.by_external_id.get(details.get("external_id", "")) if "external_id" in details else None
        # A merge hands the id on to the survivor.
        if holder and holder is not owner and not (owner and owner.customer.merged_into_id):
            raise ValidationError(_("%(record)s has this id already.") % {"record": holder.customer})
        if owner is None:
            owner = Owner(Customer(**details), number)
            twins = (self.by_spelling[key] for key in self._spellings(owner.customer) if key in self.by_spelling)
            if twin := next(twins, None):
                found.warnings.append(_twin(owner.customer.name, twin.customer.name, twin.row))
            self.new.append(owner)
            self._remember(owner)
        if "external_id" in details:
            self.by_external_id.setdefault(details["external_id"], owner)
        return owner

    def _find(self, details: Document) -> Owner | None:
        alike = self.by_name.get(_key(details["name"]), [])[:MAX_NAMESAKES]
        address = details.get("address", "")
        if self.sheet.is_export:
            # Its namesakes are customers of their own, and only an instrument's row repeats one.
            same = (details["name"], address) if self.sheet.has_instruments else None
            alike = [each for each in alike if not each.row or (each.customer.name, each.customer.address) == same]
        if len(alike) < 2:
            return next(iter(alike), None)
        alike = [each for each in alike if same_value("address", each.customer.address, address)] or alike
        for name in ("name", "external_id", "archived"):
            wanted = details.get(name, False)
            alike = [each for each in alike if getattr(each.customer, name) == wanted] or alike
        if len(alike) > 1:
            raise ValidationError(_("Several customers have this name. Give the address of the one that is meant."))
        return alike[0]

    def add_details(self, owner: Owner, details: Document, found: Findings) -> Document:
        """Completes a new customer. Of a registered one, gives what the row is the first to state otherwise."""
        differing = {}
        for name, value in details.items():
            if name == "name":
                continue
            if name in owner.stated:
                if not same_value(name, owner.stated[name], value):
                    message = _("%(field)s: an earlier row has “%(earlier)s” for this customer.")
                    text = message % {"field": label_of(name), "earlier": str(owner.stated[name])[:80]}
                    (found.faults if owner.row and name != columns.NOTES else found.warnings).append(text)
                continue
            owner.stated[name] = value
            if owner.row:
                setattr(owner.customer, name, value)
            elif name == columns.NOTES:
                if _key(value) not in _key(owner.customer.notes):
                    differing[name] = f"{owner.customer.notes}\n{value}".strip()
            elif not same_value(name, getattr(owner.customer, name), value):
                differing[name] = value
        return differing


class Entry(NamedTuple):
    """An instrument in the register or, with a `row`, in the file."""

    owner: Any
    kind: str
    name: str
    maker: str
    serial_number: str
    asset_number: str
    external_id: str
    row: int | None = None
    cells: Row | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.serial_number or self.asset_number})"

    def differs(self, other: "Entry", name: str) -> bool:
        """Both state it, and not alike."""
        return len({_key(getattr(each, name)) for each in (self, other)} - {""}) == 2

    def identities(self) -> list[tuple[Any, ...]]:
        """The surest first. Makers reuse serial numbers across products, so one identifies only within a kind."""
        serial, asset = _key(self.serial_number), _key(self.asset_number)
        found = [
            ("external_id", self.external_id),
            ("all", self.owner, self.kind, _key(self.maker), (serial, asset)),
            ("serial_number", self.owner, self.kind, serial),
            ("asset_number", self.owner, asset),
        ]
        return [identity for identity in found if identity[-1]]

    def likenesses(self) -> list[tuple[Any, ...]]:
        serial = serial_twin_key(self.serial_number)
        return [("owner", self.owner, serial), ("kind", self.kind, serial)] if serial else []


class Skipped(NamedTuple):
    """`code` is `known`, `repeated` or `clash`."""

    code: str
    reason: str


class Instruments:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.entries: dict[tuple[Any, ...], Entry] = {}
        for values in Instrument.objects.order_by("archived", "pk").values_list("customer", *Entry._fields[1:7]):
            self._remember(Entry(*values))

    def _remember(self, entry: Entry) -> None:
        for key in (*entry.identities(), *entry.likenesses()):
            self.entries.setdefault(key, entry)

    def add(self, instrument: Instrument, owner: Owner, number: int, row: Row, found: Findings) -> Skipped | None:
        """Says why, if it is not new. Raises `ValidationError`."""
        details = (getattr(instrument, name) for name in Entry._fields[1:7])
        new = Entry._make([owner.customer.pk or owner, *details, number, row])
        for identity in new.identities():
            other = self.entries.get(identity)
            if other and (skipped := self._compare(new, other, identity[0])):
                return skipped
        for likeness in new.likenesses():
            if (other := self.entries.get(likeness)) and (likeness[0] == "owner" or not new.differs(other, "maker")):
                warning = _twin(str(new), str(other), other.row)
                found.warnings.append(
                    warning if new.owner == other.owner else " ".join([warning, _("Their customers differ.")])
                )
                break
        self._remember(new)
        return None

    def _compare(self, new: Entry, other: Entry, shared: str) -> Skipped | None:
        if shared == "serial_number" and new.differs(other, "maker") and not _same_asset(new, other):
            return None
        if other.row is None:
            return _against_register(new, other, shared)
        if self.sheet.is_export and shared != "external_id":
            return None
        if new.cells == other.cells:
            return Skipped("repeated", _("It repeats row %(row)d.") % {"row": other.row})
        if shared == "serial_number" and new.differs(other, "asset_number"):
            return None
        if shared == "external_id":
            raise ValidationError(_("%(record)s has this id already.") % {"record": other})
        raise ValidationError(
            _("Row %(row)d has the same serial or asset number, with other details.") % {"row": other.row}
        )


def _same_asset(new: Entry, other: Entry) -> bool:
    return bool(new.asset_number) and _key(new.asset_number) == _key(other.asset_number)


def _against_register(new: Entry, other: Entry, shared: str) -> Skipped:
    conflicting = any(new.differs(other, name) for name in ("serial_number", "asset_number"))
    unlike = new.kind != other.kind and not (new.serial_number and other.serial_number)
    if not (conflicting or unlike or new.owner != other.owner):
        return Skipped("known", _("%(instrument)s is registered already.") % {"instrument": other})
    message = _("%(field)s: “%(value)s” belongs to the registered %(other)s, whose other details differ from %(new)s.")
    facts = {"field": label_of(shared), "value": getattr(new, shared), "other": other, "new": new}
    return Skipped("clash", message % facts)


def _twin(new: str, other: str, row: int | None) -> str:
    if row:
        return _("“%(new)s” may be the same as “%(other)s” in row %(row)d.") % {"new": new, "other": other, "row": row}
    return _("“%(new)s” may be the same as the registered “%(other)s”.") % {"new": new, "other": other}
