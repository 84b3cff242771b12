"""The worksheet of any measurement model. It is refused if its sections disagree, or would leave a figure out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from pydantic import model_validator

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.budget.correlation import correlation_root, stated_pairs
from labsys.metrology.procedures.budget.formula import NAME
from labsys.metrology.procedures.budget.measurement import measure
from labsys.metrology.procedures.budget.observations import observe
from labsys.metrology.procedures.budget.sections import ModelSections
from labsys.metrology.procedures.budget.temperatures import result_zero
from labsys.metrology.text import _
from labsys.metrology.units import convert
from labsys.metrology.units.scales import TEMPERATURE, alike, scale

MAX_NAME_LENGTH = 40
MAX_LINES = 50_000


class ModelWorksheet(ModelSections):
    """Any measurement model. It gives one point, or one for each row of `readings`."""

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for name in self.inputs:
            if len(name) > MAX_NAME_LENGTH or not NAME.fullmatch(name):
                template = _("A name has up to {most} letters, digits and underscores, and starts with a letter.")
                raise WorksheetError.at(f"inputs.{name[:MAX_NAME_LENGTH]}", template, most=MAX_NAME_LENGTH)
        _check_instrument(self)
        _check_units(self)
        _check_standards(self)
        _check_groups(self)
        _check_correlations(self)
        if self.readings is None:
            _check_single_point(self)
        else:
            _check_rows(self)
        return self


@contextmanager
def _at(path: str) -> Iterator[None]:
    try:
        yield
    except WorksheetError as error:
        raise WorksheetError(replace(problem, path=path) for problem in error.problems) from None


def _check_instrument(sheet: ModelSections) -> None:
    instrument = sheet.instrument
    if instrument.unit is not None and not alike(instrument.unit, sheet.unit):
        template = _("The instrument is in {own}, and the model gives {unit}.")
        raise WorksheetError.at("instrument.unit", template, own=instrument.unit, unit=sheet.unit)
    width = sheet.decision_rule.width if sheet.decision_rule else None
    for path, amount in {"instrument.mpe": instrument.mpe, "cmc": sheet.cmc, "decision_rule.width": width}.items():
        if amount and amount.of_span and not instrument.range:
            raise WorksheetError.at(path, _("A fraction of the span needs the instrument's range."))
    if instrument.mpe is not None and sheet.limits is not None:
        raise WorksheetError.at("limits", _("Give limits or the instrument's permissible error, not both."))
    if instrument.mpe is not None and sheet.gives == "value" and sheet.readings is None:
        raise WorksheetError.at("readings", _("A value is judged around its nominal, which a row must give."))


def _check_units(sheet: ModelSections) -> None:
    formula = sheet.formula
    if not sheet.has_units:
        return
    for name, each in sheet.inputs.items():
        with _at(f"inputs.{name}.unit"):
            scale(each.unit or "1")
    scales = sheet.scales  # This checks the formula's dimensions.
    # Kelvins that only a row will give may turn out a temperature or a difference. Otherwise, refuse now.
    values = {name: (sheet.inputs[name].value or 0.0) * own.size + own.zero for name, own in scales.items()}
    open_scales = [scales[name] for name, each in sheet.inputs.items() if each.value is None]
    if not any(each.dimension == TEMPERATURE and not (each.zero or each.difference) for each in open_scales):
        result_zero(formula, scales, values, sheet.result_scale)


def _check_standards(sheet: ModelSections) -> None:
    users: dict[str, str] = {}
    for name, each in sheet.inputs.items():
        if each.standard and users.setdefault(each.standard, name) != name:
            template = _("{other} already has this standard. Give each input a standard of its own.")
            raise WorksheetError.at(f"inputs.{name}.standard", template, other=users[each.standard])
    for index, standard in enumerate(sheet.standards):
        if users.get(standard.role) not in sheet.formula.inputs:
            raise WorksheetError.at(f"standards.{index}.role", _("No input of the model names this role."))
        own, wanted = standard.unit or sheet.unit, sheet.unit_of(users[standard.role])
        if not sheet.has_units and not alike(own, wanted):
            template = _("The standard is in {own}, and the model in {unit}. To convert, its inputs need units.")
            raise WorksheetError.at(f"standards.{index}.unit", template, own=own, unit=wanted)
        with _at(f"standards.{index}.unit"):
            convert(1.0, own, wanted)


def _check_groups(sheet: ModelSections) -> None:
    grouped = set()
    for index, group in enumerate(sheet.simultaneous):
        path, lengths = f"simultaneous.{index}", set()
        for name in group:
            if name not in sheet.inputs:
                raise WorksheetError.at(path, _("“{name}” is not one of the inputs."), name=name)
            if name in grouped:
                raise WorksheetError.at(path, _("{name} is listed twice."), name=name)
            grouped.add(name)
            each = sheet.inputs[name]
            if isinstance(each.readings, list):
                lengths.add(len(each.readings))
            elif sheet.readings is None or each.readings is not None or each.value is not None or each.sizes:
                raise WorksheetError.at(path, _("{name} needs a list of readings to be in a group."), name=name)
        if len(lengths) > 1:
            raise WorksheetError.at(path, _("Inputs that are read together need the same number of readings."))


def _check_correlations(sheet: ModelSections) -> None:
    group_of = {name: index for index, group in enumerate(sheet.simultaneous) for name in group}
    seen = set()
    for index, (a, b, _r) in enumerate(sheet.correlations):
        path, pair = f"correlations.{index}", frozenset((a, b))
        for name in pair - sheet.inputs.keys():
            raise WorksheetError.at(path, _("“{name}” is not one of the inputs."), name=name)
        if a == b or pair in seen:
            raise WorksheetError.at(path, _("Name two different inputs, and each pair once."))
        if a in group_of and group_of[a] == group_of.get(b):
            raise WorksheetError.at(path, _("These are read together, so their readings give the correlation."))
        seen.add(pair)
    if sheet.correlations and not sheet.simultaneous:
        correlation_root(len(sheet.inputs), stated_pairs(list(sheet.inputs), sheet.correlations))


def _check_single_point(sheet: ModelSections) -> None:
    """Refuses a model that has no value, and no rows to wait for."""
    for name, each in sheet.inputs.items():
        if each.value is None and each.readings is None:
            raise WorksheetError.at(f"inputs.{name}.value", _("Give a value, or readings."))
    if (observed := observe(sheet)).complete:
        measure(sheet, observed)


def _check_rows(sheet: ModelSections) -> None:
    rows = sheet.readings or []
    if len(rows) * len(sheet.inputs) > MAX_LINES:
        raise WorksheetError.at("readings", _("Points times inputs may be at most {most}."), most=MAX_LINES)
    for index, row in enumerate(rows):
        for name, given in row.values.items():
            path = f"readings.{index}.values.{name}"
            if name not in sheet.formula.inputs:
                raise WorksheetError.at(path, _("The model has no such input."))
            if isinstance(given, list) and sheet.inputs[name].sizes:
                raise WorksheetError.at(path, _("This input states its uncertainty, and so takes one value."))
