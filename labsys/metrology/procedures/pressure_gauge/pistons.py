"""A piston gauge as the reference: a row's load stands in for the reference's readings.

The load gives the pressure at the piston's own level. The head up to the gauge is applied afterwards, as for any
reference, and a barometer is a standard of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from labsys.metrology.budget import UncertaintyLine, mean
from labsys.metrology.findings import Finding, block, incomplete
from labsys.metrology.procedures.piston_gauge import conditions as piston_conditions
from labsys.metrology.procedures.piston_gauge import preset
from labsys.metrology.procedures.piston_gauge.balance import Balance
from labsys.metrology.procedures.piston_gauge.budget import budget_of
from labsys.metrology.procedures.piston_gauge.choosing import choose
from labsys.metrology.procedures.piston_gauge.worksheet import PistonWorksheet
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeRow, GaugeStandard, GaugeWorksheet
from labsys.metrology.text import _
from labsys.metrology.units import ATMOSPHERE, convert, symbol
from labsys.metrology.validation import validate


class Generated(NamedTuple):
    """`pressure` is what the piston gauge itself sees, in the worksheet's unit."""

    standard: GaugeStandard
    pressure: float
    lines: list[UncertaintyLine]


class Pistons:
    """The worksheet's piston gauges. `findings` says what they lack, and why a load gives no pressure."""

    def __init__(self, sheet: GaugeWorksheet) -> None:
        self.sheet = sheet
        self.standards = [standard for standard in sheet.standards if standard.piston]
        self.alone = bool(self.standards) and all(s.piston for s in sheet.standards if s.role == "reference")
        # A height with a tolerance of its own has its line in the gauge's budget.
        self.without = ["height"] if sheet.conditions.height_tolerance else []
        self.findings = list(_lacking(sheet)) if self.standards else []
        self.balances = {id(s): Balance(_piston_sheet(sheet, s)) for s in self.standards if not self.findings}
        for balance in self.balances.values():
            self.findings += piston_conditions.missing_conditions(balance.sheet)
        if self.findings:
            self.balances = {}
        for balance in self.balances.values():
            self.findings += self._remarks(balance)
        # By piston gauge, then by the load's path.
        self._masses: dict[int, dict[str, float]] = {id(standard): {} for standard in self.standards}

    def mismatches(self) -> Iterator[Finding]:
        """Yields the mismatches of each preset with its piston, and with the loads generated so far."""
        for index, standard in enumerate(self.sheet.standards):
            if standard.piston:
                instrument = standard.piston.instrument
                yield from preset.other_piston(instrument, f"standards.{index}.piston.instrument.preset")
                yield from preset.overloads(instrument, self._masses[id(standard)])

    def serves(self, row: GaugeRow) -> bool:
        """Does the row's pressure come from a load, be it known or not?"""
        return row.load is not None or self.alone or any(row.standard == s.name for s in self.standards if s.name)

    def generate(self, index: int, row: GaugeRow) -> Generated | None:
        sheet = self.sheet
        vented = row.load == [] or (row.load is None and row.nominal == 0 and sheet.instrument.mode != "absolute")
        standard = self._owner(index, row, vented)
        if standard is None or id(standard) not in self.balances:
            return None
        balance = self.balances[id(standard)]
        loads = [] if vented else [balance.under(balance.instrument.loaded(row.load or []))]
        self._masses[id(standard)] |= {f"readings.{index}.load": load.mass for load in loads}
        pascals = loads[0].pressure + loads[0].head if loads else balance.added
        own = balance.sheet.unit
        u = budget_of(balance, loads, self.without).u(convert(pascals, "Pa", own))
        pressure = convert(pascals, "Pa", sheet.unit)
        calibration, *others = standard.lines(pressure, sheet.unit)
        note = _("With no load.") if vented else _("Computed from its load, with the piston gauge's own budget.")
        line = replace(calibration, label=_("Pressure of the piston gauge"), u=convert(u, own, sheet.unit), note=note)
        return Generated(standard, pressure, [line, *others])

    def _owner(self, index: int, row: GaugeRow, vented: bool) -> GaugeStandard | None:
        cells, names = [f"readings.{index}.load"], row.load or []
        point: dict[str, Any] = {"nominal": row.nominal, "unit": symbol(self.sheet.unit)}
        named = [standard for standard in self.standards if row.standard in (None, standard.name)]
        owners = [standard for standard in named if standard.piston and not standard.piston.instrument.unknown(names)]
        if any(value is not None for value in row.reference or ()):
            template = _("At {nominal} {unit} the pressure follows from a load. Clear the standard's readings there.")
            problem = block("load-and-reading", template, cells, **point)
        elif row.load is None and not vented:
            if not any(value is not None for value in row.indication or ()):
                return None
            problem = incomplete(_("The load at {nominal} {unit} is missing."), cells, **point)
        elif not owners:
            template = _(
                "The load at {nominal} {unit} is not made of the weights of a piston gauge among the standards."
            )
            problem = block("unknown-load", template, cells, **point)
        elif len(owners) > 1 and not vented:
            template = _("Several piston gauges have the weights at {nominal} {unit}. Say which one was loaded.")
            problem = block("unknown-load", template, cells, **point)
        else:
            return owners[0]
        self.findings.append(problem)
        return None

    def _remarks(self, balance: Balance) -> Iterator[Finding]:
        yield from piston_conditions.missing_rows(balance.sheet, budget_of(balance, [], self.without).missing)
        yield from piston_conditions.piston_warnings(balance.sheet)
        if balance.instrument.preset and (room := self.sheet.conditions.temperature):
            yield from piston_conditions.untypical("temperature", max(room, key=lambda end: abs(end - 21)))


