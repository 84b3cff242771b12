"""An instrument's unit and specification, from the columns of its row."""

import copy
import json
import re
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.equipment import completeness
from instruments.equipment.kinds import InstrumentKind
from instruments.importing import cells, words
from instruments.importing.findings import Findings
from instruments.importing.sheet import Sheet
from instruments.importing.units import Unit, read_unit
from instruments.register import columns
from instruments.register.columns import CHOSEN, PATHS, fields_of, paths_in
from instruments.register.models import Instrument
from labsys.core.documents import Document, flatten, set_at, value_at
from labsys.core.errors import Problem
from labsys.core.forms.layout import display
from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain, to_json
from labsys.tabular.tables import Cell

MEANINGS = ("low", "high", *PATHS)
MAX_DOCUMENT_LENGTH = 100_000
_AROUND_A_CLASS = re.compile(r"^(?:±|\+/?-|class|cl|kl|t[řr][ií]da|t[řr]|tp)\.? *| *%(?: *f\.?s\.?)?$", re.I)
_CHOICES_IN_SHORT = {
    "gauge": "g|rel|relative|pretlak|relativni",
    "absolute": "a|abs|absolutni",
    "differential": "d|diff|diferencni",
    "steel": "stainless|stainless steel|nerez",
}


class SpecificationReader:
    """For the rows of one kind."""

    def __init__(self, kind: InstrumentKind, sheet: Sheet, decimal: str | None) -> None:
        self.kind, self.sheet, self.decimal = kind, sheet, decimal
        self.fields = fields_of(kind)
        self.translated = columns.in_each_language(lambda: fields_of(kind))
        self.paths = paths_in(self.fields)
        self._checked: dict[str, list[Problem]] = {}

    def read(self, instrument: Instrument, given: dict[str, Cell], found: Findings) -> list[str]:
        """Fills in the instrument, and gives the meanings of the cells that found no place in it."""
        before, values = len(found.faults), Document()
        with found.of("specification"):
            instrument.specification = self._document(given.get("specification"))
        instrument.unit, mode, figures = self._figures(given, found)
        ends, called = figures.get("range", []), f"{instrument.name} {cells.text(given.get('kind'))}"
        if len(ends) == 1 and words.starts_at_zero(self.kind.name, called, ends[0], instrument.unit):
            figures["range"] = ends = sorted([0, *ends])
            found.assumed.append(_("A range with one figure runs from zero."))
        if len(ends) == 2:
            values["range"] = ends
            if ends[0] >= ends[1]:
                found.faults.append(_("The lower end of the range must come first, and be below the upper end."))
        if "step" in figures:
            (values["step"],) = figures["step"]
            if values["step"] <= 0:
                found.faults.append(_("The division or resolution must be above zero."))
        for meaning in CHOSEN:
            if meaning in given and meaning in self.paths:
                with found.of():
                    values[meaning] = self._chosen(self.paths[meaning], cells.text(given[meaning]))
        shown = given.get("accuracy_class")
        if (
            self.sheet.may_lose_percent
            and "accuracy_class" in self.paths
            and isinstance(shown, float)
            and 0 < shown < 0.1
        ):
            found.faults.append(
                _("Its class may be a percentage, which cannot be read from xls. Save the file as xlsx.")
            )
        if mode and values.setdefault("mode", mode) != mode:
            found.faults.append(_("The unit states another kind of pressure than its column does."))
        values = {meaning: value for meaning, value in values.items() if value is not None}
        for meaning, value in values.items():
            set_at(instrument, f"specification.{self.paths[meaning]}", value)
        if len(found.faults) == before:
            if not self.sheet.is_export:
                self._add_usual(instrument, found, "material" in given)
            self._check(instrument, given, found)
        used = {*values, *(("low", "high") if "range" in values and "range" not in given else ())}
        return [meaning for meaning in MEANINGS if meaning not in used]

    def _document(self, cell: Cell) -> Document:
        """What an export holds beyond its other columns, as JSON."""
        written = cells.text(cell) or "{}"
        try:
            document = json.loads(written[:MAX_DOCUMENT_LENGTH])
            json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
            # An instrument that is still incomplete escapes the kind's own check, and its page must open all the same.
            for path, field in self.fields.items() if document else ():
                display(field, value_at(document, path))
            flatten("", document, 1)
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
            raise ValidationError(_("“%(text)s” is not as labsys exports it.") % {"text": written[:40]}) from None
        return document

    def _figures(self, given: dict[str, Cell], found: Findings) -> tuple[str, str, dict[str, list[Any]]]:
        """The row's unit, the kind of pressure that it states, and the range and the step in that unit."""
        wanted = ["range"] if "range" in given else ["low", "high"] if {"low", "high"} <= given.keys() else []
        wanted = wanted * ("range" in self.paths) + ["step"] * ("step" in given and "step" in self.paths)
        common, read = None, dict[str, tuple[list[Any], Unit | None]]()
        if "unit" in given:
            with found.of():
                common = read_unit(cells.text(given["unit"]), self.kind.units)
        for meaning in wanted:
            with found.of(meaning):
                figures, unit = (cells.span if meaning == "range" else cells.quantity)(given[meaning], self.decimal)
                unit = unit or self.sheet.units[meaning]
                listed = figures if isinstance(figures, list) else [figures]
                read[meaning] = listed, read_unit(unit, self.kind.units) if unit else common
        units = [unit for unit in (common, *(unit for _figures, unit in read.values())) if unit]
        names, modes = sorted({unit.name for unit in units}), {unit.mode for unit in units} - {""}
        if len(names) > 1 or len(modes) > 1:
            found.faults.append(_("The row has several units: %(units)s.") % {"units": ", ".join([*names, *modes])})
        # Beside a unit of metres, a bare division of 1 is hardly a metre.
        step, its = read.get("step", ([], None))
        coarse = its and its is common and its.factor > 1 and step[0] * float(its.factor) > 10
        if coarse or (any(unit.factor != 1 for unit in units) and not all(unit for _figures, unit in read.values())):
            found.faults.append(_("Give the unit of both the range and the division."))
        scaled = {
            meaning: [to_json(Decimal(str(each)) * (unit.factor if unit else 1)) for each in figures]
            for meaning, (figures, unit) in read.items()
        }
        if {"low", "high"} <= scaled.keys():
            scaled["range"] = [*scaled["low"], *scaled["high"]]
        return next(iter(names), ""), next(iter(modes), ""), scaled

    def _chosen(self, path: str, written: str) -> str | None:
        """None for a material that is not on offer, which then stays in the notes."""
        figure = _AROUND_A_CLASS.sub("", written[:40])
        try:
            written = plain(cells.number(figure, "point" if "." in figure else "comma"))
            if self.sheet.is_export:  # The API takes a class that the form does not offer.
                return written
        except ValidationError:
            pass
        simple = columns.simplified(written)
        for fields in self.translated:
            for key, label in fields[path].choices:  # type: ignore[attr-defined]
                spellings = (columns.simplified(str(label)), *_CHOICES_IN_SHORT.get(key, "").split("|"))
                if key and (written.lower() == key.lower() or (simple and simple in spellings)):
                    return key
        if path in ("material", "grade"):
            return None
        message = _("“%(text)s” is no known value for: %(field)s.")
        raise ValidationError(message % {"text": written[:40], "field": self.fields[path].label})

    def _add_usual(self, instrument: Instrument, found: Findings, states_material: bool) -> None:
        assumed = []
        if not instrument.unit and len(self.kind.units or ()) == 1:
            instrument.unit = next(iter(self.kind.units or ()))
            assumed.append((_("Unit"), symbol(instrument.unit)))
        usual = words.usual_values(self.kind.name, instrument.name, instrument.unit, instrument.specification)
        for path, value in usual.items():
            if not (path == "material" and states_material):
                instrument.specification[path] = value
                assumed.append((str(self.fields[path].label), display(self.fields[path], value)))
        found.assumed += [f"{label}: {value}" for label, value in assumed]

    def _check(self, instrument: Instrument, given: dict[str, Cell], found: Findings) -> None:
        """A value that is wrong is a fault. One that is absent is asked for later."""
        problems = self._problems(instrument.unit, instrument.specification)
        lacking = completeness.missing(self.kind, instrument.unit, instrument.specification, problems)
        with found.of("incomplete"):
            if self.sheet.is_export and not cells.yes_or_no(given.get("incomplete", "no")):
                lacking = lacking if problems or not instrument.unit else {}  # The API asks for less than the form.
        for problem in problems:
            if not any(f"{each}.".startswith(f"{problem.path}.") for each in lacking):
                path = problem.path.removeprefix("specification.")
                label = next((f.label for p, f in self.fields.items() if f"{path}.".startswith(f"{p}.")), path[:40])
                found.faults.append(f"{label}: {problem.message}")
        found.missing += lacking.values()
        instrument.incomplete = bool(found.missing)

    def _problems(self, unit: str, specification: Document) -> list[Problem]:
        """A register has many instruments alike, and the check is slow."""
        if (key := json.dumps([unit, specification])) not in self._checked:
            self._checked[key] = completeness.problems_of(self.kind, unit, copy.deepcopy(specification))[:20]
        return self._checked[key]
