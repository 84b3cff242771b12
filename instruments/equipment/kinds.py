"""What differs from one kind of instrument or standard to the next. The kinds themselves register here."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from labsys.core.documents import Document
from labsys.core.forms.layout import Fields

# Pairs of a place and the figure certified there, by the name of a channel or a piece.
Curves = dict[str, list[tuple[float, float]]]


class Equipment:
    name: str
    label: StrOrPromise
    # The units on offer, by their spelling in a worksheet. None: the user types one.
    units: Mapping[str, Any] | None

    def specification_fields(self, unit: str) -> Fields:
        """Keyed by path within the record's `specification`."""
        raise NotImplementedError

    def further_fields(self, unit: str) -> Fields:
        """More of the same, which few need."""
        return {}

    def check_specification(self, unit: str, specification: Document) -> None:
        """Raises the engine's `WorksheetError` if a worksheet could not take it."""
        raise NotImplementedError


class InstrumentKind(Equipment):
    # What a new one is called, since certificates print the name. Empty where the kind covers too much to guess.
    usual_name: StrOrPromise = ""

    def summary(self, unit: str, specification: Document) -> str:
        """A few words that tell this instrument from its like, such as its range and class."""
        raise NotImplementedError


class StandardKind(Equipment):
    # Those of its `calibration_fields` that can turn out to have been wrong.
    findable: tuple[str, ...]
    # False for a set of pieces, each of whose `curves` is a single figure.
    has_indications = True
    # It may be a measure or a source, whose error a certificate can state with either sign.
    may_be_a_measure = False

    def calibration_fields(self, unit: str) -> Fields:
        """What its certificate states, keyed by path within a calibration's `values`."""
        raise NotImplementedError

    def check_values(self, unit: str, specification: Document, values: Document) -> None:
        raise NotImplementedError

    def found_fields(self, unit: str) -> Fields:
        """What was found when it came back out of tolerance."""
        fields = {name: field for name, field in self.calibration_fields(unit).items() if name in self.findable}
        for field in fields.values():
            field.required = False
        return fields

    def unknown_pieces(self, values: Document, found: Document) -> set[str]:
        """The blocks, weights or channels in `found` that match not exactly one of a calibration's."""
        return set()

    def with_found(self, values: Document, found: Document) -> Document:
        """A calibration's values as they should have been. What `found` leaves out stays."""
        return {**values, **found}

    def curves(self, values: Document) -> Curves:
        """The certified figures that can drift, in `drift_unit`."""
        raise NotImplementedError

    def drift_unit(self, unit: str) -> str:
        return unit

    def drift_setting(self, change: float) -> tuple[str, Any]:
        """The path within the specification, and its value, for a drift of at most `change`."""
        return "drift", change

    def taken_from(self, unit: str, result: Document) -> Document | None:
        """A calibration's values from the result on the laboratory's own certificate, where the kinds allow."""
        return None

    def shifted(self, values: Document, before: Document, after: Document) -> Document:
        """What is found for a calibration when its certificate moves. `before` and `after` come from `taken_from`."""
        raise NotImplementedError


K = TypeVar("K", bound=Equipment)


class Registry(Generic[K]):
    def __init__(self) -> None:
        self.kinds: dict[str, K] = {}

    def add(self, *kinds: K) -> None:
        self.kinds.update((kind.name, kind) for kind in kinds)

    def __getitem__(self, name: str) -> K:
        return self.kinds[name]

    def choices(self) -> list[tuple[str, StrOrPromise]]:
        return [(kind.name, kind.label) for kind in self.kinds.values()]

    def check(self, name: str) -> K:
        if name not in self.kinds:
            raise ValidationError({"kind": _("Choose one of: %(kinds)s.") % {"kinds": ", ".join(self.kinds)}})
        return self.kinds[name]


INSTRUMENT_KINDS: Registry[InstrumentKind] = Registry()
STANDARD_KINDS: Registry[StandardKind] = Registry()