def try_load(
    sheet: GaugeWorksheet, standard: GaugeStandard, nominal: float, names: list[str] | None = None
) -> tuple[list[str], float]:
    """Returns these weights, or else the nearest to the nominal, and about what they make at the gauge.

    Usual conditions stand in for those not yet noted, so this guides the loading and is never a result.
    """
    unit = standard.unit or sheet.unit
    usual = {"temperature": 20.0, "piston_temperature": 20.0, "humidity": 50.0, "residual_pressure": 0.0}
    usual["barometric_pressure"] = convert(ATMOSPHERE, "Pa", unit)
    mode = "gauge"
    if sheet.instrument.mode == "absolute":
        mode = "absolute-barometer" if _has_barometer(sheet) else "absolute-vacuum"
    balance = Balance(_piston_sheet(sheet, standard, mode, usual))
    weights = choose(balance, convert(nominal, sheet.unit, "Pa")) if names is None else balance.instrument.loaded(names)
    pascals = balance.under(weights).pressure if weights else balance.added
    return [weight.name for weight in weights], convert(pascals, "Pa", sheet.unit)


def _has_barometer(sheet: GaugeWorksheet) -> bool:
    return any(standard.role == "barometer" for standard in sheet.standards)


def _lacking(sheet: GaugeWorksheet) -> Iterator[Finding]:
    if "gravity" not in sheet.conditions.model_fields_set:
        yield incomplete(_("Local gravity is missing. A piston gauge needs it."), ["conditions.gravity"])
    if sheet.instrument.mode == "absolute" and _has_barometer(sheet) == (
        sheet.conditions.residual_pressure is not None
    ):
        yield incomplete(
            _(
                "For absolute pressure, a piston gauge needs either a barometer among the standards or, in vacuum, "
                "the residual pressure. Give one of the two."
            ),
            ["conditions.residual_pressure"],
        )


def _piston_sheet(
    sheet: GaugeWorksheet, standard: GaugeStandard, mode: str = "", usual: dict[str, float] | None = None
) -> PistonWorksheet:
    conditions, unit = sheet.conditions, standard.unit or sheet.unit
    in_vacuum = sheet.instrument.mode == "absolute" and not _has_barometer(sheet)
    noted = {
        **{name: getattr(conditions, name) for name in ("gravity", "piston_temperature", "medium", "height")},
        **{name: mean(ends) for name in ("temperature", "humidity") if (ends := getattr(conditions, name))},
        **{
            name: convert(pressure, sheet.unit, unit)
            for name in ("barometric_pressure", "residual_pressure")
            if (pressure := getattr(conditions, name)) is not None
        },
    }
    return validate(
        PistonWorksheet,
        {
            **dict(standard.piston or ()),
            "procedure": "piston-gauge",
            "unit": unit,
            "method": {"mode": mode or ("absolute-vacuum" if in_vacuum else "gauge")},
            "conditions": (usual or {}) | {name: value for name, value in noted.items() if value is not None},
        },
    )
